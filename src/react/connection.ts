import { type UseMutationOptions, type UseMutationResult, useMutation } from "@tanstack/react-query";
import type { Signer } from "../account/signer.js";
import { OBJECT } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { WalletState, WalletStore } from "../wallet/store/types.js";
import { useStoreState, useWalletStore } from "./provider.js";

type WalletChoice = Parameters<WalletStore["connect"]>[0];

/** TanStack's callbacks, such as `onSuccess`. */
interface MutationParameter<Data, Variables> {
  mutation?: Pick<UseMutationOptions<Data, Error, Variables>, "onSuccess" | "onError" | "onSettled" | "meta">;
}

interface UnconfirmedSends extends Pick<WalletStore, "recheck" | "dismiss"> {
  /** The connected account's sends whose outcome is not known. */
  sends: WalletState["unconfirmed"];
}

/** What asks a person is never tried again or put off until the browser is online, whatever the defaults are. */
function useAction<Data, Variables>(
  hookName: string,
  mutationFn: (variables: Variables) => Promise<Data>,
  options: MutationParameter<Data, Variables> = {},
): UseMutationResult<Data, Error, Variables> {
  checkOptions(hookName, options, { mutation: OBJECT }, { aliases: { mutation: "on(success|error|settled)" } });
  return useMutation({ ...options.mutation, mutationFn, retry: false, networkMode: "always" });
}

/** Who is connected, and on which network. */
export function useConnection(): Omit<WalletState, "wallets" | "links" | "unconfirmed"> {
  return useStoreState((state) => state);
}

/** The wallets that can be connected here, and on a phone the links to others. */
export function useWallets(): Pick<WalletState, "wallets" | "links"> {
  return { wallets: useStoreState(({ wallets }) => wallets), links: useStoreState(({ links }) => links) };
}

/** Its `mutate` takes one of `useWallets`, or its name. */
export function useConnect(
  options?: MutationParameter<Signer, WalletChoice>,
): UseMutationResult<Signer, Error, WalletChoice> {
  return useAction("useConnect", useWalletStore().connect, options);
}

/** Its `mutate` disconnects, and gives up on a connection that is under way. */
export function useDisconnect(options?: MutationParameter<void, void>): UseMutationResult<void, Error, void> {
  return useAction("useDisconnect", useWalletStore().disconnect, options);
}

/** Its `mutate` asks the user to move the wallet to the client's network. */
export function useSwitchNetwork(options?: MutationParameter<void, void>): UseMutationResult<void, Error, void> {
  return useAction("useSwitchNetwork", useWalletStore().switchNetwork, options);
}

/** The connected account's sends whose outcome is not known, also from before a reload, and what can be done. */
export function useUnconfirmedSends(): UnconfirmedSends {
  const { recheck, dismiss } = useWalletStore();
  const { unconfirmed, address } = useStoreState((state) => state);
  return { sends: unconfirmed.filter(({ sender }) => sender === address), recheck, dismiss };
}
