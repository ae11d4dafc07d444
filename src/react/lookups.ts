import type { UseQueryResult } from "@tanstack/react-query";
import type { AddressInput } from "../bcs/address.js";
import type { AssetMetadata } from "../framework/assets.js";
import type { NameRecord } from "../framework/name-reads.js";
import type { ModuleAbi } from "../move/abi.js";
import type { HasEntries, MoveValueOf } from "../move/typed-value.js";
import type { MoveInput, MoveValue } from "../move/value-codec.js";
import {
  assetMetadataOptions,
  entryOptions,
  nameOptions,
  type PrimaryNameParameters,
  primaryNameOptions,
  type RouterParameter,
  type TableItemParameters,
  tableItemOptions,
} from "../query/lookups.js";
import type { AtVersion } from "../query/options.js";
import { type ViewCalls, type Views, viewsOptions } from "../query/views.js";
import { type OwnerOptional, type QueryParameter, useOwner, useRead } from "./use-read.js";

/**
 * Calls several view functions at one ledger version, so that their results agree with each other. The query waits while
 * `calls` is `undefined`. If one call fails, that is its `error`.
 *
 * @example
 * function Lead({ a, b }: { a: Address; b: Address }) {
 *   const countOf = (owner: Address) => ({ abi, function: "0xcafe::counter::get", args: [owner] }) as const;
 *   const { data } = useViews([countOf(a), countOf(b)]);
 *   return data && <p>{`${data.results[0][0] - data.results[1][0]}`}</p>;
 * }
 */
export function useViews<const Calls extends ViewCalls, Selected = Views<Calls>>(
  calls: Calls | undefined,
  parameters: AtVersion & QueryParameter<NoInfer<Views<Calls>>, Selected> = {},
): UseQueryResult<Selected> {
  return useRead((client) => (calls ? viewsOptions<Calls>(client, calls, parameters) : undefined), parameters);
}

/**
 * Reads an entry of a table or another collection in a resource. Its data is `null` if there is none. The query waits
 * while `collection` or `key` is `undefined`.
 *
 * @param collection - A field of `useResource`'s data, and not a copy of it.
 * @example
 * function Price({ prices }: { prices: HasEntries<string, bigint> | undefined }) {
 *   return <p>{useEntry(prices, "tea").data?.toString()}</p>;
 * }
 */
export function useEntry<Value = MoveValue, KeyInput = MoveInput, Selected = Value | null>(
  collection: (object & HasEntries<unknown, Value, KeyInput>) | undefined,
  key: NoInfer<KeyInput> | undefined,
  parameters: AtVersion & QueryParameter<NoInfer<Value> | null, Selected> = {},
): UseQueryResult<Selected> {
  return useRead(
    (client) =>
      collection && key !== undefined ? entryOptions<Value, KeyInput>(client, collection, key, parameters) : undefined,
    parameters,
  );
}

/**
 * Reads an item of a table by its handle, with types that you name. Its data is `null` if there is none. The query waits
 * while `item` is `undefined`. For a table in a resource that you have read, `useEntry` needs no types.
 *
 * @example
 * function Points({ table }: { table: string }) {
 *   const { address } = useConnection();
 *   const { data } = useTableItem(address && { table, keyType: "address", valueType: "u64", key: address });
 *   return <p>{data?.toString()}</p>;
 * }
 */
export function useTableItem<
  Key extends string,
  Value extends string,
  Abi extends ModuleAbi,
  Selected = MoveValueOf<Value, Abi> | null,
>(
  item:
    | (TableItemParameters<Key, Value, Abi> & QueryParameter<NoInfer<MoveValueOf<Value, Abi>> | null, Selected>)
    | undefined,
): UseQueryResult<Selected> {
  return useRead((client) => (item ? tableItemOptions<Key, Value, Abi>(client, item) : undefined), item ?? {});
}

/**
 * Reads the name, symbol and decimals of a coin type, or of the fungible asset at an address. The query waits while
 * `asset` is `undefined`. For an unknown asset, `error` has the code `not_found`.
 *
 * @example
 * function Amount({ asset, amount }: { asset: Address; amount: bigint }) {
 *   const { data } = useAssetMetadata(asset);
 *   return data && <p>{`${formatUnits(amount, data.decimals)} ${data.symbol}`}</p>;
 * }
 */
export function useAssetMetadata<Selected = AssetMetadata>(
  asset: AddressInput | undefined,
  parameters: AtVersion & QueryParameter<AssetMetadata, Selected> = {},
): UseQueryResult<Selected> {
  return useRead((client) => (asset ? assetMetadataOptions(client, asset, parameters) : undefined), parameters);
}

/**
 * Reads an Aptos Name's owner, target and expiry. Its data is `null` if the name has never been registered. The query
 * waits while `name` is empty. To pay a name, use `useRecipient`.
 *
 * @example
 * function Owner({ name }: { name: string }) {
 *   return <p>{useName(name).data?.owner}</p>;
 * }
 */
export function useName<Selected = NameRecord | null>(
  name: string | undefined,
  parameters: RouterParameter & QueryParameter<NameRecord | null, Selected> = {},
): UseQueryResult<Selected> {
  return useRead((client) => (name ? nameOptions(client, name, parameters) : undefined), parameters);
}

/**
 * Reads an account's primary name, by default the connected account's. Its data is `null` if there is none. On a network
 * other than mainnet and testnet, `error` has the code `unsupported` unless `router` is given.
 *
 * @example
 * function Greeting() {
 *   return <p>Hello, {usePrimaryName().data ?? "friend"}</p>;
 * }
 */
export function usePrimaryName<Selected = string | null>(
  parameters: OwnerOptional<PrimaryNameParameters> & QueryParameter<string | null, Selected> = {},
): UseQueryResult<Selected> {
  const owner = useOwner("usePrimaryName", parameters);
  return useRead((client) => (owner ? primaryNameOptions(client, { ...parameters, owner }) : undefined), parameters);
}
