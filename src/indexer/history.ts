import type { Connected } from "../api/connection.js";
import { isCoinType } from "../api/reads.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { APT_ASSET, pairedAssetAddress } from "../move/derived-addresses.js";
import { type BalanceChange, netChanges } from "../reading/balances/balance-changes.js";
import { printable } from "../reading/explaining/printable.js";
import { inRange, isAddress, isAsset, NEWEST_FIRST, type VersionRange } from "./filters.js";
import { assetActivities } from "./queries/assets.js";
import type { Json } from "./request.js";
import { iterateRows } from "./rows.js";
import type { IndexerRow } from "./table.js";
import type { IndexerOptions } from "./wait.js";

/** Which part of an account's history to give. */
export interface HistoryOptions extends IndexerOptions, VersionRange {
  /** A coin type or a fungible asset's address. Default: every asset. */
  asset?: AddressInput | undefined;
  /** Default: the newest comes first. */
  oldestFirst?: boolean | undefined;
}

/** A balance change, and the transaction that made it. */
export interface HistoryEntry extends Omit<BalanceChange, "asset"> {
  /** The fungible asset's address, as in a `BalanceChange`. Null where the indexer could not tell it. */
  asset: Address | null;
  version: bigint;
  timestamp: Date;
  /** A transaction that failed has only its gas fee. */
  success: boolean;
  /** The entry function called, if there was one. */
  function: string | null;
}

type Activity = IndexerRow<() => ReturnType<typeof assetActivities>>;

function assetAddress(asset: AddressInput): Address {
  return isCoinType(asset) ? pairedAssetAddress(asset) : address(asset);
}

function signedAmount({ amount, type, is_gas_fee, storage_refund_amount, transaction_version }: Activity): bigint {
  if (is_gas_fee) return storage_refund_amount - (amount ?? 0n);
  // Freezing a store is an activity too.
  if (!amount) return 0n;
  if (/^0x1::\w+::\w*Deposit/.test(type)) return amount;
  if (/^0x1::\w+::\w*Withdraw/.test(type)) return -amount;
  fail("unsupported", `${printable(type)} at version ${transaction_version} is neither a deposit nor a withdrawal`);
}

function entryOf(activity: Activity, owner: Address): HistoryEntry | undefined {
  // The indexer files a fee under the sender, even when a sponsor paid it.
  const holder = (activity.is_gas_fee && activity.gas_fee_payer_address) || activity.owner_address;
  if (holder !== owner) return undefined;
  return {
    owner,
    asset: activity.is_gas_fee ? APT_ASSET : activity.asset_type ? assetAddress(activity.asset_type) : null,
    amount: signedAmount(activity),
    isGasFee: activity.is_gas_fee,
    version: activity.transaction_version,
    timestamp: activity.transaction_timestamp,
    success: activity.is_transaction_success,
    function: activity.entry_function_id_str || null,
  };
}

/** An address does not tell which coin type it is paired with, so every coin's rows are read and sorted out here. */
function assetCondition(asset: AddressInput): Json {
  const named = { asset_type: isAsset(asset, "asset") };
  return isCoinType(asset) || address(asset) === APT_ASSET
    ? named
    : { _or: [named, { asset_type: { _like: "%::%" } }] };
}

/** The entries of one transaction, with its fee last as in `balanceChanges`. */
function settle(entries: HistoryEntry[]): HistoryEntry[] {
  const known = entries.filter((entry): entry is HistoryEntry & BalanceChange => entry.asset !== null);
  const unknown = entries.filter(({ asset, amount }) => asset === null && amount);
  return [...netChanges(known), ...unknown].sort((a, b) => Number(a.isGasFee) - Number(b.isGasFee));
}

/**
 * Yields an account's whole history as balance changes: what it sent, what it received and the fees that it paid, also
 * as a sponsor. A transaction has one entry for each asset, and one for its fee.
 */
export async function* accountHistory(
  client: Connected,
  account: AddressInput,
  options: HistoryOptions = {},
): AsyncGenerator<HistoryEntry, void> {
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

  let transaction: HistoryEntry[] = [];
  for await (const activity of iterateRows(client, assetActivities(where, NEWEST_FIRST), rowOptions)) {
    if (activity.transaction_version !== transaction[0]?.version) {
      yield* settle(transaction);
      transaction = [];
    }
    const entry = entryOf(activity, owner);
    if (entry && (!wanted || entry.asset === wanted)) transaction.push(entry);
  }
  yield* settle(transaction);
}
