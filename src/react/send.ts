import { useEffect, useRef, useState } from "react";
import type { CheckedPayload } from "../client.js";
import { FUNCTION, type Kinds } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { ModuleAbi } from "../move/abi.js";
import type { TypeList } from "../move/typed-call.js";
import type { SendOptions } from "../sending/send.js";
import type { Receipt } from "../transactions/receipt.js";
import { createSender, IDLE, isPending, type SendState } from "../wallet/store/sender.js";
import type { WalletStore } from "../wallet/store/types.js";
import { useWalletStore } from "./provider.js";

/** The options of `useSend`. Each callback is called once for a payment, also if the component has gone by then. */
export interface UseSendOptions {
  /** Is called with the receipt of a transaction that has committed and succeeded, also if that is found after `unknown`. */
  onSuccess?(receipt: Receipt): void;
  /**
   * Is called with any failure. If the error's `outcome` is `unknown`, the payment may still go through. It is not
   * called for `already_paid`, which must not be retried.
   */
  onError?(error: Error): void;
}

/** The functions that send, and the state of the last call. */
export interface UseSendResult extends SendState {
  /** Whether the last send is still under way. */
  readonly isPending: boolean;
  /**
   * Sends from the connected account. It does not throw when the send fails: the failure shows as `error`.
   *
   * A success shows 750 ms after the call at the earliest, so that both clicks of a double click make one payment.
   *
   * @example
   * function PayButton() {
   *   const { send, isPending } = useSend();
   *   return <button disabled={isPending} onClick={() => send(payload)}>Pay</button>;
   * }
   */
  send<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: SendOptions,
  ): void;
  /**
   * Like `send`, but resolves with the receipt, or rejects with the error. If an earlier equal send turns out to have
   * paid, it resolves with that receipt, which has `alreadyPaid` set.
   *
   * @example
   * function usePay() {
   *   const { sendAsync } = useSend();
   *   return async () => (await sendAsync(payload)).hash;
   * }
   */
  sendAsync: WalletStore["send"];
  /**
   * Stops waiting for the last send, at once and at any stage. It cannot take a transaction back: if one may have been
   * submitted, the error's `outcome` is `unknown`, and the send is listed by `useUnconfirmedSends`.
   *
   * @example
   * function PayOrStop() {
   *   const { send, cancel, isPending } = useSend();
   *   if (isPending) return <button onClick={cancel}>Stop waiting</button>;
   *   return <button onClick={() => send(payload)}>Pay</button>;
   * }
   */
  cancel(): void;
  /**
   * Clears `receipt` and `error`, and goes back to `idle`. It does nothing while a send is under way.
   *
   * @example
   * function PayOnce() {
   *   const { send, reset, stage } = useSend();
   *   if (stage === "confirmed") return <button onClick={reset}>Paid. Start a new order</button>;
   *   return <button onClick={() => send(payload)}>Pay</button>;
   * }
   */
  reset(): void;
}

const KINDS: Kinds<UseSendOptions> = { onSuccess: FUNCTION, onError: FUNCTION };
/** Callbacks inside `mutation`, as the other hooks take them, would never be called. */
const ALIASES = { onSuccess: "mutation|on(receipt|confirm(ed)?)", onError: "onfail(ure|ed)?" };

/**
 * Returns functions that send from the connected account, and the stage of the last send. An equal send that is made
 * while one is under way joins it, so a double click or strict mode pays once. After it has ended, an equal send pays
 * again.
 *
 * It is not a TanStack mutation, since those can be retried, paused and stored.
 *
 * @example
 * function TipButton({ to }: { to: Address }) {
 *   const { send, stage, isPending, error } = useSend();
 *   const tip = () => send(transfer({ to, amount: parseApt("0.1") }));
 *   return (
 *     <p>
 *       <button disabled={isPending} onClick={tip}>Tip</button> {error?.message ?? stage}
 *     </p>
 *   );
 * }
 */
export function useSend(callbacks: UseSendOptions = {}): UseSendResult {
  checkOptions("useSend", callbacks, KINDS, { aliases: ALIASES });
  const store = useWalletStore();
  const [state, setState] = useState(IDLE);
  const latest = useRef({ store, callbacks, isMounted: true });
  useEffect(() => {
    latest.current = { store, callbacks, isMounted: true };
    return () => {
      latest.current.isMounted = false;
    };
  });

  // Made once, so that they can be an effect's dependencies.
  const [actions] = useState(() =>
    createSender({
      store: () => latest.current.store,
      isShown: () => latest.current.isMounted,
      show: setState,
      onSuccess: (receipt) => latest.current.callbacks.onSuccess?.(receipt),
      onError: (error) => latest.current.callbacks.onError?.(error),
    }),
  );

  return { ...state, isPending: isPending(state), ...actions } as UseSendResult;
}
