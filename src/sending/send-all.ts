import { type AptosError, fail, refuse } from "../errors.js";
import { fieldsOf, isObject } from "../guards.js";
import { FUNCTION, wholeNumberFrom } from "../internal/option-kinds.js";
import { abortable, abortedError } from "../internal/timers.js";
import { checkTransactionOptions } from "../transactions/build-options.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import type { Pool } from "./pool.js";
import { isDrained } from "./running.js";
import type { Sender } from "./send.js";
import { CONTEXT, type OptionsInContext, SEND_KINDS, type SendOptions } from "./send-options.js";

/** Twice what a mempool holds for an account, so that the next calls are ready when a block commits. */
const CALLS_PER_ACCOUNT = 200;

/** Options that make sense for one call only. */
const SINGLE_USE = ["idempotencyKey", "sequenceNumber", "nonce"] as const;

/** A payload, alone or with options of its own such as its `idempotencyKey`. Other fields come back in the result. */
export type SendItem =
  | Payload
  | (SendOptions & {
      /** The call to make. */
      payload: Payload;
    });

/** How one item ended: with a `receipt`, or with an `error`. */
export type SendResult<Item = SendItem> = {
  /** The item's position in the source, from 0. */
  index: number;
  /** The item as it was given. */
  item: Item;
} & (
  | {
      /** The receipt of a call that succeeded. */
      receipt: Receipt;
      /** Absent, since the call succeeded. */
      error?: undefined;
    }
  | {
      /** Absent, since the call did not succeed. */
      receipt?: undefined;
      /** What `send` would have thrown. Check its `outcome` before you send the item again. */
      error: AptosError;
    }
);

/** Counts of the items that have been taken from the source. */
export interface SendProgress {
  /** Those that succeeded. */
  succeeded: number;
  /** Those that threw an error of any kind, `unknown` outcomes included. */
  failed: number;
  /** Those whose result has not been reported yet. */
  pending: number;
}

/** The options of `sendAll`. Those of `send` apply to every item that does not set its own. */
export interface SendAllOptions<Item = SendItem> extends Omit<SendOptions, (typeof SINGLE_USE)[number]> {
  /** Receives each result as it comes, one at a time. The item counts toward `concurrency` until this settles. */
  onResult(result: SendResult<Item>, progress: SendProgress): unknown;
  /** The most items that are taken and not yet reported. Defaults to 200 for each account. */
  concurrency?: number | undefined;
  /** Stops taking items. Calls under way run to their end and are reported. */
  signal?: AbortSignal | undefined;
}

const KINDS = { ...SEND_KINDS, onResult: FUNCTION, concurrency: wholeNumberFrom(1, Number.MAX_SAFE_INTEGER) };

const isPool = (sender: SignerInput | Pool): sender is Pool => "members" in fieldsOf(sender) && "send" in sender;

function iteratorOf<Item>(items: Iterable<Item> | AsyncIterable<Item>): Iterator<Item> | AsyncIterator<Item> {
  const source = isObject(items) ? items : {};
  if (Symbol.asyncIterator in source) return (source as AsyncIterable<Item>)[Symbol.asyncIterator]();
  if (Symbol.iterator in source) return (source as Iterable<Item>)[Symbol.iterator]();
  return refuse("an iterable or async iterable of payloads", items);
}

/**
 * Sends a source of any length from a signer or a pool, in constant memory. A call that fails is reported, and the rest
 * go on. If the source or `onResult` throws, `signal` aborts, or `drain` stops a call, it takes no more items, reports
 * every call that it has started, and then throws that error.
 *
 * @returns How many items succeeded and failed.
 * @example
 * declare const invoices: { id: string; payee: string; octas: bigint }[];
 * const items = invoices.map(({ id, payee, octas }) => ({
 *   payload: transfer({ to: payee, amount: octas }),
 *   idempotencyKey: `invoice-${id}`, // The client needs a journal for this.
 * }));
 * await sendAll(aptos, alice, items, {
 *   onResult: ({ item, error }) => console.log(item.idempotencyKey, error?.message ?? "paid"),
 * });
 */
export async function sendAll<Item extends SendItem>(
  client: Sender,
  sender: SignerInput | Pool,
  items: Iterable<Item> | AsyncIterable<Item>,
  options: SendAllOptions<Item>,
): Promise<SendProgress> {
  checkTransactionOptions("sendAll", options, KINDS, { sender });
  const pool = isPool(sender) ? sender : undefined;
  const send = pool ? pool.send : client.send.bind(client, toSigner(sender as SignerInput));
  const { onResult, signal, concurrency = CALLS_PER_ACCOUNT * (pool?.members.length ?? 1), ...common } = { ...options };
  if (typeof onResult !== "function") refuse("an onResult function, so that no failure goes unseen", onResult);
  for (const name of SINGLE_USE) {
    if ((common as SendOptions)[name] !== undefined) fail("invalid_argument", `${name} belongs on each item`);
  }

  const iterator = iteratorOf(items);
  const progress: SendProgress = { succeeded: 0, failed: 0, pending: 0 };
  const stopping = new AbortController();
  let firstError: { error: unknown } | undefined;
  let reporting: Promise<void> = Promise.resolve();
  let onSlotFreed: (() => void) | undefined;

  function stop(error: unknown): void {
    firstError ??= { error };
    stopping.abort();
  }

  async function report(result: SendResult<Item>): Promise<void> {
    progress[result.receipt ? "succeeded" : "failed"]++;
    try {
      await onResult(result, { ...progress, pending: progress.pending - 1 });
    } catch (error) {
      stop(error);
    }
    progress.pending--;
    onSlotFreed?.();
  }

  async function start(item: Item, index: number): Promise<void> {
    progress.pending++;
    let result: SendResult<Item>;
    try {
      const { payload, ...own } = "payload" in fieldsOf(item) ? (item as { payload: Payload }) : { payload: item };
      // These say what the payload was made from, as columns of the caller's own row.
      const columns = { to: undefined, amount: undefined };
      const row: OptionsInContext = { ...common, ...own, ...columns, [CONTEXT]: { isRow: true } };
      result = { index, item, receipt: await send(payload as Payload, row) };
    } catch (error) {
      result = { index, item, error: error as AptosError };
      // Every further item would be rejected too, and the source may have no end.
      if (isDrained(error)) stop(result.error?.cause);
    }
    reporting = reporting.then(() => report(result));
  }

  const slotFreed = () =>
    new Promise<void>((resolve) => {
      onSlotFreed = resolve;
    });

  const abort = () => stop(abortedError(signal as AbortSignal));
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  let sourceEnded = false;
  try {
    for (let index = 0; !firstError; index++) {
      const step = iterator.next();
      // A source that waits for input must not hold up a stop.
      const next = "then" in step ? await abortable(step, stopping.signal) : step;
      sourceEnded = !!next.done;
      if (next.done) break;
      void start(next.value, index);
      while (progress.pending >= concurrency) await slotFreed();
    }
  } catch (error) {
    stop(error);
  }
  signal?.removeEventListener("abort", abort);
  // Not awaited, since a generator that waits for input cannot close before it gets some.
  if (!sourceEnded) (async () => iterator.return?.())().catch(() => {});

  while (progress.pending > 0) await slotFreed();
  if (firstError) throw firstError.error;
  return progress;
}
