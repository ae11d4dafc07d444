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
  onSuccess?(receipt: Receipt): void;
  onError?(error: Error): void;
}

interface SendState {
  /** `preparing` comes before the first of `onStage`'s stages, and `confirmed` or `error` after the last. */
  readonly stage: "idle" | "preparing" | SendStage | "confirmed" | "error";
  /** Known from `submitting` or `submitted` on. A receipt's own may differ. */
  readonly hash?: Hex | undefined;
  readonly receipt?: Receipt | undefined;
  readonly error?: Error | undefined;
}

/** The functions that send, and the state of the last call. */
export interface UseSendResult extends SendState {
  readonly isPending: boolean;
  /** Sends from the connected account. It never throws: a failure shows as `error`. */
  send<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    payload: CheckedPayload<Abi, Id, TypeArgs>,
    options?: SendOptions,
  ): void;
  /** The same, with a promise of the receipt. */
  sendAsync: WalletStore["send"];
  /** Stops waiting for the last call. If it may be out, it ends as `unknown`, and an equal one is held back. */
  cancel(): void;
  /** Goes back to `idle`, unless a call is under way. */
  reset(): void;
}

const KINDS: Kinds<UseSendOptions> = { onSuccess: FUNCTION, onError: FUNCTION };
/** Callbacks inside `mutation`, as the other hooks take them, would never be called. */
const ALIASES = { onSuccess: "mutation|on(receipt|confirm(ed)?)", onError: "onfail(ure|ed)?" };

const IDLE: SendState = { stage: "idle" };
const isPending = ({ stage }: SendState) => stage !== "idle" && stage !== "confirmed" && stage !== "error";

/**
 * Sends, and shows each stage. It is no TanStack mutation, since those can be retried, paused and stored. An equal call
 * that is made while one is open joins it, so a double click or strict mode pays once.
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
