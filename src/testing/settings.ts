// What an operator, a gateway or governance can change about a node, as far as a client can observe it.
import type { Hex } from "../bcs/bytes.js";
import { fieldsOf } from "../guards.js";
import { BOOLEAN, FUNCTION, type Kinds, kind, numberFrom, orNull, wholeNumberFrom } from "../internal/option-kinds.js";
import type { Transaction } from "../transactions/transaction.js";

/** A signed transaction as the node received it, with its hash. */
export type MempoolEntry = Transaction & {
  /** The transaction's hash. */
  readonly hash: Hex;
};

/** How a test node behaves. Pass these to `createTestNode`, or change them later with `node.configure`. */
export interface TestNodeSettings {
  /** Cuts a page of transactions or of summaries to this size, with no sign that it was cut. Defaults to 100. */
  maxTransactionsPageSize?: number | undefined;
  /** Cuts a block's list of transactions to this size. Defaults to `Infinity`; a real node's default is 10,000. */
  maxBlockTransactionsPageSize?: number | undefined;
  /** Cuts a page of an event handle's events to this size. Defaults to 100. */
  maxEventsPageSize?: number | undefined;
  /** Cuts a page of an account's resources to this size. Defaults to 9,999. */
  maxResourcesPageSize?: number | undefined;
  /** Cuts a page of an account's modules to this size. Defaults to 9,999. */
  maxModulesPageSize?: number | undefined;
  /** A batch of more transactions gets a 400, and none of them is submitted. Defaults to 10. */
  maxBatchSize?: number | undefined;
  /** A request body of more bytes gets a 413. Defaults to 8 MiB. */
  maxContentLength?: number | undefined;
  /** A view that needs more gas units gets a 400. Defaults to `Infinity`; a real node's default is 2,000,000. */
  maxViewGas?: number | undefined;
  /** The highest `maxGas` that a transaction or a simulation may have, in gas units. Defaults to 20,000,000. */
  maxTransactionGas?: number | undefined;

  /** With `false`, a request for a JSON reply gets a 403. Defaults to `true`. */
  jsonOutput?: boolean | undefined;
  /** With `false`, a request for a BCS reply gets a 403. Defaults to `true`. */
  bcsOutput?: boolean | undefined;
  /** With `false`, a submission gets a 403. Defaults to `true`. */
  submission?: boolean | undefined;
  /** With `false`, a simulation gets a 403. Defaults to `true`. */
  simulation?: boolean | undefined;
  /** With `false`, a simulation that names no public key gets a 400, as on an older node. Defaults to `true`. */
  simulationWithoutKey?: boolean | undefined;
  /** With `false`, the route of transaction summaries gets a 404, as on an older node. Defaults to `true`. */
  transactionSummaries?: boolean | undefined;
  /** With `false`, replies have no `x-aptos-*` header, as a page of another origin sees them. Defaults to `true`. */
  aptosHeaders?: boolean | undefined;

  /** Returns whether the view `address::module::name` is allowed. Others get a 403. By default all are allowed. */
  viewFilter?: ((functionId: string) => boolean) | undefined;
  /** Returns whether a transaction may be simulated. Others get a 403. By default all may. */
  simulationFilter?: ((transaction: MempoolEntry) => boolean) | undefined;
  /** Returns whether a transaction may be submitted. Others get a 500 `rejected_by_filter`. By default all may. */
  mempoolFilter?: ((transaction: MempoolEntry) => boolean) | undefined;
  /** Returns whether a block may hold a transaction. Others stay pending until they are dropped. By default all may. */
  blockFilter?: ((transaction: MempoolEntry) => boolean) | undefined;

  /** How long `wait_by_hash` holds a request for a pending transaction, in milliseconds. Defaults to 1,000. */
  waitByHashTimeoutMs?: number | undefined;
  /** How often `wait_by_hash` looks for the transaction, in milliseconds. Defaults to 20. */
  waitByHashPollIntervalMs?: number | undefined;
  /** With this many waiting, `wait_by_hash` answers at once. Defaults to `Infinity`; a real node's default is 100. */
  waitByHashMaxConnections?: number | undefined;

