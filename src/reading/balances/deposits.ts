import type { Connected } from "../../api/connection.js";
import type { Address, AddressInput } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { refuse } from "../../errors.js";
import { ANY, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions, type OptionRules } from "../../internal/options.js";
import { booleanField, listField } from "../../internal/shape.js";
import { abortable } from "../../internal/timers.js";
import type { Picker } from "../following/batch.js";
import { listOf } from "../following/follow-filter.js";
import { FOLLOW_ALIASES, FOLLOW_KINDS, type FollowOptions } from "../following/follow-options.js";
import { readLedger } from "../following/ledger.js";
import { parsePosition } from "../following/position.js";
import { eventsOf, hashOf, paidFeeOf, senderOf, timestampOf } from "../transaction-json.js";
import { ASSET_ALIAS, assetAddress } from "./asset-address.js";
import { type Credit, creditsOf } from "./credits.js";
import { hadFeeEvents } from "./fee-event.js";
import { GAIN_EVENTS, type StoreChange, storeChanges } from "./store-changes.js";
import { type Owners, watchOwners } from "./watched-owners.js";

/** Whose deposits to follow, and where. */
export interface DepositOptions extends Omit<FollowOptions, "onProgress"> {
  /** The addresses to watch: an array or a `Set`, which may grow meanwhile, or a function of an AIP-40 address. */
  owners: Owners;
  /** Coin types or fungible assets' addresses. Defaults to every asset, including tokens that imitate another. */
  assets?: readonly AddressInput[] | undefined;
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
export interface DepositBatch {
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
    /** In the asset's smallest units. */
    amount: bigint;
    /** The transaction's version. */
    version: bigint;
    /** The transaction's hash. */
    hash: Hex;
  }[];
}

/** A successful transaction in which somebody gained. */
interface Payment {
  origin: Pick<Deposit, "sender" | "version" | "hash" | "timestamp">;
  changes: StoreChange[];
}

const DEPOSIT_KINDS: Kinds<DepositOptions> = { owners: ANY, assets: ANY, ...FOLLOW_KINDS };

/** Options of the other followers. A caller who passes one counts on it, to filter deposits or to store the position. */
const NOT_FOR_DEPOSITS = /^(senders?|function|eventType|onProgress)$/;

const DEPOSIT_RULES: OptionRules = {
  aliases: {
    ...FOLLOW_ALIASES,
    owners: "owner|(watch(ed)?|deposit)?(accounts?|address(es)?|wallets?|recipients?)|watch(ed|list)?",
    assets: `${ASSET_ALIAS}|(allow|white)list`,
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

function paymentPicker(assets: Set<Address> | undefined): Picker<Payment> {
  return (json, version) => {
    const events = eventsOf(json);
    if (!events.length || !booleanField(json.success, "success")) return [];
    const timestamp = timestampOf(json);
    const paidFee = hadFeeEvents(Number(timestamp) / 1000) ? paidFeeOf(json, events) : undefined;
    const isWanted = ({ asset }: StoreChange) => !assets || !asset || assets.has(asset);
    const changes = storeChanges(events, listField(json.changes, "changes"), paidFee).filter(isWanted);
    if (!changes.some(({ amount }) => amount > 0n)) return [];
    return [{ changes, origin: { sender: senderOf(json), version, hash: hashOf(json), timestamp } }];
  };
}

function recipientsOf(payments: Payment[]): Address[] {
  const recipients = new Set<Address>();
  for (const { changes } of payments) {
    for (const { owner, amount } of changes) if (owner && amount > 0n) recipients.add(owner);
  }
  return [...recipients];
}

function batchOf(payments: Payment[], watched: Set<Address>, position: string): DepositBatch {
  const batch: DepositBatch = { deposits: [], position, unattributed: [] };
  for (const { origin, changes } of payments) {
    const { version, hash } = origin;
    const relevant = changes.filter(({ owner }) => !owner || watched.has(owner));
    for (const credit of creditsOf(relevant))
      batch.deposits.push({ id: `${hash}:${credit.store}`, ...credit, ...origin });
    for (const { owner = null, asset = null, amount } of relevant) {
      if (amount > 0n && !(owner && asset)) batch.unattributed.push({ owner, asset, amount, version, hash });
    }
  }
  return batch;
}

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
export function followDeposits(client: Connected, options: DepositOptions): AsyncGenerator<DepositBatch, void> {
  checkDepositOptions(options);
  const { from, signal } = options;
  const assets = options.assets === undefined ? undefined : new Set(listOf("asset", options.assets).map(assetAddress));
  const watch = watchOwners(options.owners);
  const filter = { eventTypes: GAIN_EVENTS, mustShowGaps: true };
  const ledger = readLedger(client.connection, options, filter, paymentPicker(assets));

  async function* batches(): AsyncGenerator<DepositBatch, void> {
    // The first batch holds only the starting position, which a caller who passed `from` already has.
    if (from !== undefined) await ledger.next();
    for await (const { items, position } of ledger) {
      // Owners are looked at only now, so that one added while pages were fetched ahead is not missed.
      yield batchOf(items, await abortable(watch(recipientsOf(items)), signal), position);
    }
  }
  return batches();
}
