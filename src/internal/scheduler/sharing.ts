// Lets callers share one piece of work, also where that work can die with the caller that started it.
import { AptosError } from "../../errors.js";
import { abortable, abortedError, settlesWithin } from "../timers.js";

/** How long work may be under way before a caller that waits for it starts its own. */
const TAKE_OVER_MS = 5000;
/** Work that dies with a Worker's request never ends, and would be listed for good. */
const MAX_UNDER_WAY = 10_000;

export interface Share {
  /** Runs `work`, or joins the work that is under way for the same key. Work is aborted once nobody waits for it. */
  <T>(key: string, work: (signal: AbortSignal) => Promise<T>, signal?: AbortSignal): Promise<T>;
  /** Lets no new caller join the work that is under way. */
  close(): void;
}

interface SharedWork {
  readonly result: Promise<unknown>;
  readonly takeOverAt: number;
  callers: number;
  cancel(): void;
}

/** Newer Workers reject the promise of a request that has ended, with an error that is none of ours. That work is lost. */
function unlessLost(error: unknown): Promise<never> {
  return error instanceof AptosError ? Promise.reject(error) : new Promise(() => {});
}

/**
 * In a Cloudflare Worker, work dies with the request that started it, and a request that waits with no timer of its own
 * is cancelled. So a caller that joins keeps a timer, and takes over when the work seems lost.
 */
export function createSharing(): Share {
  const underWay = new Map<string, SharedWork>();

  function start(key: string, work: (signal: AbortSignal) => Promise<unknown>): SharedWork {
    let controller: AbortController | undefined = new AbortController();
    function end(): void {
      controller = undefined;
      if (underWay.get(key) === shared) underWay.delete(key);
    }
    function cancel(): void {
      try {
        controller?.abort();
      } catch {
        // In a Worker, one request may not abort another's work.
      }
      end();
    }
    const result = work(controller.signal).finally(end);
    const shared = { result, takeOverAt: performance.now() + TAKE_OVER_MS, callers: 0, cancel };
    if (underWay.size >= MAX_UNDER_WAY) underWay.clear();
    underWay.set(key, shared);
    return shared;
  }

  async function share<T>(key: string, work: (signal: AbortSignal) => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (signal?.aborted) throw abortedError(signal);
    const joined: SharedWork[] = [];
    const results: Promise<unknown>[] = [];
    try {
      for (;;) {
        const other = underWay.get(key);
        const waitMs = other && !joined.includes(other) ? other.takeOverAt - performance.now() : 0;
        const shared = other && waitMs > 0 ? other : start(key, work);
        shared.callers++;
        joined.push(shared);
        results.push(shared === other ? shared.result.catch(unlessLost) : shared.result);
        // Work that seemed lost may only be slow, so the first to end counts.
        const first = abortable(Promise.race(results), signal);
        if (shared !== other || (await settlesWithin(first, waitMs))) return (await first) as T;
      }
    } finally {
      for (const shared of joined) if (!--shared.callers) shared.cancel();
    }
  }

  return Object.assign(share, { close: () => underWay.clear() });
}

export interface Cached<T> {
  get(): Promise<T>;
  clear(): void;
}

/** Shares one load among callers, and keeps its value for `lifeMs`. A failed load is not kept. */
export function cached<T>(lifeMs: number, load: () => Promise<T>): Cached<T> {
  const share = createSharing();
  let kept: { value: T; until: number } | undefined;
  async function loadAndKeep(): Promise<T> {
    const until = performance.now() + lifeMs;
    kept = { value: await load(), until };
    return kept.value;
  }
  return {
    get: async () => (kept && performance.now() < kept.until ? kept.value : share("", loadAndKeep)),
    clear() {
      kept = undefined;
    },
  };
}
