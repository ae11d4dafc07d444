// Query options for reads that look one thing up. Query data cannot be `undefined`, so what is absent is `null`.
import type { Connected } from "../api/connection.js";
import type { AddressInput } from "../bcs/address.js";
import { type AssetMetadata, getAssetMetadata } from "../framework/assets.js";
import { getName, getPrimaryName, type NameOptions, type NameRecord } from "../framework/name-reads.js";
import type { ModuleAbi } from "../move/abi.js";
import type { HasEntries, MoveValueOf } from "../move/typed-value.js";
import type { MoveInput, MoveValue } from "../move/value-codec.js";
import { getEntry } from "../reading/state/collections/entries.js";
import { getTableItem, type TableKey } from "../reading/state/collections/table-item.js";
import { isSnapshot, originOf } from "../reading/state/origin.js";
import { keepUnchanged } from "./keep-unchanged.js";
import { optionsFor, type QueryOptions } from "./keys.js";
import type { AtVersion } from "./options.js";

export type RouterParameter = Pick<NameOptions, "router">;

/** The parameters of `primaryNameOptions`. */
export interface PrimaryNameParameters extends RouterParameter {
  /** The account whose name is read. */
  owner: AddressInput;
}

/** The parameters of `tableItemOptions`. */
export interface TableItemParameters<
  Key extends string = string,
  Value extends string = string,
  Abi extends ModuleAbi = ModuleAbi,
> extends TableKey<Key, Value, NoInfer<Abi>>,
    AtVersion {
  /** A table's handle, or a decoded collection. */
  table: string | object;
  /** The ABI of the module that defines the key's or the value's struct. By default it is fetched. */
  abi?: Abi | undefined;
}

/** A `SmartTable` and its like are read at the version of their resource, so two that look alike can differ. */
function versionOf(collection: unknown): AtVersion["ledgerVersion"] {
  const origin = originOf(collection);
  return origin && isSnapshot(origin.kind) ? origin.version : undefined;
}

/**
 * Returns TanStack Query's options for an item of a table, with types that you name. The data is `null` if there is none.
 *
 * @example
 * declare const table: string; // A handle.
 * const options = tableItemOptions(aptos, { table, keyType: "address", valueType: "u64", key: alice.address });
 */
export function tableItemOptions<Key extends string, Value extends string, Abi extends ModuleAbi>(
  client: Connected,
  parameters: TableItemParameters<Key, Value, Abi>,
): QueryOptions<MoveValueOf<Value, Abi> | null> {
  const { table, keyType, valueType, key, abi, ledgerVersion = versionOf(table) } = parameters;
  const keyed = { table, keyType, valueType, key, ledgerVersion };
  const options = optionsFor(client, "tableItem", parameters, keyed, async ({ signal }) => {
    const item = { keyType, valueType, key };
    return (await getTableItem<Key, Value, Abi>(client, table, item, { abi, ledgerVersion, signal })) ?? null;
  });
  return { ...options, structuralSharing: keepUnchanged };
}

/**
 * Returns TanStack Query's options for an entry of a collection in a resource, as `getEntry` reads it. The data is `null`
 * if there is none.
 *
 * @example
 * declare const shop: { prices: HasEntries<string, bigint> }; // from getResource or resourceOptions
 * const options = entryOptions(aptos, shop.prices, "tea");
 */
export function entryOptions<Value = MoveValue, KeyInput = MoveInput>(
  client: Connected,
  collection: object & HasEntries<unknown, Value, KeyInput>,
  key: NoInfer<KeyInput>,
  parameters: AtVersion = {},
): QueryOptions<Value | null> {
  const { ledgerVersion = versionOf(collection) } = parameters;
  const options = optionsFor(
    client,
    "entry",
    parameters,
    { collection, key, ledgerVersion },
    async ({ signal }) => (await getEntry<Value, KeyInput>(client, collection, key, { ledgerVersion, signal })) ?? null,
  );
  return { ...options, structuralSharing: keepUnchanged };
}

/**
 * Returns TanStack Query's options for the name, symbol and decimals of a coin type, or of the fungible asset at an
 * address. For an unknown asset, the query's error has the code `not_found`.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const { symbol, decimals } = await new QueryClient().fetchQuery(assetMetadataOptions(aptos, asset));
 */
export function assetMetadataOptions(
  client: Connected,
  asset: AddressInput,
  parameters: AtVersion = {},
): QueryOptions<AssetMetadata> {
  const { ledgerVersion } = parameters;
  return optionsFor(client, "assetMetadata", parameters, { of: asset, ledgerVersion }, ({ signal }) =>
    getAssetMetadata(client, asset, { ledgerVersion, signal }),
  );
}

/**
 * Returns TanStack Query's options for an Aptos Name's owner, target and expiry. The data is `null` if it has never been
 * registered. To pay a name, use `recipientOptions`.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const record = await new QueryClient().fetchQuery(nameOptions(aptos, "alice.apt"));
 */
export function nameOptions(
  client: Connected,
  name: string,
  parameters: RouterParameter = {},
): QueryOptions<NameRecord | null> {
  const { router } = parameters;
  return optionsFor(
    client,
    "name",
    parameters,
    { name, router },
    async ({ signal }) => (await getName(client, name, { router, signal })) ?? null,
  );
}

/**
 * Returns TanStack Query's options for an account's primary name, such as `alice.apt`. The data is `null` if it has none.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const name = await new QueryClient().fetchQuery(primaryNameOptions(aptos, { owner: alice }));
 */
export function primaryNameOptions(client: Connected, parameters: PrimaryNameParameters): QueryOptions<string | null> {
  const { owner, router } = parameters;
  return optionsFor(
    client,
    "primaryName",
    parameters,
    { owner, router },
    async ({ signal }) => (await getPrimaryName(client, owner, { router, signal })) ?? null,
  );
}
