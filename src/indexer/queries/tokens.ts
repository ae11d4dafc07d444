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
  ifGiven,
  inRange,
  isAddress,
  isText,
  NEWEST_FIRST,
  POSITIVE,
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

/** The tokens that an account owns, of both standards, or only those of one collection. */
export function ownedTokensQuery({ owner, collection }: { owner: AddressInput; collection?: AddressInput }) {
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

/** Who owns a token. A token of the older standard can have several owners. */
export function tokenOwnersQuery({ token }: { token: AddressInput }) {
  return ownerships(
    { token_data_id: isAddress(token, "token"), amount: POSITIVE },
    { property_version_v1: "asc", owner_address: "asc", storage_id: "asc" },
  );
}

/** One token's data, even if it was burnt, or the tokens of a collection that were not. */
export function tokensQuery(filter: { token?: AddressInput; collection?: AddressInput }) {
  requireOne(filter, "token", "collection");
  const notBurnt = [{ is_deleted_v2: { _is_null: true } }, { is_deleted_v2: { _eq: false } }];
  const where = {
    token_data_id: ifGiven(isAddress, filter.token, "token"),
    collection_id: ifGiven(isAddress, filter.collection, "collection"),
    _or: filter.token === undefined ? notBurnt : undefined,
  };
  return tokens(where, { token_data_id: "asc" });
}

/** A token's mint, transfers, changes and burn, newest first. */
export function tokenActivitiesQuery(filter: { token: AddressInput } & VersionRange) {
  const where = { token_data_id: isAddress(filter.token, "token"), transaction_version: inRange(filter) };
  return tokenActivities(where, NEWEST_FIRST);
}

/** A collection by its address, or a creator's collections, all or by name. */
export function collectionsQuery(filter: { collection?: AddressInput; creator?: AddressInput; name?: string }) {
  requireOne(filter, "collection", "creator");
  const where = {
    collection_id: ifGiven(isAddress, filter.collection, "collection"),
    creator_address: ifGiven(isAddress, filter.creator, "creator"),
    collection_name: ifGiven(isText, filter.name, "name"),
  };
  return collections(where, { collection_id: "asc" });
}

/** The collections of which an account holds a token. */
export function ownedCollectionsQuery({ owner }: { owner: AddressInput }) {
  return heldCollections({ owner_address: isAddress(owner, "owner") }, { collection_id: "asc" });
}
