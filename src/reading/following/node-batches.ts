import type { Connection } from "../../api/connection.js";
import { type Page, readPages } from "../../api/pager.js";
import { retry } from "../../internal/retry.js";
import { sleep } from "../../internal/timers.js";
import type { Batch, Picker, Span } from "./batch.js";
import { type LedgerPage, readLedgerPage } from "./ledger-page.js";
import { createReadAhead } from "./read-ahead.js";
import { retryPolicyOf, type Timing } from "./timing.js";

/** A page as the pager sees it. `next` is `undefined` at the end of the range, and at the end of the chain. */
interface RangePage<Item> extends Page<Item, bigint> {
  batch: LedgerPage<Item>;
  isAtTip: boolean;
}

/**
 * Reads the node's ledger in order, and polls at its end. Only versions that the node is known to have are requested
 * ahead, so at the end of the chain there is one request for each poll.
 */
export async function* nodeBatches<Item>(
  connection: Connection,
  { chainId, from, end, newest, pageSize }: Span & { newest: bigint; pageSize: number },
  pick: Picker<Item>,
  timing: Timing,
): AsyncGenerator<Batch<Item>, void> {
  const { signal, pollMs } = timing;
  const reader = { connection, chainId, pick, signal };
  const readAhead = createReadAhead(connection, { end, pageSize }, timing);

  /** Yields the pages of one range. It takes several if the node shortens them, or if one is too large to read. */
  async function* readRange(first: bigint): AsyncGenerator<RangePage<Item>, void> {
    let { limit, reply } = await readAhead.take(first);
    const rangeEnd = first + BigInt(limit);

    async function readPage(start: bigint, size: number): Promise<RangePage<Item>> {
      const range = { start, limit: Math.min(size, Number(rangeEnd - start)) };
      const batch = await retry(() => {
        const prefetched = reply;
        reply = undefined;
        return readLedgerPage(reader, range, prefetched);
      }, retryPolicyOf(timing));
      for (const seen of [batch.newest ?? 0n, batch.next - 1n]) if (seen > newest) newest = seen;
      const isEmpty = batch.next === start;
      const isAtTip = isEmpty || (batch.newest !== undefined && batch.next > newest);
      return { items: batch.items, next: isAtTip || batch.next === rangeEnd ? undefined : batch.next, batch, isAtTip };
    }
    yield* readPages(readPage, { start: first, pageSize: limit });
  }

  try {
    for (let next = from; next < end; ) {
      for await (const page of readRange(next)) {
        const { batch, isAtTip } = page;
        if (batch.next > next) {
          next = batch.next;
          yield batch;
        }
        if (isAtTip && next < end) await sleep(pollMs, signal);
        else if (page.next === undefined) readAhead.prefetch(next, newest, batch.bytes);
      }
    }
  } finally {
    readAhead.stop();
  }
}
