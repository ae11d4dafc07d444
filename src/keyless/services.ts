// The pepper service and the prover. Their replies may quote the JWT, so nothing of an error's body is passed on.

import type { Connected } from "../api/connection.js";
import type { Fetch, HttpReply } from "../api/http.js";
import type { CallOptions } from "../api/rest-types.js";
import { createTransport } from "../api/transport.js";
import { toHex } from "../bcs/bytes.js";
import { decodeText } from "../bcs/text.js";
import { ApiError, AptosError, fail, hasCode } from "../errors.js";
import { messageOf } from "../guards.js";
import { readShape, type Shape, type Shaped } from "../internal/shape.js";
import { parseObject } from "./secrets.js";

/** Where the pepper and the proof come from. By default, from the hosted services of the client's network. */
export interface KeylessServices extends CallOptions {
  /** The whole URL of a pepper service. Another service returns other peppers, and so other accounts. */
  pepperUrl?: string | undefined;
  /** The whole URL of a prover. */
  proverUrl?: string | undefined;
  /** Sent to both as a bearer token. The client's own key and headers are not. */
  apiKey?: string | undefined;
  /** Defaults to the platform's. The client's own is not used, since its log must never see a token. */
  fetch?: Fetch | undefined;
}

const SERVICES = {
  pepperUrl: { name: "pepper service", path: "pepper/v0/fetch" },
  proverUrl: { name: "prover", path: "prover/v0/prove" },
};
/** The hosted services allow few requests for each token. */
const RETRIES = 1;

/** The services take and return hex with no `0x`. */
export const bareHex = (bytes: Uint8Array): string => toHex(bytes).slice(2);

/** Whether a token may go there: over TLS, or without leaving this machine. */
export function isPrivateRoute(url: string): boolean {
  return /^(https:\/\/[^\s/@\\]+|http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?)([/?][^\s#]*)?$/i.test(url);
}

export function serviceUrl({ connection }: Connected, services: KeylessServices, which: keyof typeof SERVICES): string {
  const { network } = connection;
  const hosted =
    network && network !== "local" && `https://api.${network}.aptoslabs.com/keyless/${SERVICES[which].path}`;
  const url = services[which] ?? hosted;
  if (!url) fail("invalid_argument", `This network has no hosted ${SERVICES[which].name}. Pass ${which}`);
  return isPrivateRoute(url) ? url : fail("invalid_argument", `${which} must be an https URL, or http on loopback`);
}

function withoutDetail(error: unknown, name: string): AptosError {
  if (!(error instanceof ApiError)) {
    const code = error instanceof AptosError ? error.code : "network_error";
    return new AptosError(code, code === "aborted" ? "The call was aborted" : `The ${name} gave no reply (${code})`);
  }
  const { status } = error;
  const advice =
    status === 400
      ? "Check that it knows the token's issuer, and that the token is new and under 1,500 characters."
      : "Keep a proof for its whole sign-in, and try again later.";
  return new ApiError(status, `The ${name} refused. ${advice}`, error.headers);
}

/** Posts a request to a service, and returns the reply's fields. No field of `shape` may quote a value in its error. */
export async function callService<const S extends Shape>(
  client: Connected,
  services: KeylessServices,
  which: keyof typeof SERVICES,
  request: object,
  shape: S,
): Promise<Shaped<S>> {
  const { apiKey, fetch, signal } = services;
  const { name } = SERVICES[which];
  const url = serviceUrl(client, services, which);

  function parse({ bytes }: HttpReply): Shaped<S> {
    const json = parseObject(decodeText(bytes)) ?? fail("invalid_reply", `The ${name}'s reply is not JSON`);
    try {
      return readShape(shape, json);
    } catch (error) {
      fail("invalid_reply", `The ${name}'s reply is malformed: ${messageOf(error)}`);
    }
  }

  const transport = createTransport({ apiKey, fetch, retries: RETRIES });
  const headers = { "content-type": "application/json" };
  try {
    return parse(await transport({ url, headers, body: JSON.stringify(request), signal, check: parse }));
  } catch (error) {
    throw hasCode(error, "invalid_reply") ? error : withoutDetail(error, name);
  }
}
