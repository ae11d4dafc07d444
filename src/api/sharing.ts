import { AptosError } from "../errors.js";
import { settlesWithin } from "./timing.js";

/** How long a caller waits for another's work before it starts its own. */
const TAKE_OVER_MS = 5000;

/** Runs `work`, or joins the work that is under way for the same key. */
export type Share = <T>(key: string, work: () => Promise<T>) => Promise<T>;

/** Newer Workers reject the promise of a request that has ended, with an error that is none of ours. */
const isOwnError = (error: unknown): boolean => error instanceof AptosError;

/**
 * In a Cloudflare Worker, work dies with the request that started it, and a request that waits with no timer of its own
 * is cancelled. So a caller that joins keeps a timer, and takes over when the work seems lost.
 */
export function createSharing(): Share {
  const underWay = new Map<string, Promise<unknown>>();
  return async <T>(key: string, work: () => Promise<T>) => {
    for (let joined = underWay.get(key); joined; joined = underWay.get(key)) {
      const hasEnded = await settlesWithin(joined, TAKE_OVER_MS);
      if (hasEnded && (await joined.then(() => true, isOwnError))) return joined as Promise<T>;
      if (underWay.get(key) === joined) break;
    }
    const own = work();
    underWay.set(key, own);
    try {
      return await own;
    } finally {
      if (underWay.get(key) === own) underWay.delete(key);
    }
  };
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
