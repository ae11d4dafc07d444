import { concat, toHex } from "../bcs/bytes.js";
import { ApiError, AptosError, fail, isBytes, refuse } from "../errors.js";
import { VERSION } from "../version.js";
import { parseJson } from "./json.js";
import { abortable, abortedError, backoff, sleep } from "./timing.js";

/** Above a full block of large transactions, or the modules of the whole framework. */
export const MAX_REPLY_BYTES = 2 ** 27;
const MAX_RETRY_AFTER_MS = 30_000;

/** The part of the platform's `fetch` that the SDK uses. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** Where a client with `debug` writes each request and reply. `console` is one. */
export interface Logger {
  debug(message: string, details: object): void;
}

export interface TransportOptions {
  /** Sent as a bearer token to the node and the indexer, and never to the faucet. */
  apiKey?: string | undefined;
  /** Sent with every request to the node and the indexer. Their values are never logged. */
  headers?: Readonly<Record<string, string>> | undefined;
  fetch?: Fetch | undefined;
  /** Where `debug` writes. Default: `console`. */
  logger?: Logger | undefined;
  /** Logs each request and reply. */
  debug?: boolean | undefined;
  /** For each attempt, from its start to the end of the reply. Default: 20,000. */
  timeoutMs?: number | undefined;
  /** How often a request that is safe to repeat is tried again. Default: 4. */
  retries?: number | undefined;
}

export interface HttpRequest {
  url: string;
  /** A request with a body is a POST. */
  body?: string | Uint8Array | undefined;
  headers?: Record<string, string> | undefined;
  signal?: AbortSignal | undefined;
  /** Makes one attempt only. */
  once?: boolean | undefined;
  /** Picks the failures after which it is not tried again, though they may pass. */
  isFinal?: ((error: unknown) => boolean) | undefined;
  /** Leaves out the API key and the user's headers. */
  anonymous?: boolean | undefined;
}

export interface HttpReply {
  status: number;
  headers: Headers;
  bytes: Uint8Array;
}

export type Transport = (request: HttpRequest) => Promise<HttpReply>;

const decoder = new TextDecoder();

export function jsonOf<T>({ bytes, status }: HttpReply): T {
  let json: unknown;
  try {
    json = parseJson(decoder.decode(bytes));
  } catch {
    fail("invalid_reply", "The reply is not JSON. Check the URL");
  }
  // A node that panics sends its error with status 200.
  const { error_code, message } = Object(json);
  if (error_code === "internal_error" && message) throw new ApiError(status, json);
  return json as T;
}

/** Whether the same request may fare better later. */
export function isTransient(error: unknown): boolean {
  if (!(error instanceof ApiError)) return /^(network_error|timeout)$/.test((error as AptosError)?.code);
  const { status, error_code, code } = error;
  if (code === "pruned" || error_code === "rejected_by_filter") return false;
  return status === 429 || status === 408 || status >= 500 || error_code === "version_not_found";
}

/** How long to wait after a failure: what the server asks for, else a backoff. */
export function retryDelay(error: unknown, failures: number): number {
  const asked = error instanceof ApiError && error.headers.get("retry-after");
  return Math.max(backoff(failures), (asked && (+asked * 1000 || Date.parse(asked) - Date.now())) || 0);
}

async function readBody(response: Response): Promise<Uint8Array> {
  const reader = response.body?.getReader?.();
  const chunks: Uint8Array[] = [];
  const claimed = Number(response.headers.get("content-length"));
  for (let size = 0; ; ) {
    if (claimed > MAX_REPLY_BYTES || size > MAX_REPLY_BYTES) fail("limit_exceeded", "The reply is over 128 MiB");
    // React Native's fetch has no streams.
    if (!reader) return new Uint8Array(await response.arrayBuffer());
    const { value } = await reader.read();
    if (!value) break;
    chunks.push(value);
    size += value.length;
  }
  return concat(chunks);
}

export function createTransport(options: TransportOptions, onHeaders: (headers: Headers) => void): Transport {
  const { apiKey, debug, logger = console, timeoutMs = 20_000, retries = 4 } = options;
  if (!(timeoutMs > 0 && timeoutMs < 2 ** 31)) refuse("a positive timeoutMs", timeoutMs);
  if (!(retries >= 0 && Number.isInteger(retries))) refuse("a whole number of retries", retries);

  const credentials: Record<string, string> = {};
  const given = { ...(apiKey && { authorization: `Bearer ${String(apiKey).trim()}` }), ...options.headers };
  for (const [name, value] of Object.entries(given)) {
    // The platform's own error would quote the value.
    if (!/^[\w.-]+$/.test(name) || /[^\t -~]/.test(value))
      fail("invalid_argument", "apiKey and headers must be printable ASCII");
    credentials[name.toLowerCase()] = `${value}`;
  }
  const secrets = Object.values(credentials)
    .map((value) => value.replace(/^\w+ /, ""))
    .filter((secret) => secret.length > 7);
  // Gateways echo a wrong key in their errors.
  const scrub = (text: string) => secrets.reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), text);

  async function attempt({ url, body, signal, anonymous, headers: own }: HttpRequest): Promise<HttpReply> {
    if (signal?.aborted) throw abortedError(signal);
    const method = body === undefined ? "GET" : "POST";
    const headers = { "x-aptos-client": `aptos-sdk/${VERSION}`, ...own };
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), timeoutMs);
    if (debug) logger.debug("aptos-sdk request", { method, url, headers, body: isBytes(body) ? toHex(body) : body });

    async function exchange(): Promise<HttpReply> {
      const response = await (options.fetch ?? fetch)(url, {
        method,
        headers: anonymous ? headers : { ...headers, ...credentials, ...own },
        body: body as BodyInit,
        // Following a redirect would hand the user's headers to another host.
        redirect: "manual",
        signal: controller.signal,
      });
      return { status: response.status, headers: response.headers, bytes: await readBody(response) };
    }

    let reply: HttpReply;
    try {
      reply = await abortable(abortable(exchange(), controller.signal), signal);
    } catch (error) {
      const timedOut = controller.signal.aborted;
      controller.abort();
      if (timedOut) fail("timeout", `No reply from ${url} within ${timeoutMs} ms`);
      if (error instanceof AptosError) throw error;
      const { message, cause } = Object(error);
      fail("network_error", scrub(`Cannot reach ${url}: ${cause?.message || message}`));
    } finally {
      clearTimeout(timer);
    }

    const { status, bytes } = reply;
    const text = () => scrub(decoder.decode(bytes));
    if (debug) {
      const isBcs = reply.headers.get("content-type")?.includes("bcs");
      logger.debug("aptos-sdk response", { url, status, body: isBcs ? toHex(bytes) : text() });
    }
    onHeaders(reply.headers);
    if (status >= 200 && status < 300) return reply;
    let problem: unknown = text();
    try {
      problem = parseJson(problem as string);
    } catch {
      // A gateway's error is text or HTML.
    }
    const known = [...reply.headers].filter(([name]) =>
      /^(x-aptos-(ledger|chain|block|oldest|epoch)|retry-after)/.test(name),
    );
    throw new ApiError(status, problem, new Headers(known));
  }

  return async (request) => {
    for (let failures = 0; ; failures++) {
      try {
        return await attempt(request);
      } catch (error) {
        const delay = retryDelay(error, failures);
        const mayRepeat = !request.once && failures < retries && isTransient(error) && !request.isFinal?.(error);
        if (!mayRepeat || delay > MAX_RETRY_AFTER_MS) throw error;
        await sleep(delay, request.signal);
      }
    }
  };
}