  /** With `false`, a real node's default, the list of an account's transactions gets a 500. Defaults to `true`. */
  accountIndex?: boolean | undefined;
  /** With `false`, a real node's default, the list of an event handle's events gets a 500. Defaults to `true`. */
  eventIndex?: boolean | undefined;
  /** With `false`, a real node's default, the lists of resources and of modules get a 500. Defaults to `true`. */
  stateIndex?: boolean | undefined;
  /**
   * How far the indexes are behind the chain, in milliseconds. Until then no read shows a committed transaction, but
   * submissions and simulations do count it. It has no effect while every index is off. Defaults to 0.
   */
  indexLagMs?: number | undefined;
  /** Prunes all but about this many of the newest versions, at each new block. Defaults to `Infinity`. */
  keepVersions?: number | undefined;

  /** How many transactions the mempool holds. More get a 507. Defaults to 2,000,000. */
  mempoolCapacity?: number | undefined;
  /** The mempool is also full once its transactions have this many bytes. Defaults to 2 GiB. */
  mempoolCapacityBytes?: number | undefined;
  /** How many transactions with a sequence number the mempool holds for one sender. Defaults to 100. */
  mempoolCapacityPerUser?: number | undefined;
  /** How many orderless transactions the mempool holds for one sender. Defaults to 5,000. */
  mempoolOrderlessCapacityPerUser?: number | undefined;
  /** Drops a transaction after this many milliseconds in the mempool, though it is still valid. Defaults to 600,000. */
  mempoolTimeoutMs?: number | undefined;
  /** How often that timeout is checked, in milliseconds. Defaults to 0, for each block; a real node's is 60,000. */
  mempoolSweepIntervalMs?: number | undefined;
  /** How long a committed transaction still shows as pending by its hash, in milliseconds. Defaults to 0. */
  mempoolLingerMs?: number | undefined;
  /**
   * Early expiry applies while a transaction that was never parked has waited longer than this, in milliseconds.
   * Defaults to `Infinity`; a real node's default is 15,000.
   */
  earlyExpiryThresholdMs?: number | undefined;
  /** Under early expiry, the mempool drops transactions this many milliseconds before they expire. Defaults to 6,000. */
  earlyExpiryMs?: number | undefined;

  /** The node's three gas price estimates, in octas for each gas unit. Defaults to 100, 100 and 150. */
  gasEstimates?: Readonly<Record<"low" | "market" | "aggressive", number>> | undefined;
  /** The faucet lowers a larger request to this many octas, and does not say so. Defaults to `Infinity`. */
  faucetMaxAmount?: number | undefined;
}

/** The settings in force. The parts of one node share this object, so that a change reaches all of them. */
export type Settings = { [Name in keyof TestNodeSettings]-?: NonNullable<TestNodeSettings[Name]> };

const allowAll = () => true;

export const DEFAULT_SETTINGS: Readonly<Settings> = {
  maxTransactionsPageSize: 100,
  maxBlockTransactionsPageSize: Infinity,
  maxEventsPageSize: 100,
  maxResourcesPageSize: 9999,
  maxModulesPageSize: 9999,
  maxBatchSize: 10,
  maxContentLength: 8 * 2 ** 20,
  maxViewGas: Infinity,
  maxTransactionGas: 20_000_000,
  jsonOutput: true,
  bcsOutput: true,
  submission: true,
  simulation: true,
  simulationWithoutKey: true,
  transactionSummaries: true,
  aptosHeaders: true,
  viewFilter: allowAll,
  simulationFilter: allowAll,
  mempoolFilter: allowAll,
  blockFilter: allowAll,
  waitByHashTimeoutMs: 1000,
  waitByHashPollIntervalMs: 20,
  waitByHashMaxConnections: Infinity,
  accountIndex: true,
  eventIndex: true,
  stateIndex: true,
  indexLagMs: 0,
  keepVersions: Infinity,
  mempoolCapacity: 2_000_000,
  mempoolCapacityBytes: 2 * 2 ** 30,
  mempoolCapacityPerUser: 100,
  mempoolOrderlessCapacityPerUser: 5000,
  mempoolTimeoutMs: 600_000,
  mempoolSweepIntervalMs: 0,
  mempoolLingerMs: 0,
  earlyExpiryThresholdMs: Infinity,
  earlyExpiryMs: 6000,
  gasEstimates: { low: 100, market: 100, aggressive: 150 },
  faucetMaxAmount: Infinity,
};

const PAGE_SIZE = wholeNumberFrom(1);
const COUNT = wholeNumberFrom(0);
const QUANTITY = numberFrom(0);
const SAFE_COUNT = wholeNumberFrom(0, Number.MAX_SAFE_INTEGER);
const GAS_ESTIMATES = kind("{ low, market, aggressive }, each a whole number of octas", (value) => {
  const { low, market, aggressive } = fieldsOf(value);
  return [low, market, aggressive].every((price) => SAFE_COUNT(price) === undefined);
});

