import type { IncomingHttpHeaders } from "node:http2";
import { unescape as percentDecode } from "node:querystring";
import { ApiError, fail } from "../../errors.js";
import { printable } from "../../reading/explaining/printable.js";
import { PrunedHereError } from "../../reading/following/source.js";
import type { Endpoint } from "./endpoint.js";

const OK = "0";
/** The hosted service's live cache has moved past the reader. Its gateway sends the next call to the history. */
const NOT_FOUND = "5";
const MAX_DETAIL_LENGTH = 300;

/** The HTTP status that stands for each gRPC status, so that errors and retries are those of the REST API. */
const HTTP_STATUSES = new Map([
  ["3", 400], // Invalid argument
  ["5", 410], // Not found: too old for the live service
  ["7", 403], // Permission denied
  ["8", 429], // Resource exhausted
  ["9", 503], // Failed precondition: far beyond the head, as on a server that lags
  ["11", 410], // Out of range: pruned
  ["12", 404], // Unimplemented
  ["14", 503], // Unavailable
  ["16", 401], // Unauthenticated
]);

function retryAfter(headers: IncomingHttpHeaders): Headers {
  return new Headers(headers["retry-after"] ? { "retry-after": headers["retry-after"] } : {});
}

/** Throws the error that a reply's trailers hold, if any. */
export function checkTrailers({ origin, scrub }: Endpoint, trailers: IncomingHttpHeaders | undefined): void {
  const status = trailers?.["grpc-status"];
  if (!trailers || status === undefined) fail("network_error", `The stream from ${origin} was cut`);
  if (status === OK) return;
  // The lines after the first are a backtrace.
  const [detail] = scrub(`${status}: ${percentDecode(`${trailers["grpc-message"] ?? ""}`)}`).split("\n");
  const text = `gRPC status ${printable(`${detail}`.slice(0, MAX_DETAIL_LENGTH))}`;
  const StatusError = status === NOT_FOUND ? PrunedHereError : ApiError;
  throw new StatusError(HTTP_STATUSES.get(`${status}`) ?? 500, text, retryAfter(trailers));
}

/** A gateway rejects a call with an HTTP status, and the service itself with a gRPC status in the headers. */
export function checkHeaders(endpoint: Endpoint, headers: IncomingHttpHeaders): void {
  const status = Number(headers[":status"]);
  if (status !== 200) throw new ApiError(status, `${endpoint.origin} refused the stream.`, retryAfter(headers));
  if (headers["grpc-status"] !== undefined) checkTrailers(endpoint, headers);
  else if (!headers["content-type"]?.startsWith("application/grpc")) {
    fail("invalid_reply", "The reply is not gRPC. Check the stream's URL");
  }
}
