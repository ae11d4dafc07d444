// One HTTP request and its reply. All that leaves here for an error or a log has been cleared of secrets.
import { toHex } from "../bcs/bytes.js";
import { decodeText, encodeText } from "../bcs/text.js";
import { ApiError, AptosError, fail, isBytes } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { abortable, abortedError } from "../internal/timers.js";
import { VERSION } from "../version.js";
import { checkValueCount, LIST_START, readBody } from "./body.js";
import { codeOf, reporterOf } from "./client-events.js";
import type { HttpReply, Transport, TransportOptions } from "./http.js";
import { parseJson } from "./json.js";
import { basicAuthOf, credentialsOf, hideSecrets } from "./secrets.js";
import { createUncachedFetch } from "./uncached-fetch.js";
import { joinUrl, showUrl, splitUrl } from "./urls.js";

export const DEFAULT_TIMEOUT_MS = 20_000;
/** What is made of a reply of this size, in any form, fits in a heap of 256 MB. */
const DEFAULT_MAX_REPLY_BYTES = 2 ** 24;
const HEADERS_OF_ERRORS = /^(x-aptos-(ledger|chain|block|oldest|epoch)|retry-after)/;

/** A gateway's error is text or HTML. */
function jsonOrText(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

/** Throws a reply that is an error. GraphQL's errors and those of a batch come with a success, and are passed on. */
function screen(reply: HttpReply, text: string, hide: (text: string) => string): HttpReply {
  const { status, headers } = reply;
  if (status >= 200 && status < 300) {
    const { errors, error_code, transaction_failures } = fieldsOf(/"error(s|_code)"/.test(text) && jsonOrText(text));
    // Data is left as it is, since a header's value, such as an origin, may well occur on the chain.
    if (!(errors || error_code || transaction_failures)) return reply;
    // A node that panics sends its error with status 200.
    if (error_code !== "internal_error" || !text.includes('"message"'))
      return { ...reply, bytes: encodeText(hide(text)) };
  }
  const known = new Headers();
  headers.forEach((value, name) => {
    if (HEADERS_OF_ERRORS.test(name)) known.set(name, hide(value));
  });
  throw new ApiError(status, jsonOrText(hide(text)), known);
}

export function createExchange(options: TransportOptions): Transport {
  const { debug, timeoutMs: usualTimeoutMs = DEFAULT_TIMEOUT_MS, maxReplyBytes = DEFAULT_MAX_REPLY_BYTES } = options;
  const usualCredentials = credentialsOf(options);
  const fetchUncached = createUncachedFetch(options);
  const report = reporterOf(options);

  return async (request) => {
    const { route = "", body, signal, credentials = usualCredentials, timeoutMs = usualTimeoutMs } = request;
    if (signal?.aborted) throw abortedError(signal);
    const parts = splitUrl(request.url);
    const url = showUrl(parts) + route;
    const hide = (text: string) =>
      hideSecrets(text, [request, { url: request.url, credentials: usualCredentials }, ...(options.peers ?? [])]);
    const method = body === undefined ? "GET" : "POST";
    const headers = { "x-aptos-client": `aptos-sdk/${VERSION}`, ...request.headers };

    async function roundTrip(own: AbortSignal): Promise<HttpReply> {
      const response = await fetchUncached(joinUrl(parts, route), {
        method,
        headers: { ...headers, ...credentials, ...basicAuthOf(parts.user), ...request.headers },
        body: body as BodyInit,
        // Following a redirect would hand the user's headers to another host.
        redirect: "manual",
        signal: own,
      });
      return { status: response.status, headers: response.headers, bytes: await readBody(response, maxReplyBytes) };
    }

    async function receive(): Promise<HttpReply> {
      const controller = new AbortController();
      const timer = setTimeout(() => controller.abort(), timeoutMs);
      try {
        return await abortable(abortable(roundTrip(controller.signal), controller.signal), signal);
      } catch (error) {
        const timedOut = controller.signal.aborted;
        controller.abort();
        if (timedOut) fail("timeout", `No reply from ${url} within ${timeoutMs} ms`);
        if (error instanceof AptosError) throw error;
        // The platform's error is not kept as the cause, since it may hold the URL and the headers.
        const { message, cause, digest } = fieldsOf(error);
        const problem = `Cannot reach ${url}: ${hide(`${fieldsOf(cause).message || message}`)}`;
        // Next.js stops a page's prerendering with an error, which it knows again by its digest.
        if (digest) throw Object.assign(new AptosError("unsupported", problem), { digest });
        fail("network_error", problem);
      } finally {
        clearTimeout(timer);
      }
    }

    const about = { operation: request.operation, method, url } as const;
    const sent = debug ? { method, url, headers, body: isBytes(body) ? toHex(body) : body } : undefined;
    report?.({ type: "request", ...about }, sent);
    const startedAt = performance.now();
    let durationMs: number | undefined;
    let status: number | undefined;
    let received: object | undefined;
    let error: ReturnType<typeof codeOf> | undefined;
    try {
      const reply = await receive();
      const { bytes } = reply;
      durationMs = performance.now() - startedAt;
      status = reply.status;
      const isBcs = reply.headers.get("content-type")?.includes("bcs");
      // The largest replies are lists, which are never errors, so they are not decoded for screening.
      const text = isBcs || (status === 200 && bytes[0] === LIST_START && !debug) ? "" : decodeText(bytes);
      if (debug) received = { url, status, body: isBcs ? toHex(bytes) : hide(text) };
      if (!isBcs) checkValueCount(bytes, maxReplyBytes);
      const screened = screen(reply, text, hide);
      request.check?.(screened);
      return screened;
    } catch (thrown) {
      error = codeOf(thrown);
      throw thrown;
    } finally {
      durationMs ??= performance.now() - startedAt;
      report?.({ type: "response", ...about, durationMs, status, error }, received);
    }
  };
}
