import type { AddressInput } from "../../bcs/address.js";
import {
  addressColumn,
  flag,
  integer,
  jsonb,
  moveName,
  nullable,
  optionalAddress,
  related,
  text,
  timestamp,
} from "../columns.js";
import {
  checkFilter,
  ifGiven,
  inRange,
  isAddress,
  isText,
  NEWEST_FIRST,
  POSITIVE,
  RANGE_NAMES,
  requireOne,
  type VersionRange,
} from "../filters.js";
import { defineTable } from "../table.js";

const PROCESSORS = ["token_v2_processor"];

const COLLECTION = { collection_id: addressColumn, collection_name: text, creator_address: addressColumn, uri: text };
const TOKEN = {
  token_data_id: addressColumn,
  collection_id: addressColumn,
  token_name: text,
  description: text,
  token_uri: text,
  token_properties: jsonb,
  token_standard: text,
  is_deleted_v2: nullable(flag),
  current_collection: related(COLLECTION),
};

const tokens = defineTable("current_token_datas_v2", PROCESSORS, TOKEN);

const ownerships = defineTable("current_token_ownerships_v2", PROCESSORS, {
  token_data_id: addressColumn,
  property_version_v1: integer,
  storage_id: addressColumn,
  owner_address: addressColumn,
  amount: integer,
  token_standard: text,
  is_soulbound_v2: nullable(flag),
  current_token_data: related(TOKEN),
});

export const tokenActivities = defineTable("token_activities_v2", PROCESSORS, {
  transaction_version: integer,
  event_index: integer,
  token_data_id: addressColumn,
  type: moveName,
  from_address: optionalAddress,
  to_address: optionalAddress,
  token_amount: integer,
  transaction_timestamp: timestamp,
});

const collections = defineTable("current_collections_v2", PROCESSORS, {
  ...COLLECTION,
  description: text,
  current_supply: integer,
  max_supply: nullable(integer),
  total_minted_v2: nullable(integer),
  token_standard: text,
});

const heldCollections = defineTable("current_collection_ownership_v2_view", PROCESSORS, {
  collection_id: optionalAddress,
  collection_name: nullable(text),
  creator_address: optionalAddress,
  collection_uri: nullable(text),
  distinct_tokens: nullable(integer),
  single_token_uri: nullable(text),
});

/**
 * Creates the query for the tokens (NFTs) that an account owns, of both standards. Run it with `getRows` or
 * `iterateRows`.
 *
 * @param filter.owner - The account.
 * @param filter.collection - The collection's address. Defaults to every collection.
 * @example
 * const rows = await getRows(aptos, ownedTokensQuery({ owner: alice }));
 */
export function ownedTokensQuery(filter: { owner: AddressInput; collection?: AddressInput }) {
  checkFilter("ownedTokensQuery", filter, ["owner", "collection"]);
  const { owner, collection } = filter;
  const collection_id = ifGiven(isAddress, collection, "collection");
  return ownerships(
    {
      owner_address: isAddress(owner, "owner"),
      amount: POSITIVE,
      current_token_data: collection_id && { collection_id },
    },
    { token_data_id: "asc", property_version_v1: "asc", storage_id: "asc" },
  );
}

/**
 * Creates the query for who owns a token. A token of the older standard can have several owners. Run it with `getRows`
 * or `iterateRows`.
 *
 * @param filter.token - The token's address, which the indexer calls its `token_data_id`.
 * @example
 * declare const token: Address;
 * const rows = await getRows(aptos, tokenOwnersQuery({ token }));
 */
export function tokenOwnersQuery(filter: { token: AddressInput }) {
  checkFilter("tokenOwnersQuery", filter, ["token"]);
  const { token } = filter;
  return ownerships(
    { token_data_id: isAddress(token, "token"), amount: POSITIVE },
    { property_version_v1: "asc", owner_address: "asc", storage_id: "asc" },
  );
}

/**
 * Creates the query for one token's data, even if it was burnt, or for a collection's tokens that were not burnt. Run
 * it with `getRows` or `iterateRows`.
 *
 * @param filter.token - The token's address, which the indexer calls its `token_data_id`.
 * @param filter.collection - The collection's address.
 * @throws `AptosError` with the code `invalid_argument` if neither `token` nor `collection` is given.
 * @example
 * const rows = await getRows(aptos, tokensQuery({ collection: collectionAddress(alice, "Cats") }));
 */
export function tokensQuery(filter: { token?: AddressInput; collection?: AddressInput }) {
  checkFilter("tokensQuery", filter, ["token", "collection"]);
  requireOne(filter, "token", "collection");
  const notBurnt = [{ is_deleted_v2: { _is_null: true } }, { is_deleted_v2: { _eq: false } }];
  const where = {
    token_data_id: ifGiven(isAddress, filter.token, "token"),
    collection_id: ifGiven(isAddress, filter.collection, "collection"),
    _or: filter.token === undefined ? notBurnt : undefined,
  };
  return tokens(where, { token_data_id: "asc" });
}

/**
 * Creates the query for a token's mint, transfers, changes and burn, newest first. Run it with `getRows` or
 * `iterateRows`.
 *
 * @param filter.token - The token's address, which the indexer calls its `token_data_id`.
 * @example
 * declare const token: Address;
 * const rows = await getRows(aptos, tokenActivitiesQuery({ token }));
 */
export function tokenActivitiesQuery(filter: { token: AddressInput } & VersionRange) {
  checkFilter("tokenActivitiesQuery", filter, ["token", ...RANGE_NAMES]);
  const where = { token_data_id: isAddress(filter.token, "token"), transaction_version: inRange(filter) };
  return tokenActivities(where, NEWEST_FIRST);
}

/**
 * Creates the query for one collection, or for a creator's collections. Run it with `getRow`.
 *
 * @param filter.collection - The collection's address.
 * @param filter.creator - The account or object that created them.
 * @param filter.name - Keeps only the collection with exactly this name.
 * @throws `AptosError` with the code `invalid_argument` if neither `collection` nor `creator` is given.
 * @example
 * const row = await getRow(aptos, collectionsQuery({ creator: alice, name: "Cats" }));
 */
export function collectionsQuery(filter: { collection?: AddressInput; creator?: AddressInput; name?: string }) {
  checkFilter("collectionsQuery", filter, ["collection", "creator", "name"]);
  requireOne(filter, "collection", "creator");
  const where = {
    collection_id: ifGiven(isAddress, filter.collection, "collection"),
    creator_address: ifGiven(isAddress, filter.creator, "creator"),
    collection_name: ifGiven(isText, filter.name, "name"),
  };
  return collections(where, { collection_id: "asc" });
}

/**
 * Creates the query for the collections of which an account holds a token. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.owner - The account.
 * @example
 * const rows = await getRows(aptos, ownedCollectionsQuery({ owner: alice }));
 */
export function ownedCollectionsQuery(filter: { owner: AddressInput }) {
  checkFilter("ownedCollectionsQuery", filter, ["owner"]);
  const { owner } = filter;
  return heldCollections({ owner_address: isAddress(owner, "owner") }, { collection_id: "asc" });
}
