import { hasCode } from "../errors.js";
import { rethrowWith } from "../internal/error-notes.js";
import { isTransient, retry } from "../internal/retry.js";
import { codeOf, reporterOf } from "./client-events.js";
import { createExchange, DEFAULT_TIMEOUT_MS } from "./exchange.js";
import type { ApiRequest, HttpOptions, Transport, TransportOptions } from "./http.js";

/** A caller would rather hear of a longer pause than sit through it. */
const MAX_RETRY_AFTER_MS = 30_000;

const isLag = (error: unknown): boolean => hasCode(error, "node_behind");

export function withRetries<Request extends ApiRequest>(
  attempt: Transport<Request>,
  options: HttpOptions,
): Transport<Request> {
  const { retries = 4, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  const report = reporterOf(options);
  return (request) => {
    if (request.once) return attempt(request);
    const { signal, isFinal, operation } = request;
    const onRetry = (error: unknown, delayMs: number) =>
      report?.({ type: "retry", operation, delayMs, error: codeOf(error) });
    const shouldRetry = (error: unknown) => isTransient(error) && !isLag(error) && !isFinal?.(error);
    const afterFailures = { shouldRetry, retries, maxRetryAfterMs: MAX_RETRY_AFTER_MS, onRetry, signal };
    // A node that lags has not failed. It gets as long to catch up as any other gets to answer.
    const whileLagging = { shouldRetry: isLag, forMs: timeoutMs, onRetry, signal };
    return retry(() => retry(() => attempt(request), afterFailures), whileLagging);
  };
}

/** Makes requests to any server, with retries. `onWrite` is called as each write starts, and again when it has ended. */
export function createTransport(options: TransportOptions, onWrite?: () => void): Transport {
  const send = withRetries(createExchange(options), options);
  return (request) => {
    if (!request.isWrite) return send(request);
    onWrite?.();
    return send(request)
      .finally(onWrite)
      .catch(rethrowWith({ isWrite: true }));
  };
}
