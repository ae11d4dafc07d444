import type { Connected } from "../../api/connection.js";
import type { Address, AddressInput } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { refuse } from "../../errors.js";
import { ANY, BOOLEAN, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions, type OptionRules } from "../../internal/options.js";
import { booleanField, listField } from "../../internal/shape.js";
import { abortable } from "../../internal/timers.js";
import { APT_ASSET } from "../../move/derived-addresses.js";
import type { Picker } from "../following/batch.js";
import { listOf } from "../following/follow-filter.js";
import { FOLLOW_ALIASES, FOLLOW_KINDS, type FollowOptions } from "../following/follow-options.js";
import { readLedger } from "../following/ledger.js";
import { parsePosition } from "../following/position.js";
import type { Progress } from "../following/progress.js";
import {
  eventsOf,
  hashOf,
  paidFeeOf,
  receiptOf,
  senderOf,
  type TransactionJson,
  timestampOf,
} from "../transaction-json.js";
import { ASSET_ALIAS, assetAddress } from "./asset-address.js";
import { type Credit, creditsOf } from "./credits.js";
import { hadFeeEvents, type PaidFee } from "./fee-event.js";
import { type Outflow, outflowsOf } from "./outflows.js";
import { GAIN_EVENTS, type StoreChange, storeChanges } from "./store-changes.js";
import { type Owners, watchOwners } from "./watched-owners.js";

/** Whose deposits to follow, and where. */
export interface DepositOptions extends Omit<FollowOptions, "onProgress"> {
  /** The addresses to watch: an array or a `Set`, which may grow meanwhile, or a function of an AIP-40 address. */
  owners: Owners;
  /** Coin types or fungible assets' addresses. Defaults to every asset, including tokens that imitate another. */
  assets?: readonly AddressInput[] | undefined;
  /** Also reports what leaves the owners, fees included, in each batch's `outflows`. Defaults to `false`. */
  outflows?: boolean | undefined;
}

/** What one transaction added to one store of a watched owner. */
export interface Deposit extends Credit {
  /** The same in every run and from every source, and unique: `hash:store`. */
  id: string;
  /** Who sent the transaction, which is not always whose funds these were. Null for the chain's own transactions. */
  sender: Address | null;
  /** The transaction's version. */
  version: bigint;
  /** The transaction's hash. */
  hash: Hex;
  /** Microseconds since 1970. */
  timestamp: bigint;
}

/** The deposits in a range of versions. There may be none. */
export interface DepositBatch extends Progress {
  /** In the chain's order. */
  deposits: Deposit[];
  /** Store it together with the deposits' effects, and pass it as `from` to go on after them. */
  position: string;
  /** Funds whose owner or asset the transaction does not show. Log them, and do not credit them. */
  unattributed: {
    /** Null if the transaction does not show who owns the store. */
    owner: Address | null;
    /** Null if the transaction does not show which asset moved. */
    asset: Address | null;
    /** In the asset's smallest units. With `outflows`, funds that left are listed too, below zero. */
    amount: bigint;
    /** The transaction's version. */
    version: bigint;
    /** The transaction's hash. */
    hash: Hex;
  }[];
}

/** A batch of a follower that was asked for `outflows`. */
export interface BatchWithOutflows extends DepositBatch {
  /** In the chain's order. For each store, the deposits less the outflows are the change in its balance. */
  outflows: Outflow[];
}

/** A transaction in which somebody gained or, if outflows are wanted, lost. */
interface Payment {
  origin: Pick<Deposit, "sender" | "version" | "hash" | "timestamp">;
  changes: StoreChange[];
  /** It is read only for outflows. */
  paidFee: PaidFee | undefined;
}

const DEPOSIT_KINDS: Kinds<DepositOptions> = { owners: ANY, assets: ANY, outflows: BOOLEAN, ...FOLLOW_KINDS };

/** Options of the other followers. A caller who passes one counts on it, to filter deposits or to store the position. */
const NOT_FOR_DEPOSITS = /^(senders?|function|eventType|onProgress)$/;

const DEPOSIT_RULES: OptionRules = {
  aliases: {
    ...FOLLOW_ALIASES,
    owners: "owner|(watch(ed)?|deposit)?(accounts?|address(es)?|wallets?|recipients?)|watch(ed|list)?",
    assets: `${ASSET_ALIAS}|(allow|white)list`,
    outflows: "(with|include)?(outflows?|withdrawals?|outgoing|debits?|fees?)",
  },
  findMisplaced: (name) =>
    NOT_FOR_DEPOSITS.test(name) ? { option: "each batch's deposits and position", home: "your own loop" } : undefined,
};

function checkDepositOptions(options: DepositOptions): void {
  if (!options) refuse("options with owners", options);
  checkOptions("followDeposits", options, DEPOSIT_KINDS, DEPOSIT_RULES);
  if (options.from !== undefined && parsePosition(options.from).eventIndex) {
    refuse("from to be between two transactions, and not a position of followEvents", options.from);
  }
}

