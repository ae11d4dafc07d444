import type { Connected } from "../api/connection.js";
import { isCoinType } from "../api/reads.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { ANY, BOOLEAN, type Kinds, UNSIGNED } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { APT_ASSET } from "../move/derived-addresses.js";
import { assetAddress } from "../reading/balances/asset-address.js";
import { type BalanceChange, netChanges } from "../reading/balances/balance-changes.js";
import { hadFeeEvents } from "../reading/balances/fee-event.js";
import { printable } from "../reading/explaining/printable.js";
import { FILTER_ALIASES, inRange, isAddress, isAsset, NEWEST_FIRST, type VersionRange } from "./filters.js";
import { assetActivities } from "./queries/assets.js";
import type { Json } from "./request.js";
import { getRow, iterateRows } from "./rows.js";
import type { IndexerRow } from "./table.js";
import { INDEXER_ALIASES, INDEXER_KINDS, type IndexerOptions } from "./wait.js";

/** Which part of an account's history to yield. */
export interface HistoryOptions extends IndexerOptions, VersionRange {
  /** A coin type or a fungible asset's address. Defaults to every asset. */
  asset?: AddressInput | undefined;
  /** Begins with the oldest transaction. By default the newest comes first. */
  oldestFirst?: boolean | undefined;
}

/** A balance change, and the transaction that made it. */
export interface HistoryEntry extends Omit<BalanceChange, "asset"> {
  /** The fungible asset's address, as in a `BalanceChange`. Null where the indexer does not know it. */
  asset: Address | null;
  /** The transaction's version. */
  version: bigint;
  /** When the transaction committed. */
  timestamp: Date;
  /** Whether the transaction succeeded. One that failed has only its gas fee. */
  success: boolean;
  /** The entry function called, if there was one. */
  function: string | null;
}

type Activity = IndexerRow<() => ReturnType<typeof assetActivities>>;

const HISTORY_KINDS: Kinds<HistoryOptions> = {
  asset: ANY,
  fromVersion: UNSIGNED,
  toVersion: UNSIGNED,
  oldestFirst: BOOLEAN,
  ...INDEXER_KINDS,
};

const HISTORY_ALIASES = {
  ...INDEXER_ALIASES,
  ...FILTER_ALIASES,
  oldestFirst: "reverse|newestfirst|asc(ending)?|desc(ending)?|order(by)?|direction",
};

function signedAmount({ amount, type, is_gas_fee, storage_refund_amount, transaction_version }: Activity): bigint {
  if (is_gas_fee) return storage_refund_amount - (amount ?? 0n);
  // Freezing a store is an activity too.
  if (!amount) return 0n;
  if (/^0x1::\w+::\w*Deposit/.test(type)) return amount;
  if (/^0x1::\w+::\w*Withdraw/.test(type)) return -amount;
  fail("unsupported", `${printable(type)} at version ${transaction_version} is neither a deposit nor a withdrawal`);
}

/** The indexer files a fee under the sender, even when a sponsor paid it. */
function holderOf({ is_gas_fee, gas_fee_payer_address, owner_address }: Activity): Address | null {
  return (is_gas_fee && gas_fee_payer_address) || owner_address;
}

function assetOf({ is_gas_fee, asset_type }: Activity): Address | null {
  if (is_gas_fee) return APT_ASSET;
  return asset_type ? assetAddress(asset_type) : null;
}

/**
 * Until early 2025 a fee that was paid from a fungible store has a second row, for the event that it left. That event
 * is the transaction's last movement.
 */
