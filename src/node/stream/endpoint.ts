import { credentialsOf, hideSecrets } from "../../api/secrets.js";
import { fail, refuse } from "../../errors.js";
import { ANY, type Kinds, OBJECT, TIMEOUT_MS } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { VERSION } from "../../version.js";

/** The options of `transactionStream`. */
export interface TransactionStreamOptions {
  /** Such as `https://grpc.mainnet.aptoslabs.com`, or `http://127.0.0.1:50051` on a local network. */
  url: string;
  /** Sent as a bearer token. The hosted service requires one. */
  apiKey?: string | undefined;
  /** Sent with every call. Their values never appear in an error. */
  headers?: Readonly<Record<string, string>> | undefined;
  /** Certificates in PEM to trust in place of the system's, for a private server. */
  ca?: string | string[] | undefined;
  /** How long the server may be silent before it is called again, in milliseconds. Defaults to 20,000. */
  timeoutMs?: number | undefined;
}

/** A server, and all that a call to it needs. */
export interface Endpoint extends Pick<TransactionStreamOptions, "ca"> {
  origin: string;
  headers: Record<string, string>;
  timeoutMs: number;
  /** Hides the credentials in a text from the server. */
  scrub(text: string): string;
}

const KINDS: Kinds<TransactionStreamOptions> = {
  url: ANY,
  apiKey: ANY,
  headers: OBJECT,
  ca: ANY,
  timeoutMs: TIMEOUT_MS,
};
const ALIASES = {
  url: "endpoint|host|(grpc|stream|base)url",
  apiKey: "key|(auth|api|access|bearer)?token|auth(orization)?",
};

function originOf(text: string): string {
  const url = typeof text === "string" && URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  // The URL may hold a key, so it is not quoted.
  fail("invalid_argument", "url must be https://host or http://host:port, with no path. A key goes in apiKey");
}

export function resolveEndpoint(options: TransactionStreamOptions): Endpoint {
  if (typeof options !== "object" || !options) refuse("options with a url", typeof options);
  checkOptions("transactionStream", options, KINDS, { aliases: ALIASES });
  const { ca, timeoutMs = 20_000 } = options;
  const credentials = credentialsOf(options);
  const origin = originOf(options.url);
  return {
    origin,
    ca,
    timeoutMs,
    headers: {
      "x-aptos-client": `aptos-sdk/${VERSION}`,
      ...credentials,
      ":method": "POST",
      ":path": "/aptos.indexer.v1.RawData/GetTransactions",
      "content-type": "application/grpc",
      te: "trailers",
      "grpc-accept-encoding": "gzip",
    },
    scrub: (text) => hideSecrets(text, [{ url: origin, credentials }]),
  };
}
