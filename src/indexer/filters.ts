import { isCoinType } from "../api/reads.js";
import { type AddressInput, address, longAddress } from "../bcs/address.js";
import { locate } from "../bcs/codec.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { fail, refuse } from "../errors.js";
import { ANY } from "../internal/option-kinds.js";
import { checkOptions, type OptionRules } from "../internal/options.js";
import { APT_COIN } from "../move/amounts.js";
import { APT_ASSET, pairedAssetAddress } from "../move/derived-addresses.js";
import { formatType } from "../move/format-type.js";
import { parseType } from "../move/parse-type.js";
import { ASSET_ALIAS } from "../reading/balances/asset-address.js";
import type { Json } from "./request.js";
import type { IndexerQuery } from "./table.js";

/** The versions of a history to keep, both inclusive. */
export interface VersionRange {
  /** The first version to include. Defaults to the oldest. */
  fromVersion?: IntegerInput | undefined;
  /** The last version to include. Defaults to the newest. */
  toVersion?: IntegerInput | undefined;
}

export const RANGE_NAMES = ["fromVersion", "toVersion"];

export const FILTER_ALIASES = {
  fromVersion: "(from|start|starting|since|after)(version)?",
  toVersion: "(to|end|until|before)(version)?",
  asset: ASSET_ALIAS,
  owner: "(account|wallet)?address|account",
  account: "(owner|wallet)?address|owner",
  sender: "(account|owner)(address)?|address",
  function: "(entry)?function(id|name)?(str)?|method|module",
  collection: "collectionid",
  token: "token(data)?id|digitalasset(address)?",
  name: "collectionname",
  keyType: "(publickey)?type|scheme",
};

const FILTER_RULES: OptionRules = {
  aliases: FILTER_ALIASES,
  findMisplaced: (name) =>
    /^(limit|offset|reverse|minVersion)$/.test(name) ? { option: name, home: "the options of getRows" } : undefined,
};

/** A filter that is ignored would return other rows than were asked for. Each value is checked where it is used. */
export function checkFilter(owner: string, filter: object, names: readonly string[]): void {
  checkOptions(
    owner,
    filter ?? refuse(`a filter for ${owner}`, filter),
    Object.fromEntries(names.map((name) => [name, ANY])),
    FILTER_RULES,
  );
}

/** The indexer compares text, so any other form of an address finds nothing, with no error. */
export function indexerAddress(value: AddressInput, name: string): string {
  try {
    return longAddress(value);
  } catch (error) {
    throw locate(error, name);
  }
}

export function isAddress(value: AddressInput, name: string): Json {
  return { _eq: indexerAddress(value, name) };
}

export function isText(value: string, name: string): Json {
  return { _eq: typeof value === "string" ? value : refuse(`text for ${name}`, value) };
}

/** Makes a condition only when its value is given. */
export function ifGiven<T>(condition: (value: T, name: string) => Json, value: T | undefined, name: string) {
  return value === undefined ? undefined : condition(value, name);
}

/** Only with `_eq` can the database take the rows' order from its index. With `_in` it sorts them all, for each page. */
export function isOneOf(values: readonly string[]): Json {
  const distinct = [...new Set(values)];
  return distinct.length === 1 ? { _eq: distinct[0] } : { _in: distinct };
}

/** The name under which the indexer files balances: the coin type if there is one, with no leading zeros. */
export function assetName(asset: AddressInput, name: string): string {
  if (isCoinType(asset)) return formatType(parseType(asset)).replace(/\b0x0+(?=[\da-f])/g, "0x");
  const long = indexerAddress(asset, name);
  return address(long) === APT_ASSET ? APT_COIN : long;
}

/** Other rows name a coin by its type or by its paired asset, so this matches both. */
export function isAsset(asset: AddressInput, name: string): Json {
  const filed = assetName(asset, name);
  return isOneOf(
    isCoinType(filed) ? [filed, formatType(parseType(filed)), longAddress(pairedAssetAddress(filed))] : [filed],
  );
}

/** Makes the query of an asset, so that it also finds a coin by the address of its paired asset. */
export function queryOfAsset<Query extends IndexerQuery>(
  asset: AddressInput,
  makeQuery: (asset: AddressInput) => Query,
): Query {
  const query = makeQuery(asset);
  if (isCoinType(assetName(asset, "asset"))) return query;
  return { ...query, ifCoin: { asset: address(asset), where: (coinType: string) => makeQuery(coinType).where } };
}

export function inRange({ fromVersion, toVersion }: VersionRange): Json | undefined {
  if (fromVersion === undefined && toVersion === undefined) return undefined;
  return {
    ...(fromVersion !== undefined && { _gte: toInteger(fromVersion, 63) }),
    ...(toVersion !== undefined && { _lte: toInteger(toVersion, 63) }),
  };
}

/** A misspelt or undefined filter would otherwise ask for the whole table. */
export function requireOne<Filter extends object>(filter: Filter, ...names: (keyof Filter & string)[]): void {
  if (names.every((name) => filter?.[name] === undefined)) {
    fail("invalid_argument", `The query needs ${names.join(" or ")}`);
  }
}

export const POSITIVE = { _gt: "0" };
export const NEWEST_FIRST = { transaction_version: "desc", event_index: "desc" } as const;
