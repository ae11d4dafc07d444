import { type UseMutationOptions, type UseMutationResult, useMutation } from "@tanstack/react-query";
import type { Signer } from "../account/signer.js";
import type { WalletState, WalletStore } from "../wallet/store/types.js";
import { useStoreState, useWalletStore } from "./provider.js";

type WalletChoice = Parameters<WalletStore["connect"]>[0];

/** TanStack's callbacks, such as `onSuccess`. */
interface MutationParameter<Data, Variables> {
  mutation?: Pick<UseMutationOptions<Data, Error, Variables>, "onSuccess" | "onError" | "onSettled" | "meta">;
}

/** What asks a person is never tried again or put off until the browser is online, whatever the defaults are. */
function useAction<Data, Variables>(
  mutationFn: (variables: Variables) => Promise<Data>,
  { mutation }: MutationParameter<Data, Variables> = {},
): UseMutationResult<Data, Error, Variables> {
  return useMutation({ ...mutation, mutationFn, retry: false, networkMode: "always" });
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
  return useAction(useWalletStore().connect, options);
}

/** Its `mutate` disconnects, and gives up on a connection that is under way. */
export function useDisconnect(options?: MutationParameter<void, void>): UseMutationResult<void, Error, void> {
  return useAction(useWalletStore().disconnect, options);
}

/** Its `mutate` asks the user to move the wallet to the client's network. */
export function useSwitchNetwork(options?: MutationParameter<void, void>): UseMutationResult<void, Error, void> {
  return useAction(useWalletStore().switchNetwork, options);
}

/** The connected account's sends whose outcome is not known, also from before a reload, and what can be done. */
export function useUnconfirmedSends(): { sends: WalletState["unconfirmed"] } & Pick<
  WalletStore,
  "recheck" | "dismiss"
> {
  const { recheck, dismiss } = useWalletStore();
  const { unconfirmed, address } = useStoreState((state) => state);
  return { sends: unconfirmed.filter(({ sender }) => sender === address), recheck, dismiss };
}
