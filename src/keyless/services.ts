// The pepper service and the prover. Their replies may quote the JWT, so nothing of an error's body is passed on.

import type { Connected } from "../api/connection.js";
import type { Fetch, HttpReply } from "../api/http.js";
import type { CallOptions } from "../api/rest-types.js";
import { createTransport } from "../api/transport.js";
import { toHex } from "../bcs/bytes.js";
import { decodeText } from "../bcs/text.js";
import { ApiError, AptosError, fail, hasCode } from "../errors.js";
import { messageOf } from "../guards.js";
import { withNotes } from "../internal/error-notes.js";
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

/** What to do about a request that a service refused, by words of its reason. The reason itself may quote the token. */
const ADVICE_BY_WORDS: [words: RegExp, advice: string][] = [
  [/derivation path/i, "Check derivationPath."],
  [/email.{0,40}(not found|verified)|uid.key/i, "Check uidKey, and that the token has a verified email if that is it."],
  [/nonce/i, "The token is for another ephemeral key. Sign in again."],
  [/expiry date is too far|horizon/i, "Pass an earlier expiresAt for the ephemeral key."],
  [/expired|has passed/i, "The token or its ephemeral key has expired. Sign in again."],
  [
    /JWK|issuer/,
    "It does not know the token's issuer or its key. Use a provider that it supports, or your own service.",
  ],
  [/signature/i, "The token's signature does not verify. Pass the provider's ID token unchanged."],
];

function adviceFor({ status, detail }: ApiError, which: keyof typeof SERVICES): string {
  if (status === 401 || status === 403) return "Check the apiKey among the keyless options. The client's is not sent.";
  if (status === 404 || status === 405) return `Check ${which}, which must be the whole URL.`;
  if (status === 429) return "It allows few requests for each token. Keep a proof for its whole sign-in.";
  if (status !== 400) return "The fault is the service's. Try again later.";
  const known = ADVICE_BY_WORDS.find(([words]) => words.test(detail.replace(/[\w.-]{40,}/g, "")))?.[1];
  return known ?? "Check that it knows the token's issuer, and that the token is new and under 1,500 characters.";
}

function withoutDetail(error: unknown, which: keyof typeof SERVICES): AptosError {
  const { name } = SERVICES[which];
  if (!(error instanceof ApiError)) {
    const code = error instanceof AptosError ? error.code : "network_error";
    return new AptosError(code, code === "aborted" ? "The call was aborted" : `The ${name} gave no reply (${code})`);
  }
  const verb = error.status < 500 ? "refused" : "failed";
  return new ApiError(error.status, `The ${name} ${verb}. ${adviceFor(error, which)}`, error.headers);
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
    throw withNotes(hasCode(error, "invalid_reply") ? error : withoutDetail(error, which), { service: "sign-in" });
  }
}
