import type { Connection } from "../../api/connection.js";
import type { HttpReply } from "../../api/http.js";
import { isTransient } from "../../internal/retry.js";
import { abortable, sleep } from "../../internal/timers.js";
import { type Batch, type Picker, pickBatch, type Span } from "./batch.js";
import { type PageRange, readPage } from "./ledger-page.js";
import { pauseAfter, persist, type Timing } from "./persist.js";

const MAX_PAGES_AHEAD = 32;
/** Pages wait as bytes, and are parsed one at a time. Their size is judged by the last one read. */
const MAX_BYTES_AHEAD = 32 * 2 ** 20;

/** A page that is asked for before its turn. It gets one try, and `undefined` leaves it to be read in its turn. */
interface EarlyPage extends PageRange {
  reply: Promise<HttpReply | undefined>;
}

/** How many requests may be out: halved by a refusal, and one more for each round that the node answers. */
function createPace({ retryForMs }: Timing) {
  let pages = MAX_PAGES_AHEAD;
  let quietUntil = 0;
  const pauseMs = () => Math.max(0, quietUntil - performance.now());
  return {
    pauseMs,
    allowedPages: (pageBytes: number) => (pauseMs() ? 0 : Math.floor(Math.min(pages, MAX_BYTES_AHEAD / pageBytes))),
    speedUp(): void {
      pages = Math.min(MAX_PAGES_AHEAD, pages + 1 / pages);
    },
    slowDown(error: unknown): undefined {
      if (!isTransient(error)) return;
      pages = Math.max(1, pages / 2);
      quietUntil = Math.max(quietUntil, performance.now() + pauseAfter(error, 0, retryForMs));
    },
  };
}

/**
 * Reads the node's pages in order. It asks ahead only for versions that the node is known to have, so at the end of
 * the chain there is one request for each poll.
 */
export async function* pageBatches<Item>(
  connection: Connection,
  { chainId, from, end, newest, pageSize }: Span & { newest: bigint; pageSize: number },
  pick: Picker<Item>,
  timing: Timing,
): AsyncGenerator<Batch<Item>, void> {
  const { signal, pollMs } = timing;
  const pace = createPace(timing);
  const ahead: EarlyPage[] = [];
  const leaving = new AbortController();
  const rangeAt = (start: bigint, stop = end) => ({ start, limit: Math.min(pageSize, Number(stop - start)) });
  let next = from;

  function askAhead(pages: number): void {
    while (ahead.length < pages) {
      const last = ahead.at(-1);
      const range = rangeAt(last ? last.start + BigInt(last.limit) : next);
      if (range.start > newest || range.start >= end) return;
      const reply = connection.request("getTransactions", { ...range, signal: leaving.signal }, { once: true });
      ahead.push({ ...range, reply: reply.catch(pace.slowDown) });
    }
  }

  async function readNext() {
    // After a short page, the rest of its range is read before those that follow.
    const early = ahead[0]?.start === next ? ahead.shift() : undefined;
    const range = early ?? rangeAt(next, ahead[0]?.start);
    let earlyReply = early && (await abortable(early.reply, signal));
    if (!earlyReply && pace.pauseMs()) await sleep(pace.pauseMs(), signal);
    return persist(async () => {
      const reply = earlyReply;
      earlyReply = undefined;
      const page = await readPage(connection, chainId, range, reply, signal);
      const pageEnd = next + BigInt(page.transactions.length);
      const batch = pickBatch(page.transactions, pageEnd, chainId, pick);
      if (batch.error && batch.next === next) throw batch.error;
      for (const seen of [page.newest ?? 0n, pageEnd - 1n]) if (seen > newest) newest = seen;
      // With no header, only a short page tells that the chain ends here.
      const mayHaveMore = page.newest === undefined && page.transactions.length === range.limit;
      return { batch, bytes: page.bytes, isAtTip: pageEnd === next || (batch.next > newest && !mayHaveMore) };
    }, timing);
  }

  try {
    while (next < end) {
      const { batch, bytes, isAtTip } = await readNext();
      if (batch.next > next) {
        next = batch.next;
        pace.speedUp();
        yield batch;
      }
      if (!isAtTip) askAhead(pace.allowedPages(bytes));
      else if (next < end) await sleep(pollMs, signal);
    }
  } finally {
    leaving.abort();
  }
}
