// Requests pages of the ledger before their turn, as many at once as the node will take.
import type { Connection } from "../../api/connection.js";
import type { HttpReply } from "../../api/http.js";
import { isTransient, retryDelayMs } from "../../internal/retry.js";
import { abortable, sleep } from "../../internal/timers.js";
import type { PageRange } from "./ledger-page.js";
import type { Timing } from "./timing.js";

const MAX_PAGES_AHEAD = 32;
/** Pages wait as bytes, and are parsed one at a time. Their size is estimated from the last one read. */
const MAX_BYTES_AHEAD = 32 * 2 ** 20;

/** A page that is requested ahead gets one try. If that fails, `reply` is `undefined` and it is read in its turn. */
interface PrefetchedPage extends PageRange {
  reply: Promise<HttpReply | undefined>;
}

export interface ReadAhead {
  /** Returns the next range to read, which begins at `start`, and its reply if that was requested ahead. */
  take(start: bigint): Promise<PageRange & { reply: HttpReply | undefined }>;
  /** Requests the pages from `start` on. `newest` is the last version that the node is known to have. */
  prefetch(start: bigint, newest: bigint, pageBytes: number): void;
  /** Cancels the requests that are under way. */
  stop(): void;
}

export function createReadAhead(
  { request }: Connection,
  { end, pageSize }: { end: bigint; pageSize: number },
  { retryForMs, signal }: Timing,
): ReadAhead {
  const pages: PrefetchedPage[] = [];
  const stopping = new AbortController();
  /** How many requests may be under way. A transient error halves it, and each round of answers adds one. */
  let concurrency = MAX_PAGES_AHEAD;
  let pausedUntil = 0;

  const pauseMs = () => Math.max(0, pausedUntil - performance.now());
  const rangeOf = (start: bigint, stop = end) => ({ start, limit: Math.min(pageSize, Number(stop - start)) });

  function slowDown(error: unknown): undefined {
    if (!isTransient(error)) return;
    concurrency = Math.max(1, concurrency / 2);
    pausedUntil = Math.max(pausedUntil, performance.now() + Math.min(retryDelayMs(error, 0), retryForMs));
  }

  return {
    async take(start) {
      const page = pages[0]?.start === start ? pages.shift() : undefined;
      const { limit } = page ?? rangeOf(start, pages[0]?.start);
      const reply = page && (await abortable(page.reply, signal));
      if (!reply && pauseMs()) await sleep(pauseMs(), signal);
      return { start, limit, reply };
    },
    prefetch(start, newest, pageBytes) {
      concurrency = Math.min(MAX_PAGES_AHEAD, concurrency + 1 / concurrency);
      const allowed = pauseMs() ? 0 : Math.floor(Math.min(concurrency, MAX_BYTES_AHEAD / pageBytes));
      while (pages.length < allowed) {
        const last = pages.at(-1);
        const range = rangeOf(last ? last.start + BigInt(last.limit) : start);
        if (range.start > newest || range.start >= end) return;
        const unparsed = { once: true, parse: () => undefined };
        const reply = request("getTransactions", { ...range, signal: stopping.signal }, unparsed);
        pages.push({ ...range, reply: reply.catch(slowDown) });
      }
    },
    stop: () => stopping.abort(),
  };
}
