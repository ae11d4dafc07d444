import { type Aliases, paymentRules } from "../compat/payment-fields.js";
import { fieldsOf } from "../guards.js";
import {
  ANY,
  BOOLEAN,
  FUNCTION,
  type Kinds,
  numberFrom,
  OBJECT,
  orNull,
  TIMEOUT_MS,
  UNSIGNED,
  wholeNumberFrom,
} from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { ConnectionOptions } from "./connection.js";
import type { HttpOptions } from "./http.js";

export const HTTP_KINDS: Kinds<HttpOptions> = {
  apiKey: ANY,
  headers: OBJECT,
  fetch: FUNCTION,
  onEvent: FUNCTION,
  logger: OBJECT,
  // Programs pass an environment variable here, and no harm comes of it.
  debug: ANY,
  timeoutMs: TIMEOUT_MS,
  retries: wholeNumberFrom(0, Number.MAX_SAFE_INTEGER),
  maxReplyBytes: numberFrom(1),
};

const CLIENT_KINDS: Kinds<ConnectionOptions & { journal: unknown }> = {
  ...HTTP_KINDS,
  network: ANY,
  url: ANY,
  archiveUrl: ANY,
  followArchiveHints: BOOLEAN,
  indexerUrl: ANY,
  faucetUrl: ANY,
  chainId: orNull(UNSIGNED),
  gasPriceCacheMs: numberFrom(0),
  maxGasPrice: UNSIGNED,
  journal: OBJECT,
};

/** What `loadProfile` returns can be passed as a client's options, and has these fields too. */
const PROFILE_KINDS = { name: ANY, account: ANY, address: ANY };

const ALIASES: Aliases = {
  network: "chain|cluster|env(ironment)?|networkname",
  url: "((full)?node|rpc|rest|api|base|provider|endpoint|fallback)(url|endpoint)?s?|urls|host",
  archiveUrl: "archiv(e|al)(node|url|endpoint)*",
  indexerUrl: "(indexer|graphql)(url|endpoint)?",
  faucetUrl: "faucet",
  retries: "retry(count)?|(max)?attempts",
  onEvent: "telemetry|hooks?|onevents",
  chainId: "networkid",
  maxGasPrice: "maxgasunitprice|gasprice(cap|limit)|maxfeepergas",
  journal: "journal(path|file)|idempotencystore",
  // The official SDK has defaults for transactions. Here each call has its own.
  maxGas: "defaultmaxgas.*",
  expiresAt: "default.*expiry.*",
  feePayer: "transactionsubmitter|gasstation.*",
};

export function checkClientOptions(owner: string, options: object): void {
  // The official SDK nests these.
  const { clientConfig, transactionGenerationConfig, pluginSettings, ...own } = fieldsOf(options);
  const nested = [clientConfig, transactionGenerationConfig, pluginSettings].map(fieldsOf);
  const rules = paymentRules(Object.keys(CLIENT_KINDS), { aliases: ALIASES });
  const kinds = "account" in own ? { ...CLIENT_KINDS, ...PROFILE_KINDS } : CLIENT_KINDS;
  checkOptions(owner, Object.assign({}, ...nested, own), kinds, rules);
}
