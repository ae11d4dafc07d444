// The one policy for trying again: which errors are worth it, how long to pause, and when to give up.
import { ApiError, hasCode } from "../errors.js";
import { isObject } from "../guards.js";
import { sleep } from "./timers.js";

const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 3200;

/** Whether the same request may succeed later. */
export function isTransient(error: unknown): boolean {
  if (!(error instanceof ApiError)) return hasCode(error, "network_error", "timeout", "node_behind");
  const { status, error_code, code } = error;
  if (code === "pruned" || error_code === "rejected_by_filter") return false;
  // A node that panics sends its error with the status 200.
  const isPanic = status === 200;
  return isPanic || status === 429 || status === 408 || status >= 500 || error_code === "version_not_found";
}

/** For work that lasts, such as a send or a follower. To that, a malformed reply is one more kind of outage. */
export function isOutage(error: unknown): boolean {
  return isTransient(error) || hasCode(error, "invalid_reply");
}

/** The pause after this many earlier failures in a row, with no jitter. It doubles from 100 ms to 3.2 s. */
export function backoffMs(failures: number): number {
  return Math.min(FIRST_BACKOFF_MS * 2 ** failures, MAX_BACKOFF_MS);
}

const pauses = new WeakMap<object, number>();

/** Replaces the pause that an error asks for. One node's `Retry-After` must not hold up requests to the others. */
export function setRetryAfterMs(error: unknown, ms: number): void {
  if (isObject(error)) pauses.set(error, ms);
}

/** How long the server that sent this error asks to be left alone. Returns 0 if it does not say. */
export function retryAfterMs(error: unknown): number {
  const replaced = isObject(error) ? pauses.get(error) : undefined;
  if (replaced !== undefined || !(error instanceof ApiError)) return replaced ?? 0;
  const header = error.headers.get("retry-after") ?? "";
  // The header holds seconds or a date.
  const asked = Number(header) * 1000 || Date.parse(header) - Date.now();
  return Math.max(asked || 0, 0);
}

/** The pause before the next try. It has jitter, so that clients which failed together do not return together. */
export function retryDelayMs(error: unknown, failures: number): number {
  return Math.max(backoffMs(failures) * (0.5 + Math.random() / 2), retryAfterMs(error));
}

/** When to try again. With neither `retries` nor `forMs`, it never gives up on an error that is worth a retry. */
export interface RetryPolicy {
  /** Picks the errors that are worth another try. Defaults to `isTransient`. */
  shouldRetry?: (error: unknown) => boolean;
  /** How many tries may follow the first. */
  retries?: number;
  /** How long the failures may go on. The last pause is cut short, so that one more try is made at that moment. */
  forMs?: number;
  /** Gives up at once when a server asks for a longer pause than this. */
  maxRetryAfterMs?: number;
  /** Is told of each error that will be retried, and of the pause before that. */
  onRetry?: ((error: unknown, delayMs: number) => void) | undefined;
  signal?: AbortSignal | undefined;
}

/** Takes each failure in turn. It waits until the next try is due, or throws the error when it is time to give up. */
export type Backoff = (error: unknown) => Promise<void>;

/** Starts to count one run of failures. Use `retry`, unless the work yields results between its failures. */
export function startBackoff(policy: RetryPolicy): Backoff {
  const { shouldRetry = isTransient, retries = Infinity, forMs = Infinity, maxRetryAfterMs = Infinity } = policy;
  const giveUpAt = performance.now() + forMs;
  let failures = 0;
  return async (error) => {
    const leftMs = giveUpAt - performance.now();
    const hasTriesLeft = failures < retries && leftMs > 0;
    if (!hasTriesLeft || !shouldRetry(error) || retryAfterMs(error) > maxRetryAfterMs) throw error;
    const delayMs = Math.min(retryDelayMs(error, failures++), leftMs);
    policy.onRetry?.(error, delayMs);
    await sleep(delayMs, policy.signal);
  };
}

/** Runs `attempt` until it succeeds, and throws its last error when the policy gives up. */
export async function retry<T>(attempt: () => Promise<T>, policy: RetryPolicy): Promise<T> {
  const backOff = startBackoff(policy);
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      await backOff(error);
    }
  }
}