async function findFeeEvent(client: Connected, activities: Activity[], signal: AbortSignal | undefined) {
  const feeRow = activities.find(({ is_gas_fee }) => is_gas_fee);
  if (!feeRow || !hadFeeEvents(feeRow.transaction_timestamp.getTime())) return undefined;
  const last = activities.reduce((a, b) => (b.event_index > a.event_index ? b : a));
  if (!last.type.startsWith("0x1::fungible_asset::") || assetOf(last) !== APT_ASSET) return undefined;

  const [fee, paid] = [-signedAmount(feeRow), -signedAmount(last)];
  if (paid === fee) return last;
  const mayBeRestOfFee = paid > 0n && paid < fee;
  if (!mayBeRestOfFee) return undefined;
  // An old `CoinStore` may have paid a part of the fee. A small payment looks the same, but a deposit follows it.
  const later = { transaction_version: { _eq: last.transaction_version }, event_index: { _gt: last.event_index } };
  return (await getRow(client, assetActivities(later, NEWEST_FIRST), { signal })) ? undefined : last;
}

function entryOf(activity: Activity, owner: Address): HistoryEntry {
  return {
    owner,
    asset: assetOf(activity),
    amount: signedAmount(activity),
    isGasFee: activity.is_gas_fee,
    version: activity.transaction_version,
    timestamp: activity.transaction_timestamp,
    success: activity.is_transaction_success,
    function: activity.entry_function_id_str || null,
  };
}

/** An address does not reveal the coin type that it is paired with, so every coin's rows are read and then filtered. */
function assetCondition(asset: AddressInput): Json {
  const named = { asset_type: isAsset(asset, "asset") };
  return isCoinType(asset) || address(asset) === APT_ASSET
    ? named
    : { _or: [named, { asset_type: { _like: "%::%" } }] };
}

/** The entries of one transaction, with its fee last as in `balanceChanges`. */
function netEntries(entries: HistoryEntry[]): HistoryEntry[] {
  const known = entries.filter((entry): entry is HistoryEntry & BalanceChange => entry.asset !== null);
  const unknown = entries.filter(({ asset, amount }) => asset === null && amount);
  return [...netChanges(known), ...unknown].sort((a, b) => Number(a.isGasFee) - Number(b.isGasFee));
}

/**
 * Yields an account's whole history as balance changes: what it sent, what it received and the fees that it paid, also
 * as a sponsor. A transaction has one entry for each asset, and one for its fee. It reads the indexer. To credit
 * deposits, use `followDeposits`.
 *
 * @throws `AptosError` with the code `unsupported` if the client has no indexer, or `indexer_behind` if that does not
 *   reach `minVersion` in time.
 * @example
 * for await (const { timestamp, amount, isGasFee } of accountHistory(aptos, alice, { asset: APT_ASSET })) {
 *   console.log(timestamp, formatApt(amount), isGasFee);
 * }
 */
export async function* accountHistory(
  client: Connected,
  account: AddressInput,
  options: HistoryOptions = {},
): AsyncGenerator<HistoryEntry, void> {
  checkOptions("accountHistory", options, HISTORY_KINDS, { aliases: HISTORY_ALIASES });
  const { asset, oldestFirst, minVersion, waitMs, signal } = options;
  const isOwner = isAddress(account, "account");
  const where = {
    _or: [{ owner_address: isOwner }, { gas_fee_payer_address: isOwner }],
    _and: asset === undefined ? undefined : [assetCondition(asset)],
    transaction_version: inRange(options),
  };
  const owner = address(account);
  const wanted = asset === undefined ? undefined : assetAddress(asset);
  const rowOptions = { reverse: oldestFirst, minVersion, waitMs, signal };

  async function entriesOf(activities: Activity[]): Promise<HistoryEntry[]> {
    const feeEvent = await findFeeEvent(client, activities, signal);
    return netEntries(activities.filter((activity) => activity !== feeEvent).map((one) => entryOf(one, owner)));
  }

  let transaction: Activity[] = [];
  for await (const activity of iterateRows(client, assetActivities(where, NEWEST_FIRST), rowOptions)) {
    if (activity.transaction_version !== transaction[0]?.transaction_version) {
      yield* await entriesOf(transaction);
      transaction = [];
    }
    const isWantedAsset = !wanted || assetOf(activity) === wanted;
    if (holderOf(activity) === owner && isWantedAsset) transaction.push(activity);
  }
  yield* await entriesOf(transaction);
}
