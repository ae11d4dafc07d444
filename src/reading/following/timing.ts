import { isOutage, type RetryPolicy } from "../../internal/retry.js";

/** A follower's options for waiting, with their defaults filled in. */
export interface Timing {
  pollMs: number;
  retryForMs: number;
  signal: AbortSignal | undefined;
}

/** A follower's retries come on top of the client's own, and last much longer. */
export function retryPolicyOf({ retryForMs, signal }: Timing): RetryPolicy {
  return { shouldRetry: isOutage, forMs: retryForMs, signal };
}
