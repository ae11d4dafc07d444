// The state of one "Send" button over time, for any framework. `useSend` only renders it.
import type { Hex } from "../../bcs/bytes.js";
import { AptosError } from "../../errors.js";
import type { SendOptions } from "../../sending/send-options.js";
import type { OnStage, SendStage } from "../../sending/stages.js";
import { hasOutcome, type TransactionError } from "../../transactions/outcome.js";
import type { Payload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { SentReceipt, WalletStore } from "./types.js";
import { type SendWatcher, WATCHER, type WatchedOptions } from "./watcher.js";

export interface SendState {
  /** `preparing` comes before the first of `onStage`'s stages, and `confirmed` or `error` after the last. */
  readonly stage: "idle" | "preparing" | SendStage | "confirmed" | "error";
  /** Known from `submitting` or `submitted` on. A receipt's own may differ. */
  readonly hash?: Hex | undefined;
  /** The receipt of a committed transaction. One that failed has a receipt too, beside `error`. */
  readonly receipt?: Receipt | undefined;
  /**
   * Why the last send did not succeed. If its `outcome` is `unknown`, the payment may still go through, and this state
   * changes once the store has found out.
   */
  readonly error?: Error | undefined;
  /**
   * When an earlier equal send was paid, by the chain's clock. It is set if this send paid nothing for that reason, and
   * `error` then has the code `already_paid`. The next equal send pays again.
   */
  readonly alreadyPaidAt?: Date | undefined;
}

/** What a sender needs of the component that shows it. */
export interface Screen {
  store(): WalletStore;
  isShown(): boolean;
  show(state: SendState): void;
  onSuccess(receipt: Receipt): void;
  onError(error: Error): void;
}

export const IDLE: SendState = { stage: "idle" };

export function isPending({ stage }: SendState): boolean {
  return stage !== "idle" && stage !== "confirmed" && stage !== "error";
}

/** For each store, the hashes of the payments that `onSuccess` has been called for. */
const reportedHashes = new WeakMap<WalletStore, Set<Hex>>();

function stateOfSuccess(receipt: SentReceipt): SendState {
  const { hash, timestamp, alreadyPaid } = receipt;
  if (!alreadyPaid) return { stage: "confirmed", hash, receipt };
  // It is shown as an error and without the receipt, so that no page says "Done" for a payment that it did not make.
  const alreadyPaidAt = new Date(Number(timestamp / 1000n));
  const time = alreadyPaidAt.toLocaleTimeString(undefined, { hour: "numeric", minute: "2-digit" });
  const message = `This was already paid at ${time}, so nothing more was sent. Send it again only to pay a second time.`;
  const error = Object.assign(new AptosError("already_paid", message), { hash, receipt });
  return { stage: "error", hash, error, alreadyPaidAt };
}

function stateOfFailure(error: TransactionError): SendState {
  return { stage: "error", hash: error?.hash, receipt: error?.receipt, error };
}

export function createSender(screen: Screen) {
  const seen = new WeakSet<Promise<Receipt>>();
  let state = IDLE;
  /** The call whose state is shown. */
  let last: AbortController | undefined;

  function setState(next: SendState): void {
    state = next;
    screen.show(next);
  }

  function start(payload: Payload, options: SendOptions, isClick: boolean): Promise<SentReceipt> {
    const store = screen.store();
    const call = new AbortController();
    const show = (next: SendState) => last === call && setState(next);

    function report(receipt: Receipt): void {
      reportedHashes.set(store, (reportedHashes.get(store) ?? new Set<Hex>()).add(receipt.hash));
      screen.onSuccess(receipt);
    }

    /** Several calls may learn of an earlier payment: the first one, and each retry. */
    function reportLate(receipt: Receipt): void {
      if (!reportedHashes.get(store)?.has(receipt.hash)) report(receipt);
    }

    const watcher: SendWatcher = {
      isClick,
      isShown: screen.isShown,
      async onSettled(lateResult) {
        if (!hasOutcome((await ending).error, "unknown")) return;
        show(await lateResult.then(stateOfSuccess, stateOfFailure));
        lateResult.then(reportLate, () => {});
      },
    };
    const onStage: OnStage = (stage, hash, pending) => {
      show({ stage, hash });
      return options.onStage?.(stage, hash, pending);
    };
    const signal = options.signal ? AbortSignal.any([options.signal, call.signal]) : call.signal;
    const watched: WatchedOptions = { ...options, signal, onStage, [WATCHER]: watcher };

    last = call;
    show({ stage: "preparing" });
    const result = store.send(payload, watched);
    const ending = result.then(stateOfSuccess, stateOfFailure);
    ending.then(show);
    if (!seen.has(result)) {
      seen.add(result);
      result.then((receipt) => (receipt.alreadyPaid ? reportLate : report)(receipt), screen.onError);
    }
    return result;
  }

  return {
    send: (payload: Payload, options: SendOptions = {}) => void start(payload, options, true),
    sendAsync: (payload: Payload, options: SendOptions = {}) => start(payload, options, false),
    cancel: () => last?.abort(),
    reset(): void {
      if (isPending(state)) return;
      last = undefined;
      setState(IDLE);
    },
  };
}
