import { fail } from "../errors.js";
import { splitUrl } from "./urls.js";

/** Shorter text turns up in replies by chance, and hiding it would spoil them. */
const MIN_SECRET_LENGTH = 8;
/** Words that URLs and headers share with servers' messages. They are long enough to be taken for secrets, and are none. */
const COMMON_WORDS =
  /^((transaction|account|sponsor|fullnode|endpoint|station|internal|external|production|application|request|service|provider|indexer|mainnet|testnet|devnet|aptos|gas|api|rest|node)s?[\W_]?)+$/i;
/** A character that is no letter or digit, as a URL, JSON or HTML may write it. */
const ANY_ESCAPE = String.raw`((%\w\w){1,4}|\\{1,4}u\w{4}|&#?\w{2,6};|\\{0,4}\W)`;

export interface Access {
  /** Sent as a bearer token to the node and the indexer, and never to the faucet. */
  apiKey?: string | undefined;
  /** Sent with every request to the node and the indexer. Their values are never logged. */
  headers?: Readonly<Record<string, string>> | undefined;
}

/** A server's URL, and the secret headers that go to it. */
export interface Target {
  url: string;
  /** Default: the client's. */
  credentials?: Record<string, string> | undefined;
}

export function credentialsOf({ apiKey, headers }: Access): Record<string, string> {
  const credentials: Record<string, string> = {};
  const given = { ...(apiKey && { authorization: `Bearer ${String(apiKey).trim()}` }), ...headers };
  for (const [name, value] of Object.entries(given)) {
    // The platform's own error would quote the value.
    if (!/^[\w.-]+$/.test(name) || /[^\t -~]/.test(value))
      fail("invalid_argument", "apiKey and headers must be printable ASCII");
    credentials[name.toLowerCase()] = `${value}`;
  }
  return credentials;
}

/** `fetch` throws for a URL with a user part, so that goes as a header. */
export function basicAuthOf(user: string): Record<string, string> {
  const bytes = unescape(user.replace(/[^ -~]+/g, encodeURIComponent));
  return user ? { authorization: `Basic ${btoa(user.includes(":") ? bytes : `${bytes}:`)}` } : {};
}

function secretsOf({ url, credentials }: Target): string[] {
  const { user, path, query } = splitUrl(url);
  const inUrl = [user, path.replace(/(\/v1|\/graphql)+$/, ""), query].map(unescape);
  const inHeaders = Object.values({ ...credentials }).concat(Object.values(basicAuthOf(user)));
  const wholes = inUrl.concat(inHeaders.map((value) => value.replace(/^\w+ /, "")));
  // A key may be one field of a query or a cookie, and may itself hold what parts those.
  return wholes.flatMap((whole) => [whole, ...whole.split(/[&;]?[\w-]+=(?![=&;]|$)|[&;]/), ...whole.split(/[\s/:]/)]);
}

/** Takes the secrets of these servers out of a text. Gateways echo a wrong key, and often the whole request. */
export function hideSecrets(text: string, targets: readonly Target[]): string {
  return targets
    .flatMap(secretsOf)
    .map((secret) => secret.replace(/^\W+|\W+$/g, ""))
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH && !COMMON_WORDS.test(secret))
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replace(new RegExp(secret.replace(/\W/g, ANY_ESCAPE), "gi"), "[hidden]"), text);
}
