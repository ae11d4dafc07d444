import { decodeText } from "../bcs/text.js";
import { ApiError, type AptosError, fail, refuse } from "../errors.js";
import { createExchange, DEFAULT_TIMEOUT_MS } from "./exchange.js";
import { parseJson } from "./json.js";
import type { Access, Target } from "./secrets.js";
import { backoff, sleep } from "./timing.js";

const MAX_RETRY_AFTER_MS = 30_000;

/** The part of the platform's `fetch` that the SDK uses. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** Where a client with `debug` writes each request and reply. `console` is one. */
export interface Logger {
  debug(message: string, details: object): void;
}

export interface HttpOptions extends Access {
  fetch?: Fetch | undefined;
  /** Where `debug` writes. Default: `console`. */
  logger?: Logger | undefined;
  /** Logs each request and reply. */
  debug?: boolean | undefined;
  /** For each attempt, from its start to the end of the reply. Default: 20,000. */
  timeoutMs?: number | undefined;
  /** How often a request that is safe to repeat is tried again. Default: 4. */
  retries?: number | undefined;
  /** A larger reply is refused. Default: 16 MiB, which fits a heap of 256 MB. */
  maxReplyBytes?: number | undefined;
}

export interface TransportOptions extends HttpOptions {
  /** The client's servers. One gateway may stand before them all, so each one's secrets are hidden in every reply. */
  peers?: readonly Target[];
}

/** A request, but for the server that it goes to. */
export interface Question {
  /** What follows the server's URL. */
  route?: string | undefined;
  /** A request with a body is a POST. */
  body?: string | Uint8Array | undefined;
  headers?: Record<string, string> | undefined;
  signal?: AbortSignal | undefined;
  /** In place of `timeoutMs`. */
  limitMs?: number | undefined;
  /** Goes to one node, one time. Only an archive is asked after it, and only for what that node has pruned. */
  once?: boolean | undefined;
  /** Picks the failures after which the same node is not asked again, though they may pass. One other node is. */
  isFinal?: ((error: unknown) => boolean) | undefined;
  /** It may change the chain. */
  isWrite?: boolean | undefined;
}

export type HttpRequest = Question & Target;

export interface HttpReply {
  status: number;
  headers: Headers;
  bytes: Uint8Array;
}

export type Transport<Request = HttpRequest> = (request: Request) => Promise<HttpReply>;

export function jsonOf<T>({ bytes }: HttpReply): T {
  try {
    return parseJson(decodeText(bytes)) as T;
  } catch {
    fail("invalid_reply", "The reply is not JSON. Check the URL");
  }
}

/** A server's error is a reply too, and its headers say as much. */
export function replyOrError(asked: Promise<HttpReply>): Promise<HttpReply | ApiError> {
  return asked.catch((error) => (error instanceof ApiError ? error : Promise.reject(error)));
}

/** Whether the same request may fare better later. */
export function isTransient(error: unknown): boolean {
  if (!(error instanceof ApiError)) return /^(network_error|timeout|node_behind)$/.test((error as AptosError)?.code);
  const { status, error_code, code } = error;
  if (code === "pruned" || error_code === "rejected_by_filter") return false;
  const isPanic = status === 200;
  return isPanic || status === 429 || status === 408 || status >= 500 || error_code === "version_not_found";
}

/** How long to wait after a failure: what the server asks for, else a backoff. */
export function retryDelay(error: unknown, failures: number): number {
  const asked = error instanceof ApiError && error.headers.get("retry-after");
  return Math.max(backoff(failures), (asked && (+asked * 1000 || Date.parse(asked) - Date.now())) || 0);
}

export function withRetries<Request extends Question>(
  attempt: Transport<Request>,
  { retries = 4, timeoutMs = DEFAULT_TIMEOUT_MS }: HttpOptions,
): Transport<Request> {
  if (!(retries >= 0 && Number.isInteger(retries))) refuse("a whole number of retries", retries);
  return async (request) => {
    const began = performance.now();
    for (let failures = 0; ; failures++) {
      try {
        return await attempt(request);
      } catch (error) {
        const delay = retryDelay(error, failures);
        // A node that lags has not failed, and gets as long to catch up as any other gets to answer.
        const lags = (error as AptosError).code === "node_behind";
        const hasTries = lags ? performance.now() < began + timeoutMs : failures < retries;
        const mayRepeat = !request.once && hasTries && isTransient(error) && !request.isFinal?.(error);
        if (!mayRepeat || delay > MAX_RETRY_AFTER_MS) throw error;
        await sleep(delay, request.signal);
      }
    }
  };
}

/** `onWrite` is called as each write sets out, and again when it has ended. */
export function createTransport(options: TransportOptions, onWrite: () => void): Transport {
  const send = withRetries(createExchange(options), options);
  return (request) => {
    if (!request.isWrite) return send(request);
    onWrite();
    return send(request).finally(onWrite);
  };
}
