import type { Address } from "../../bcs/address.js";
import { ApiError } from "../../errors.js";
import { type Backoff, isOutage, startBackoff } from "../../internal/retry.js";
import { sleep } from "../../internal/timers.js";
import type { TransactionJson } from "../transaction-json.js";
import { type Batch, type Picker, pickBatch, type Span } from "./batch.js";
import { retryPolicyOf, type Timing } from "./timing.js";

/** What a source may filter by. It must let through at least what matches: the follower filters again. */
export interface SourceFilter {
  /** Only transactions that one of these sent. */
  senders?: readonly Address[] | undefined;
  /** Only calls of one of these functions, modules or addresses. */
  functions?: readonly string[] | undefined;
  /** Only transactions with an event of one of these types, modules or addresses. */
  eventTypes?: readonly string[] | undefined;
  /** Asks the source not to filter if a missing version could then go unnoticed. */
  mustShowGaps?: boolean;
}

/** What a follower asks of a source. */
export interface SourceRequest extends Span {
  /** Which transactions are wanted. */
  filter: SourceFilter;
  /** Ends the read. */
  signal: AbortSignal | undefined;
}

/** The transactions that a source has read since its last batch. */
export interface SourceBatch {
  /** Those that pass the filter, in order. */
  transactions: TransactionJson[];
  /** The first version that has not been scanned yet. */
  next: bigint;
}

/** Where a follower reads in place of the node's REST API. `transactionStream` of `aptos-sdk/node` makes one. */
export interface TransactionSource {
  /**
   * Reads until the span or the connection ends. It is for followers to call, and may change in any release.
   *
   * @hidden
   */
  read(request: SourceRequest): AsyncIterable<SourceBatch>;
}

/**
 * A source's server no longer has a version, and the next call may reach another server that does. A follower treats
 * it as an outage. Its code is `pruned`, which is the truth if it lasts.
 */
export class PrunedHereError extends ApiError {}

function isWorthAnotherCall(error: unknown): boolean {
  return error instanceof PrunedHereError || isOutage(error);
}

/** Reads a source to the end of the span, and calls it again whenever it stops early. */
export async function* sourceBatches<Item>(
  source: TransactionSource,
  span: Span,
  filter: SourceFilter,
  pick: Picker<Item>,
  timing: Timing,
): AsyncGenerator<Batch<Item>, void> {
  const { signal, pollMs } = timing;
  let backOff: Backoff | undefined;
  for (let next = span.from; next < span.end; ) {
    const from = next;
    try {
      for await (const read of source.read({ ...span, from, filter, signal })) {
        const batch = pickBatch(read.transactions, read.next, span.chainId, pick);
        if (batch.next > next) {
          next = batch.next;
          backOff = undefined;
          yield batch;
        }
        if (batch.error) throw batch.error;
      }
      backOff = undefined;
      if (next === from) await sleep(pollMs, signal);
    } catch (error) {
      // Hosted streams are cut every few minutes, so a call that made progress is repeated with no pause.
      if (next > from && isWorthAnotherCall(error)) {
        timing.onRetry?.(error, 0);
        continue;
      }
      backOff ??= startBackoff({ ...retryPolicyOf(timing), shouldRetry: isWorthAnotherCall });
      await backOff(error);
    }
  }
}
