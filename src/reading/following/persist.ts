import type { AptosError } from "../../errors.js";
import { isTransient, retryDelayMs } from "../../internal/retry.js";
import { sleep } from "../../internal/timers.js";

const MAX_RETRY_DELAY_MS = 300_000;

/** A follower's options for waiting, with their defaults filled in. */
export interface Timing {
  pollMs: number;
  retryForMs: number;
  signal: AbortSignal | undefined;
}

/** How long to hold back after a failure, with `leftMs` of patience left. */
export function pauseAfter(error: unknown, failures: number, leftMs: number): number {
  return Math.min(retryDelayMs(error, failures), leftMs, MAX_RETRY_DELAY_MS);
}

/** Whether asking again may help. A reply that was cut short or misshapen counts as an outage. */
export function mayPass(error: unknown): boolean {
  return isTransient(error) || (error as AptosError)?.code === "invalid_reply";
}

/** Gives a function for each failure of one outage. It waits before the next try, or throws when it is time to stop. */
export function beginOutage({ retryForMs, signal }: Timing): (error: unknown) => Promise<void> {
  const began = performance.now();
  let failures = 0;
  return async (error) => {
    const left = retryForMs - (performance.now() - began);
    if (left <= 0 || !mayPass(error)) throw error;
    await sleep(pauseAfter(error, failures++, left), signal);
  };
}

/** Outlasts an outage that is longer than the transport's own retries. */
export async function persist<T>(attempt: () => Promise<T>, timing: Timing): Promise<T> {
  const waitOrThrow = beginOutage(timing);
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      await waitOrThrow(error);
    }
  }
}
