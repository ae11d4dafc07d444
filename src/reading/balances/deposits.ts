import type { Connected } from "../../api/connection.js";
import { isCoinType } from "../../api/reads.js";
import { type Address, type AddressInput, address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { refuse } from "../../errors.js";
import { ANY } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { booleanField, listField } from "../../internal/shape.js";
import { abortable } from "../../internal/timers.js";
import { pairedAssetAddress } from "../../move/derived-addresses.js";
import type { Picker } from "../following/batch.js";
import { listOf } from "../following/follow-filter.js";
import { type FollowOptions, readLedger } from "../following/ledger.js";
import { parsePosition } from "../following/position.js";
import { eventsOf, hashOf, senderOf, timestampOf } from "../transaction-json.js";
import { type Credit, creditsOf } from "./credits.js";
import { GAIN_EVENTS, type StoreChange, storeChanges } from "./store-changes.js";
import { type Owners, watchOwners } from "./watched-owners.js";

/** Whose deposits to follow, and where. */
export interface DepositOptions extends Omit<FollowOptions, "onProgress"> {
  /** An array or a `Set`, which may grow while it runs, or a function that answers for an AIP-40 address. */
  owners: Owners;
  /** Coin types or fungible assets' addresses. Default: every asset, those that only look like another included. */
  assets?: readonly AddressInput[] | undefined;
}

/** What one transaction added to one store of a watched owner. */
export interface Deposit extends Credit {
  /** The same in every run and from every source, and unique: `hash:store`. */
  id: string;
  /** Who sent the transaction, which is not always whose funds these were. Null for the chain's own transactions. */
  sender: Address | null;
  version: bigint;
  hash: Hex;
  /** Microseconds since 1970. */
  timestamp: bigint;
}

/** The deposits of a stretch of the chain, which may be none. */
export interface DepositBatch {
  deposits: Deposit[];
  /** Store it together with the deposits' effects, and pass it as `from` to go on after them. */
  position: string;
  /** Funds that arrived where the transaction does not tell the owner, or a watched owner's asset. Not to be credited. */
  unattributed: { owner: Address | null; asset: Address | null; amount: bigint; version: bigint; hash: Hex }[];
}

/** A successful transaction in which somebody gained. */
interface Payment {
  origin: Pick<Deposit, "sender" | "version" | "hash" | "timestamp">;
  changes: StoreChange[];
}

const OPTIONS = {
  owners: ANY,
  assets: ANY,
  from: ANY,
  to: ANY,
  source: ANY,
  pollMs: ANY,
  pageSize: ANY,
  retryForMs: ANY,
  signal: ANY,
};

/** A misspelt `from` would skip deposits in silence, and a misspelt `assets` would let any token in. */
function checkDepositOptions(options: DepositOptions): void {
  if (typeof options !== "object" || !options) refuse("options with owners", options);
  checkOptions("followDeposits", options, OPTIONS);
  if (options.from !== undefined && parsePosition(options.from).eventIndex) {
    refuse("from to be between two transactions, and not a position of followEvents", options.from);
  }
}

function assetAddress(asset: AddressInput): Address {
  return isCoinType(asset) ? pairedAssetAddress(asset) : address(asset);
}

function paymentPicker(assets: Set<Address> | undefined): Picker<Payment> {
  return (json, version) => {
    const events = eventsOf(json);
    if (!events.length || !booleanField(json.success, "success")) return [];
    const changes = storeChanges(events, listField(json.changes, "changes")).filter(
      ({ asset }) => !assets || !asset || assets.has(asset),
    );
    if (!changes.some(({ amount }) => amount > 0n)) return [];
    return [{ changes, origin: { sender: senderOf(json), version, hash: hashOf(json), timestamp: timestampOf(json) } }];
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
 * `position` misses nothing and repeats nothing. Batches come through quiet stretches too, so that the position keeps up.
 */
export function followDeposits(client: Connected, options: DepositOptions): AsyncGenerator<DepositBatch, void> {
  checkDepositOptions(options);
  const { from, signal } = options;
  const assets = options.assets === undefined ? undefined : new Set(listOf("asset", options.assets).map(assetAddress));
  const watch = watchOwners(options.owners);
  const filter = { eventTypes: GAIN_EVENTS, mustShowGaps: true };
  const stretches = readLedger(client.connection, options, filter, paymentPicker(assets));

  async function* batches(): AsyncGenerator<DepositBatch, void> {
    // The first stretch only tells the start, which is news when the caller named none.
    if (from !== undefined) await stretches.next();
    for await (const { items, position } of stretches) {
      // Owners are looked at only now, so that one added while pages were fetched ahead is not missed.
      yield batchOf(items, await abortable(watch(recipientsOf(items)), signal), position);
    }
  }
  return batches();
}
