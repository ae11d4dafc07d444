// A request and its reply, as every part of the SDK's HTTP layer sees them.
import { decodeText } from "../bcs/text.js";
import { ApiError, fail } from "../errors.js";
import type { Listeners } from "./client-events.js";
import { parseJson } from "./json.js";
import type { Access, Target } from "./secrets.js";

/** The part of the platform's `fetch` that the SDK uses. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** How a client makes HTTP requests. */
export interface HttpOptions extends Access, Listeners {
  /** Makes the requests. Defaults to the platform's `fetch`. */
  fetch?: Fetch | undefined;
  /** The timeout of each attempt, from its start to the end of the reply. Defaults to 20,000. */
  timeoutMs?: number | undefined;
  /** How often a request that is safe to repeat is retried. Defaults to 4. */
  retries?: number | undefined;
  /** A larger reply throws `limit_exceeded`. Defaults to 16 MiB, which fits a heap of 256 MB. */
  maxReplyBytes?: number | undefined;
}

export interface TransportOptions extends HttpOptions {
  /** The client's servers. One gateway may stand before them all, so each one's secrets are hidden in every reply. */
  peers?: readonly Target[];
}

/** A request for which no server has been chosen yet. */
export interface ApiRequest {
  /** Its name in the client's events. */
  operation?: string | undefined;
  /** What follows the server's URL. */
  route?: string | undefined;
  /** A request with a body is a POST. */
  body?: string | Uint8Array | undefined;
  headers?: Record<string, string> | undefined;
  signal?: AbortSignal | undefined;
  /** Replaces the client's `timeoutMs`. */
  timeoutMs?: number | undefined;
  /** Goes to one node, with no retry. Only an archive is tried after it, and only for what that node has pruned. */
  once?: boolean | undefined;
  /** Picks the transient errors after which the same node must not be retried. One other node is tried. */
  isFinal?: ((error: unknown) => boolean) | undefined;
  /** It may change the chain. */
  isWrite?: boolean | undefined;
  /** Throws if a reply with a good status is not what was asked for. The request has then failed on that server. */
  check?: ((reply: HttpReply) => void) | undefined;
}

export type HttpRequest = ApiRequest & Target;

export interface HttpReply {
  status: number;
  headers: Headers;
  bytes: Uint8Array;
}

export type Transport<Request = HttpRequest> = (request: Request) => Promise<HttpReply>;

/** Parses a reply's body. Pass the result to `readShape`. */
export function jsonOf({ bytes }: HttpReply): unknown {
  try {
    return parseJson(decodeText(bytes));
  } catch {
    fail("invalid_reply", "The reply is not JSON. Check the URL");
  }
}

/** Resolves with a server's error too, for a caller that needs the headers of either. */
export function replyOrError(replying: Promise<HttpReply>): Promise<HttpReply | ApiError> {
  return replying.catch((error) => (error instanceof ApiError ? error : Promise.reject(error)));
}
