import { useEffect, useRef, useState } from "react";
import type { Hex } from "../bcs/bytes.js";
import type { CheckedPayload } from "../client.js";
import { FUNCTION, type Kinds } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { ModuleAbi } from "../move/abi.js";
import type { TypeList } from "../move/typed-call.js";
import type { SendOptions } from "../sending/send.js";
import type { OnStage, SendStage } from "../sending/stages.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import type { WalletStore } from "../wallet/store/types.js";
import { useWalletStore } from "./provider.js";

/** The options of `useSend`. Each callback is called once for a payment, also if the component has gone by then. */
export interface UseSendOptions {
  /** Is called with the receipt of a transaction that has committed and succeeded. */
  onSuccess?(receipt: Receipt): void;
  /** Is called with any failure. If the error's `outcome` is `unknown`, the payment may still go through. */
  onError?(error: Error): void;
}

interface SendState {
  /** `preparing` comes before the first of `onStage`'s stages, and `confirmed` or `error` after the last. */
  readonly stage: "idle" | "preparing" | SendStage | "confirmed" | "error";
  /** Known from `submitting` or `submitted` on. A receipt's own may differ. */
  readonly hash?: Hex | undefined;
  /** The receipt of a committed transaction. One that failed has a receipt too, beside `error`. */
  readonly receipt?: Receipt | undefined;
  /** Why the last send did not succeed. If its `outcome` is `unknown`, the payment may still go through. */
  readonly error?: Error | undefined;
}

/** The functions that send, and the state of the last call. */
export interface UseSendResult extends SendState {
  /** Whether the last send is still under way. */
  readonly isPending: boolean;
  /**
   * Sends from the connected account. It does not throw when the send fails: the failure shows as `error`.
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
   * Like `send`, but resolves with the receipt, or rejects with the error.
   *
   * @example
   * function usePay() {
   *   const { sendAsync } = useSend();
   *   return async () => (await sendAsync(payload)).hash;
   * }
   */
  sendAsync: WalletStore["send"];
  /**
   * Stops waiting for the last send. It cannot take a transaction back: if one may have been submitted, the error's
   * `outcome` is `unknown`, and the send is listed by `useUnconfirmedSends`.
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

const IDLE: SendState = { stage: "idle" };
const isPending = ({ stage }: SendState) => stage !== "idle" && stage !== "confirmed" && stage !== "error";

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
  const latest = useRef({ store, callbacks });
  useEffect(() => {
    latest.current = { store, callbacks };
  });

  // Made once, so that they can be an effect's dependencies.
  const [actions] = useState(() => {
    const seen = new WeakSet<Promise<Receipt>>();
    let last: AbortController | undefined;

    function sendAsync(payload: Payload, options: SendOptions = {}): Promise<Receipt> {
      const call = new AbortController();
      const show = (next: SendState) => last === call && setState(next);
      last = call;
      show({ stage: "preparing" });
      const signal = options.signal ? AbortSignal.any([options.signal, call.signal]) : call.signal;
      const onStage: OnStage = (stage, hash, pending) => {
        show({ stage, hash });
        return options.onStage?.(stage, hash, pending);
      };
      const result = latest.current.store.send(payload, { ...options, signal, onStage });
      result.then(
        (receipt) => show({ stage: "confirmed", hash: receipt.hash, receipt }),
        (error) => show({ stage: "error", hash: error?.hash, receipt: error?.receipt, error }),
      );
      if (!seen.has(result)) {
        seen.add(result);
        result.then(
          (receipt) => latest.current.callbacks.onSuccess?.(receipt),
          (error) => latest.current.callbacks.onError?.(error),
        );
      }
      return result;
    }

    return {
      sendAsync,
      send: (payload: Payload, options?: SendOptions) => void sendAsync(payload, options),
      cancel: () => last?.abort(),
      reset: () => setState((now) => (isPending(now) ? now : IDLE)),
    } as Pick<UseSendResult, "send" | "sendAsync" | "cancel" | "reset">;
  });

  return { ...state, isPending: isPending(state), ...actions };
}