export const SETTING_KINDS: Kinds<TestNodeSettings> = {
  maxTransactionsPageSize: PAGE_SIZE,
  maxBlockTransactionsPageSize: PAGE_SIZE,
  maxEventsPageSize: PAGE_SIZE,
  maxResourcesPageSize: PAGE_SIZE,
  maxModulesPageSize: PAGE_SIZE,
  maxBatchSize: COUNT,
  maxContentLength: COUNT,
  maxViewGas: COUNT,
  maxTransactionGas: SAFE_COUNT,
  jsonOutput: BOOLEAN,
  bcsOutput: BOOLEAN,
  submission: BOOLEAN,
  simulation: BOOLEAN,
  simulationWithoutKey: BOOLEAN,
  transactionSummaries: BOOLEAN,
  aptosHeaders: BOOLEAN,
  viewFilter: FUNCTION,
  simulationFilter: FUNCTION,
  mempoolFilter: FUNCTION,
  blockFilter: FUNCTION,
  waitByHashTimeoutMs: QUANTITY,
  waitByHashPollIntervalMs: numberFrom(1),
  waitByHashMaxConnections: COUNT,
  accountIndex: BOOLEAN,
  eventIndex: BOOLEAN,
  stateIndex: BOOLEAN,
  indexLagMs: QUANTITY,
  keepVersions: QUANTITY,
  mempoolCapacity: QUANTITY,
  mempoolCapacityBytes: COUNT,
  mempoolCapacityPerUser: COUNT,
  mempoolOrderlessCapacityPerUser: COUNT,
  mempoolTimeoutMs: QUANTITY,
  mempoolSweepIntervalMs: QUANTITY,
  mempoolLingerMs: QUANTITY,
  earlyExpiryThresholdMs: QUANTITY,
  earlyExpiryMs: QUANTITY,
  gasEstimates: orNull(GAS_ESTIMATES),
  faucetMaxAmount: COUNT,
};

/** Mostly the names in a real node's configuration file. */
export const SETTING_ALIASES: Partial<Record<keyof TestNodeSettings, string>> = {
  maxTransactionsPageSize: "(max)?pagesize",
  maxResourcesPageSize: "maxaccountresourcespagesize",
  maxModulesPageSize: "maxaccountmodulespagesize",
  maxBatchSize: "maxsubmittransactionbatchsize",
  maxContentLength: "contentlengthlimit",
  maxViewGas: "maxgasviewfunction",
  maxTransactionGas: "maxgas(amount)?|maximumnumberofgasunits",
  jsonOutput: "jsonoutputenabled",
  bcsOutput: "bcsoutputenabled",
  submission: "(transaction)?submissionenabled",
  simulation: "(transaction)?simulationenabled",
  simulationFilter: "apifilter",
  mempoolFilter: "transactionfilters?",
  blockFilter: "(execution|consensus)filter",
  waitByHashMaxConnections: "waitbyhashmaxactiveconnections",
  accountIndex: "enabletransaction",
  eventIndex: "enableevent",
  stateIndex: "enablestatekeys",
  keepVersions: "prunewindow",
  mempoolCapacity: "capacity",
  mempoolCapacityBytes: "capacitybytes",
  mempoolCapacityPerUser: "capacityperuser",
  mempoolOrderlessCapacityPerUser: "orderlesstxncapacityperuser",
  mempoolTimeoutMs: "systemtransactiontimeoutsecs",
  mempoolSweepIntervalMs: "systemtransactiongcintervalms",
  earlyExpiryThresholdMs: "eagerexpirethresholdms",
  earlyExpiryMs: "eagerexpiretimems",
  gasEstimates: "gasprice|gasestimation|staticoverride",
  faucetMaxAmount: "maximumamount",
};

/** Copies the settings that `given` sets, which the caller has checked. The others stay as they are. */
export function applySettings(settings: Settings, given: TestNodeSettings | undefined): Settings {
  const entries = Object.keys(SETTING_KINDS).map((name) => [name, fieldsOf(given)[name]]);
  return Object.assign(
    settings,
    Object.fromEntries(entries.filter(([, value]) => value !== undefined && value !== null)),
  );
}

/** Whether the node runs its internal indexer, which it does for any one of the three indexes. */
export function hasIndexer({ accountIndex, eventIndex, stateIndex }: Settings): boolean {
  return accountIndex || eventIndex || stateIndex;
}
