import { type Aliases, checkFields } from "../move/fields.js";
import type { ConnectionOptions } from "./connection.js";

/** Each option, with what other SDKs call it. */
const OPTIONS: Aliases & Record<keyof ConnectionOptions | "journal", string> = {
  network: "chain|cluster|env(ironment)?|networkname",
  url: "((full)?node|rpc|rest|api|base|provider|endpoint|fallback)(url|endpoint)?s?|urls|host",
  archiveUrl: "archiv(e|al)(node|url|endpoint)*",
  followArchiveHints: "",
  indexerUrl: "(indexer|graphql)(url|endpoint)?",
  faucetUrl: "faucet",
  apiKey: "",
  headers: "",
  fetch: "",
  logger: "",
  debug: "",
  timeoutMs: "",
  retries: "",
  maxReplyBytes: "",
  chainId: "networkid",
  gasPriceCacheMs: "",
  maxGasPrice: "maxgasunitprice|gasprice(cap|limit)|maxfeepergas",
  journal: "journal(path|file)|idempotencystore",
};
/** The official SDK's defaults for transactions. Here each call has its own. */
const SEND_DEFAULTS: Aliases = {
  maxGas: "defaultmaxgas.*",
  expiresAt: "default.*expiry.*",
  feePayer: "transactionsubmitter|gasstation.*",
};

/** Refuses an option under a name that would be ignored. */
export function checkClientOptions(owner: string, options: object): void {
  const { clientConfig, transactionGenerationConfig, pluginSettings } = Object(options);
  const given = { ...clientConfig, ...transactionGenerationConfig, ...pluginSettings, ...options };
  checkFields(owner, given, Object.keys(OPTIONS), { aliases: { ...OPTIONS, ...SEND_DEFAULTS } });
}
