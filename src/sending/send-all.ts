import { type AptosError, fail, refuse } from "../errors.js";
import { abortable, abortedError } from "../internal/timers.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import type { Pool } from "./pool.js";
import type { Sender, SendOptions } from "./send.js";

/** Twice what a mempool holds for an account, so that the next calls are ready when a block commits. */
const CALLS_PER_ACCOUNT = 200;

/** Options that make sense for one call only. */
const SINGLE_USE = ["idempotencyKey", "sequenceNumber", "nonce"] as const;

/** A payload, alone or with options of its own such as its `idempotencyKey`. Other fields come back in the result. */
export type SendItem = Payload | (SendOptions & { payload: Payload });

/** How one item ended. `index` is its position in the source, from 0. */
export type SendResult<Item = SendItem> = { index: number; item: Item } & (
  | { receipt: Receipt; error?: undefined }
  | { receipt?: undefined; error: AptosError }
);

/** Counts of the items that have been taken from the source. */
export interface SendProgress {
  succeeded: number;
  /** Those that ended in an error of any kind. */
  failed: number;
  /** Those whose result has not been reported yet. */
  pending: number;
}

/** The options of `sendAll`. Those of `send` apply to every item that does not set its own. */
export interface SendAllOptions<Item = SendItem> extends Omit<SendOptions, (typeof SINGLE_USE)[number]> {
  /** Gets each result as it comes, one at a time. While its promise is pending, that item's slot stays taken. */
  onResult(result: SendResult<Item>, progress: SendProgress): unknown;
  /** The most items that are taken and not yet reported. Default: 200 for each account. */
  concurrency?: number | undefined;
  /** Stops taking items. Calls under way run to their end and are reported. */
  signal?: AbortSignal | undefined;
}

function iteratorOf<Item>(items: Iterable<Item> | AsyncIterable<Item>): Iterator<Item> | AsyncIterator<Item> {
  const source = Object(items) === items ? items : {};
  if (Symbol.asyncIterator in source) return (source as AsyncIterable<Item>)[Symbol.asyncIterator]();
  if (Symbol.iterator in source) return (source as Iterable<Item>)[Symbol.iterator]();
  return refuse("an iterable or async iterable of payloads", items);
}

/**
 * Sends a source of any length from a signer or a pool, in constant memory. A call that fails is reported, and the rest
 * go on. If the source or `onResult` throws, or `signal` aborts, it takes no more items, reports every call that it has
 * started, and then throws that error.
 */
export async function sendAll<Item extends SendItem>(
  client: Sender,
  sender: SignerInput | Pool,
  items: Iterable<Item> | AsyncIterable<Item>,
  options: SendAllOptions<Item>,
): Promise<SendProgress> {
  const pool = "members" in Object(sender) && "send" in sender ? sender : undefined;
  const send = pool ? pool.send : client.send.bind(client, toSigner(sender as SignerInput));
  const { onResult, signal, concurrency = CALLS_PER_ACCOUNT * (pool?.members.length ?? 1), ...common } = { ...options };
  if (typeof onResult !== "function") refuse("an onResult function, so that no failure goes unseen", onResult);
  if (!(Number.isInteger(concurrency) && concurrency > 0)) refuse("a positive whole concurrency", concurrency);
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
      const { payload, ...own } = "payload" in Object(item) ? (item as { payload: Payload }) : { payload: item };
      // These say what the payload was made from, as columns of the caller's own row.
      const columns = { to: undefined, amount: undefined };
      result = { index, item, receipt: await send(payload as Payload, { ...common, ...own, ...columns }) };
    } catch (error) {
      result = { index, item, error: error as AptosError };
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
