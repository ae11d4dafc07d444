import { type UseMutationOptions, type UseMutationResult, useMutation } from "@tanstack/react-query";
import type { Signer } from "../account/signer.js";
import { OBJECT } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { MessageRequest, SignedWalletMessage } from "../wallet/browser/message.js";
import { signMessageAs } from "../wallet/store/sign-message.js";
import type { WalletState, WalletStore } from "../wallet/store/types.js";
import { useStoreState, useWalletStore } from "./provider.js";

type WalletChoice = Parameters<WalletStore["connect"]>[0];

/** The options of a hook that returns a mutation. */
interface MutationParameter<Data, Variables> {
  /** TanStack Query's `onSuccess`, `onError`, `onSettled` and `meta`. */
  mutation?: Pick<UseMutationOptions<Data, Error, Variables>, "onSuccess" | "onError" | "onSettled" | "meta">;
}

type UnconfirmedSends = Pick<WalletStore, "recheck" | "dismiss"> & {
  /** The connected account's sends whose outcome is not known. */
  sends: WalletState["unconfirmed"];
};

type SettledSends = Pick<WalletStore, "dismiss"> & {
  /** The sends whose end the user has not been told of, oldest first. */
  sends: WalletState["settled"];
};

/** A mutation that prompts the user. It is never retried or paused while offline, whatever the app's defaults are. */
function useAction<Data, Variables>(
  hookName: string,
  mutationFn: (variables: Variables) => Promise<Data>,
  options: MutationParameter<Data, Variables> = {},
): UseMutationResult<Data, Error, Variables> {
  checkOptions(hookName, options, { mutation: OBJECT }, { aliases: { mutation: "on(success|error|settled)" } });
  return useMutation({ ...options.mutation, mutationFn, retry: false, networkMode: "always" });
}

/**
 * Returns who is connected, on which network, and whether the page is offline. `status` is `reconnecting` on the server
 * and while the page hydrates.
 *
 * @example
 * function Account() {
 *   const { status, address } = useConnection();
 *   return <p>{address ?? status}</p>;
 * }
 */
export function useConnection(): Omit<WalletState, "wallets" | "links" | "unconfirmed" | "settled"> {
  return useStoreState((state) => state);
}

/**
 * Returns the wallets that can be connected here. On a phone, `links` open the page in other wallets' apps.
 *
 * @example
 * function WalletNames() {
 *   const { wallets } = useWallets();
 *   return <p>{wallets.map(({ name }) => name).join(", ") || "No wallet is installed"}</p>;
 * }
 */
export function useWallets(): Pick<WalletState, "wallets" | "links"> {
  return { wallets: useStoreState(({ wallets }) => wallets), links: useStoreState(({ links }) => links) };
}

/**
 * Returns a mutation that connects a wallet. Its `mutate` takes one of the wallets from `useWallets`, or its name. If
 * the user declines, `error` has the code `user_refused`.
 *
 * @example
 * function ConnectButtons() {
 *   const { mutate, isPending } = useConnect();
 *   return useWallets().wallets.map(({ name }) => (
 *     <button key={name} disabled={isPending} onClick={() => mutate(name)}>{name}</button>
 *   ));
 * }
 */
export function useConnect(
  options?: MutationParameter<Signer, WalletChoice>,
): UseMutationResult<Signer, Error, WalletChoice> {
  return useAction("useConnect", useWalletStore().connect, options);
}

/**
 * Returns a mutation that disconnects the wallet, and aborts a connection that is under way.
 *
 * @example
 * function DisconnectButton() {
 *   const { mutate } = useDisconnect();
 *   return <button onClick={() => mutate()}>Disconnect</button>;
 * }
 */
export function useDisconnect(options?: MutationParameter<void, void>): UseMutationResult<void, Error, void> {
  return useAction("useDisconnect", useWalletStore().disconnect, options);
}

/**
 * Returns a mutation that asks the user to move the wallet to the client's network. If the wallet stays on another,
 * `error` has the code `wrong_network` or `user_refused`.
 *
 * @example
 * function SwitchButton() {
 *   const { mutate } = useSwitchNetwork();
 *   return useConnection().isWrongNetwork && <button onClick={() => mutate()}>Switch network</button>;
 * }
 */
export function useSwitchNetwork(options?: MutationParameter<void, void>): UseMutationResult<void, Error, void> {
  return useAction("useSwitchNetwork", useWalletStore().switchNetwork, options);
}

/**
 * Returns a mutation that asks the user to sign a text, in a wallet or with a connector's key. Send its `data` to your
 * server, which checks it with `verifyWalletMessage`. If the user declines, `error` has the code `user_refused`. For an
 * account with no key of its own, the code is `unsupported`.
 *
 * @example
 * function AcceptButton({ nonce }: { nonce: string }) {
 *   const { mutate } = useSignMessage({ mutation: { onSuccess: (signed) => console.log(signed.signature) } });
 *   return <button onClick={() => mutate({ message: "I accept order 42", nonce })}>Accept</button>;
 * }
 */
export function useSignMessage(
  options?: MutationParameter<SignedWalletMessage, MessageRequest>,
): UseMutationResult<SignedWalletMessage, Error, MessageRequest> {
  const { client, getState } = useWalletStore();
  return useAction("useSignMessage", (request) => signMessageAs(client, getState().signer, request), options);
}

/**
 * Returns the connected account's sends whose outcome is not known, also from before a reload. Show them: while one is
 * listed, an equal send signs nothing. `recheck` and `dismiss` are the store's.
 *
 * @example
 * function PendingNotice() {
 *   const { sends } = useUnconfirmedSends();
 *   return sends.length > 0 && <p>A payment may still go through. Check your wallet before you pay again.</p>;
 * }
 */
export function useUnconfirmedSends(): UnconfirmedSends {
  const { recheck, dismiss } = useWalletStore();
  const { unconfirmed, address } = useStoreState((state) => state);
  return { sends: unconfirmed.filter(({ sender }) => sender === address), recheck, dismiss };
}

/**
 * Returns the sends that ended while nobody was looking: after a reload, after `unknown`, after their component has gone,
 * or after a change of account. Show each one's `outcome` until the user dismisses it. They are of every account, so
 * render them also while none is connected.
 *
 * @example
 * function Results() {
 *   const { sends, dismiss } = useSettledSends();
 *   return sends.map(({ id, outcome }) => (
 *     <button key={id} onClick={() => dismiss(id)}>The outcome of an earlier payment: {outcome}</button>
 *   ));
 * }
 */
export function useSettledSends(): SettledSends {
  return { sends: useStoreState(({ settled }) => settled), dismiss: useWalletStore().dismiss };
}
