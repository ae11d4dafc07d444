import { isOutage, type RetryPolicy } from "../../internal/retry.js";

/** A follower's options for waiting, with their defaults filled in. */
export interface Timing {
  pollMs: number;
  retryForMs: number;
  signal: AbortSignal | undefined;
  onRetry: RetryPolicy["onRetry"];
}

/** A follower's retries come on top of the client's own, and last much longer. */
export function retryPolicyOf({ retryForMs, signal, onRetry }: Timing): RetryPolicy {
  return { shouldRetry: isOutage, forMs: retryForMs, signal, onRetry };
}