function paymentPicker(assets: Set<Address> | undefined, withOutflows: boolean): Picker<Payment> {
  const isWanted = ({ asset }: Pick<StoreChange, "asset">) => !assets || !asset || assets.has(asset);
  const withFees = withOutflows && isWanted({ asset: APT_ASSET });

  function changesIn(json: TransactionJson): StoreChange[] {
    const events = eventsOf(json);
    if (!events.length || !booleanField(json.success, "success")) return [];
    const feeInEvents = hadFeeEvents(Number(timestampOf(json)) / 1000) ? paidFeeOf(json, events) : undefined;
    return storeChanges(events, listField(json.changes, "changes"), feeInEvents).filter(isWanted);
  }

  function feeIn(json: TransactionJson): PaidFee {
    const { fee, feePayer } = receiptOf(json);
    return { fee, feePayer };
  }

  return (json, version) => {
    const changes = changesIn(json);
    const paidFee = withFees && senderOf(json) ? feeIn(json) : undefined;
    if (!paidFee && !changes.some(({ amount }) => withOutflows || amount > 0n)) return [];
    const origin = { sender: senderOf(json), version, hash: hashOf(json), timestamp: timestampOf(json) };
    return [{ changes, paidFee, origin }];
  };
}

/** The owners about whom there would be something to report. */
function candidatesIn(payments: Payment[], withOutflows: boolean): Address[] {
  const owners = new Set<Address>();
  for (const { changes, paidFee } of payments) {
    for (const { owner, amount } of changes) if (owner && (withOutflows || amount > 0n)) owners.add(owner);
    if (paidFee) owners.add(paidFee.feePayer);
  }
  return [...owners];
}

function movementsIn(payments: Payment[], watched: Set<Address>, withOutflows: boolean) {
  const deposits: Deposit[] = [];
  const outflows: Outflow[] = [];
  const unattributed: DepositBatch["unattributed"] = [];
  for (const { origin, changes, paidFee } of payments) {
    const { version, hash } = origin;
    const relevant = changes.filter(({ owner }) => !owner || watched.has(owner));
    const credits = creditsOf(relevant);
    for (const credit of credits) deposits.push({ id: `${hash}:${credit.store}`, ...credit, ...origin });
    const ownFee = paidFee && watched.has(paidFee.feePayer) ? paidFee : undefined;
    if (withOutflows) outflows.push(...outflowsOf(origin, relevant, credits, ownFee));
    for (const { owner = null, asset = null, amount } of relevant) {
      const isReported = withOutflows || amount > 0n;
      if (isReported && !(owner && asset)) unattributed.push({ owner, asset, amount, version, hash });
    }
  }
  return { deposits, unattributed, ...(withOutflows && { outflows }) };
}

/**
 * Yields what arrives for `owners` and what leaves them, fees included, so that their books add up. It is otherwise the
 * same as without `outflows`, and has the same deposits and positions.
 *
 * @throws `AptosError` with the code `pruned` or `wrong_network`, or the node's own error, as without `outflows`.
 * @example
 * for await (const { outflows } of followDeposits(aptos, { owners: [alice], outflows: true, signal })) {
 *   for (const { id, amount, isGasFee } of outflows) console.log(id, amount, isGasFee);
 * }
 */
export function followDeposits(
  client: Connected,
  options: DepositOptions & { outflows: true },
): AsyncGenerator<BatchWithOutflows, void>;
/**
 * Yields what arrives for `owners`, in the chain's order, and waits for more. A run that resumes from a batch's
 * `position` misses nothing and repeats nothing. Empty batches are yielded too, so that the stored position keeps up.
 *
 * Without `from` it starts now, so always pass the stored position after a restart.
 *
 * @throws `AptosError` with the code `pruned` if the node no longer has the history, `wrong_network` if `from` is a
 *   position on another chain, or the node's own error once it has failed for `retryForMs`.
 * @example
 * declare const database: {
 *   position(): Promise<string | undefined>;
 *   // Stores the credits, keyed by `id`, and the position in one database transaction.
 *   credit(deposits: Deposit[], position: string): Promise<void>;
 * };
 * const from = await database.position();
 * for await (const { deposits, position } of followDeposits(aptos, { owners: [bob], assets: [APT_ASSET], from })) {
 *   await database.credit(deposits.filter(({ isPrimaryStore }) => isPrimaryStore), position);
 * }
 */
export function followDeposits(client: Connected, options: DepositOptions): AsyncGenerator<DepositBatch, void>;
export function followDeposits(client: Connected, options: DepositOptions): AsyncGenerator<DepositBatch, void> {
  checkDepositOptions(options);
  const { from, signal } = options;
  const assets = options.assets === undefined ? undefined : new Set(listOf("asset", options.assets).map(assetAddress));
  const watch = watchOwners(options.owners);
  const withOutflows = !!options.outflows;
  // Any transaction pays a fee, and an old one may have no event for it.
  const filter = { ...(!withOutflows && { eventTypes: GAIN_EVENTS }), mustShowGaps: true };
  const ledger = readLedger(client.connection, "followDeposits", options, filter, paymentPicker(assets, withOutflows));

  async function* batches(): AsyncGenerator<DepositBatch, void> {
    // The first batch holds only the starting position, which a caller who passed `from` already has.
    if (from !== undefined) await ledger.next();
    for await (const { items, ...place } of ledger) {
      // Owners are looked at only now, so that one added while pages were fetched ahead is not missed.
      const watched = await abortable(watch(candidatesIn(items, withOutflows)), signal);
      yield { ...movementsIn(items, watched, withOutflows), ...place };
    }
  }
  return batches();
}
