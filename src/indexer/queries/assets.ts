import { isCoinType } from "../../api/reads.js";
import type { AddressInput } from "../../bcs/address.js";
import {
  addressColumn,
  flag,
  integer,
  moveName,
  nullable,
  optionalAddress,
  related,
  smallInteger,
  text,
  timestamp,
} from "../columns.js";
import {
  assetName,
  ifGiven,
  inRange,
  isAddress,
  isAsset,
  NEWEST_FIRST,
  POSITIVE,
  requireOne,
  type VersionRange,
} from "../filters.js";
import { defineTable } from "../table.js";

const PROCESSORS = ["fungible_asset_processor"];
const DISPLAY = { name: text, symbol: text, decimals: smallInteger, icon_uri: nullable(text) };

const balances = defineTable("current_fungible_asset_balances", PROCESSORS, {
  storage_id: addressColumn,
  owner_address: addressColumn,
  asset_type: moveName,
  amount: integer,
  is_primary: flag,
  is_frozen: flag,
  metadata: related(DISPLAY),
});

const metadata = defineTable("fungible_asset_metadata", PROCESSORS, {
  asset_type: moveName,
  creator_address: addressColumn,
  ...DISPLAY,
  project_uri: nullable(text),
  supply_v2: nullable(integer),
  maximum_v2: nullable(integer),
  token_standard: text,
});

export const assetActivities = defineTable("fungible_asset_activities", PROCESSORS, {
  transaction_version: integer,
  event_index: integer,
  type: moveName,
  owner_address: optionalAddress,
  asset_type: nullable(moveName),
  amount: nullable(integer),
  is_gas_fee: flag,
  gas_fee_payer_address: optionalAddress,
  storage_refund_amount: integer,
  is_transaction_success: flag,
  entry_function_id_str: nullable(moveName),
  transaction_timestamp: timestamp,
});

/** All that an account holds. A row is one store, and an owner can have several for an asset. */
export function balancesQuery({ owner }: { owner: AddressInput }) {
  return balances({ owner_address: isAddress(owner, "owner"), amount: POSITIVE }, { storage_id: "asc" });
}

/** An account's stores of one asset, given as a coin type or an address. `is_primary` marks the usual one. */
export function balanceQuery({ owner, asset }: { owner: AddressInput; asset: AddressInput }) {
  // A paired asset is filed under its coin type, which its address does not tell.
  const paired = isCoinType(asset) ? [] : [{ asset_type_v2: isAddress(asset, "asset") }];
  const _or = [{ asset_type: isAsset(asset, "asset") }, ...paired];
  return balances({ owner_address: isAddress(owner, "owner"), _or }, { storage_id: "asc" });
}

/** The stores of an asset, largest first. Name a coin by its type. */
export function topHoldersQuery({ asset }: { asset: AddressInput }) {
  return balances(
    { asset_type: { _eq: assetName(asset, "asset") }, amount: POSITIVE },
    { amount: "desc", storage_id: "asc" },
  );
}

/** The name, symbol, decimals and supply of one asset, or of all that a creator made. */
export function assetMetadataQuery(filter: { asset?: AddressInput; creator?: AddressInput }) {
  requireOne(filter, "asset", "creator");
  const asset_type = ifGiven(isAsset, filter.asset, "asset");
  return metadata(
    { asset_type, creator_address: ifGiven(isAddress, filter.creator, "creator") },
    { asset_type: "asc" },
  );
}

/** An account's deposits, withdrawals and fees as the indexer has them, newest first. See also `accountHistory`. */
export function assetActivitiesQuery(filter: { owner: AddressInput; asset?: AddressInput } & VersionRange) {
  const where = {
    owner_address: isAddress(filter.owner, "owner"),
    asset_type: ifGiven(isAsset, filter.asset, "asset"),
    transaction_version: inRange(filter),
  };
  return assetActivities(where, NEWEST_FIRST);
}
