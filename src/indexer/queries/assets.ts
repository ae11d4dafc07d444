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
  checkFilter,
  ifGiven,
  inRange,
  isAddress,
  isAsset,
  NEWEST_FIRST,
  POSITIVE,
  queryOfAsset,
  RANGE_NAMES,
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

/**
 * Creates the query for everything that an account holds. A row is one store, and an owner can have several for one
 * asset. Amounts are in the asset's smallest units. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.owner - The account.
 * @example
 * const rows = await getRows(aptos, balancesQuery({ owner: alice }));
 */
export function balancesQuery(filter: { owner: AddressInput }) {
  checkFilter("balancesQuery", filter, ["owner"]);
  const { owner } = filter;
  return balances({ owner_address: isAddress(owner, "owner"), amount: POSITIVE }, { storage_id: "asc" });
}

/**
 * Creates the query for an account's stores of one asset. `is_primary` marks the one that `getBalance` reads. Run it
 * with `getRows` or `iterateRows`.
 *
 * @param filter.owner - The account.
 * @param filter.asset - A coin type or a fungible asset's address.
 * @example
 * const rows = await getRows(aptos, balanceQuery({ owner: alice, asset }));
 */
export function balanceQuery(filter: { owner: AddressInput; asset: AddressInput }) {
  checkFilter("balanceQuery", filter, ["owner", "asset"]);
  const { owner, asset } = filter;
  // A paired asset is filed under its coin type, which its address does not reveal.
  const paired = isCoinType(asset) ? [] : [{ asset_type_v2: isAddress(asset, "asset") }];
  const _or = [{ asset_type: isAsset(asset, "asset") }, ...paired];
  return balances({ owner_address: isAddress(owner, "owner"), _or }, { storage_id: "asc" });
}

/**
 * Creates the query for an asset's stores, largest first. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.asset - A coin type or a fungible asset's address. For an address, the node is asked whether it is a
 *   coin's.
 * @example
 * const rows = await getRows(aptos, topHoldersQuery({ asset }), { limit: 10 });
 */
export function topHoldersQuery(filter: { asset: AddressInput }) {
  checkFilter("topHoldersQuery", filter, ["asset"]);
  const { asset } = filter;
  return queryOfAsset(asset, (named) =>
    balances(
      { asset_type: { _eq: assetName(named, "asset") }, amount: POSITIVE },
      { amount: "desc", storage_id: "asc" },
    ),
  );
}

/**
 * Creates the query for the name, symbol, decimals and supply of one asset, or of all that a creator made. Run it with
 * `getRow`.
 *
 * @param filter.asset - A coin type or a fungible asset's address.
 * @param filter.creator - The account or object that created the assets.
 * @throws `AptosError` with the code `invalid_argument` if neither `asset` nor `creator` is given.
 * @example
 * const row = await getRow(aptos, assetMetadataQuery({ asset }));
 */
export function assetMetadataQuery(filter: { asset?: AddressInput; creator?: AddressInput }) {
  checkFilter("assetMetadataQuery", filter, ["asset", "creator"]);
  requireOne(filter, "asset", "creator");
  const asset_type = ifGiven(isAsset, filter.asset, "asset");
  return metadata(
    { asset_type, creator_address: ifGiven(isAddress, filter.creator, "creator") },
    { asset_type: "asc" },
  );
}

/**
 * Creates the query for an account's deposits, withdrawals and fees as the indexer has them, newest first. Amounts have
 * no sign. For signed changes that add up, use `accountHistory`. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.owner - The account.
 * @param filter.asset - A coin type or a fungible asset's address. Defaults to every asset.
 * @example
 * const rows = await getRows(aptos, assetActivitiesQuery({ owner: alice }), { limit: 25 });
 */
export function assetActivitiesQuery(filter: { owner: AddressInput; asset?: AddressInput } & VersionRange) {
  checkFilter("assetActivitiesQuery", filter, ["owner", "asset", ...RANGE_NAMES]);
  const where = { owner_address: isAddress(filter.owner, "owner"), transaction_version: inRange(filter) };
  if (filter.asset === undefined) return assetActivities(where, NEWEST_FIRST);
  return queryOfAsset(filter.asset, (named) =>
    assetActivities({ ...where, asset_type: isAsset(named, "asset") }, NEWEST_FIRST),
  );
}
