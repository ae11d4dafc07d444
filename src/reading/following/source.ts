import type { Address } from "../../bcs/address.js";
import { sleep } from "../../internal/timers.js";
import type { TransactionJson } from "../transaction-json.js";
import { type Batch, type Picker, pickBatch, type Span } from "./batch.js";
import { beginOutage, mayPass, type Timing } from "./persist.js";

/** What a source may filter by. It must admit at least what matches, since the follower only matches again. */
export interface SourceFilter {
  senders?: readonly Address[] | undefined;
  functions?: readonly string[] | undefined;
  eventTypes?: readonly string[] | undefined;
  /** Asks for no filtering where that would keep a gap from being seen. */
  mustShowGaps?: boolean;
}

/** What a follower asks of a source. */
export interface SourceRequest extends Span {
  filter: SourceFilter;
  signal: AbortSignal | undefined;
}

/** The transactions below `next` that pass the filter, in order, since the batch before. */
export interface SourceBatch {
  transactions: TransactionJson[];
  next: bigint;
}

/** Where a follower reads in place of the node's REST API. `transactionStream` of `aptos-sdk/node` makes one. */
export interface TransactionSource {
  /** Reads until the span or the connection ends. It is internal, and may change in any release. */
  read(request: SourceRequest): AsyncIterable<SourceBatch>;
}

/** Reads a source to the end of the span, and takes it up again wherever it stops. */
export async function* sourceBatches<Item>(
  source: TransactionSource,
  span: Span,
  filter: SourceFilter,
  pick: Picker<Item>,
  timing: Timing,
): AsyncGenerator<Batch<Item>, void> {
  const { signal, pollMs } = timing;
  let waitOrThrow: ReturnType<typeof beginOutage> | undefined;
  for (let next = span.from; next < span.end; ) {
    const from = next;
    try {
      for await (const read of source.read({ ...span, from, filter, signal })) {
        const batch = pickBatch(read.transactions, read.next, span.chainId, pick);
        if (batch.next > next) {
          next = batch.next;
          waitOrThrow = undefined;
          yield batch;
        }
        if (batch.error) throw batch.error;
      }
      waitOrThrow = undefined;
      if (next === from) await sleep(pollMs, signal);
    } catch (error) {
      // Hosted streams are cut every few minutes, so the end of a call that got somewhere is no outage.
      if (next > from && mayPass(error)) continue;
      waitOrThrow ??= beginOutage(timing);
      await waitOrThrow(error);
    }
  }
}
