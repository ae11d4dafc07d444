import type { Connected } from "../api/connection.js";
import { checkReadOptions, type ReadOptions } from "../api/read-options.js";
import { isCoinType } from "../api/reads.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { decodeText } from "../bcs/text.js";
import { formatType } from "../move/format-type.js";
import { parseType } from "../move/parse-type.js";
import { BYTES, call, explainAbort, layouts, OBJECT, optionOf, read, STRING } from "./calls.js";

const METADATA = "0x1::fungible_asset::Metadata";
const METADATA_OBJECT = `0x1::object::Object<${METADATA}>`;
const METADATA_LAYOUT = layouts("fungible_asset", {
  Metadata: { name: STRING, symbol: STRING, decimals: "u8", icon_uri: STRING, project_uri: STRING },
});
const TYPE_INFO_LAYOUT = layouts("type_info", {
  TypeInfo: { account_address: "address", module_name: BYTES, struct_name: BYTES },
});

/** What an asset's creator says about it. Anyone can use any name: only the address or coin type identifies an asset. */
export interface AssetMetadata {
  /** Its full name, such as `Aptos Coin`. */
  name: string;
  /** Its short name, such as `APT`. */
  symbol: string;
  /** How many decimal places it has. Pass this to `parseUnits` and `formatUnits`. */
  decimals: number;
  /** The URL of its icon. It is empty if there is none, as for every coin type. */
  iconUri: string;
  /** The URL of its website. It is empty if there is none, as for every coin type. */
  projectUri: string;
}

type MetadataFields = Pick<AssetMetadata, "name" | "symbol" | "decimals"> & { icon_uri: string; project_uri: string };
type TypeInfo = { account_address: Address; module_name: Uint8Array; struct_name: Uint8Array };

function explainMissing(asset: AddressInput): (error: unknown) => never {
  const subject = isCoinType(asset) ? `coin ${formatType(parseType(asset))}` : `fungible asset at ${address(asset)}`;
  return explainAbort(`There is no ${subject}. Check it and the network`);
}

async function readCoin<T>(client: Connected, coinType: string, name: string, returns: string, options?: ReadOptions) {
  const missing = explainMissing(coinType);
  return (await read<[T]>(client, call(`0x1::coin::${name}`, [], [coinType]), [returns], options).catch(missing))[0];
}

/**
 * Returns the name, symbol and decimals of a coin type, or of the fungible asset at an address.
 *
 * @throws `AptosError` with the code `not_found` if there is no such asset on this network.
 * @example
 * const { symbol, decimals } = await getAssetMetadata(aptos, asset);
 * console.log(formatUnits(await aptos.getBalance(alice, asset), decimals), symbol);
 */
export async function getAssetMetadata(
  client: Connected,
  asset: AddressInput,
  options?: ReadOptions,
): Promise<AssetMetadata> {
  checkReadOptions("getAssetMetadata", options);
  if (isCoinType(asset)) {
    const [name, symbol, decimals] = await Promise.all([
      readCoin<string>(client, asset, "name", STRING, options),
      readCoin<string>(client, asset, "symbol", STRING, options),
      readCoin<number>(client, asset, "decimals", "u8", options),
    ]);
    return { name, symbol, decimals, iconUri: "", projectUri: "" };
  }
  const missing = explainMissing(asset);
  const metadataOf = { ...call("0x1::fungible_asset::metadata", [[OBJECT, asset]], [METADATA]), abi: METADATA_LAYOUT };
  const [fields] = await read<[MetadataFields]>(client, metadataOf, [METADATA], options).catch(missing);
  const { icon_uri: iconUri, project_uri: projectUri, ...rest } = fields;
  return { ...rest, iconUri, projectUri };
}

/**
 * Returns how much of a coin or a fungible asset exists, in its smallest unit, or `null` if the chain keeps no count.
 *
 * @throws `AptosError` with the code `not_found` if there is no such asset on this network.
 * @example
 * const octas = await getAssetSupply(aptos, APT_COIN);
 */
export async function getAssetSupply(
  client: Connected,
  asset: AddressInput,
  options?: ReadOptions,
): Promise<bigint | null> {
  checkReadOptions("getAssetSupply", options);
  const returns = optionOf("u128");
  if (isCoinType(asset)) return readCoin(client, asset, "supply", returns, options);
  const missing = explainMissing(asset);
  // fungible_asset::supply aborts for an asset that has a supply hook. This one serves both kinds.
  const supplyOf = call("0x1::dispatchable_fungible_asset::derived_supply", [[OBJECT, asset]], [METADATA]);
  return (await read<[bigint | null]>(client, supplyOf, [returns], options).catch(missing))[0];
}

/**
 * Returns the coin type that a fungible asset is paired with, or `null` if it has none. `pairedAssetAddress` goes the
 * other way.
 *
 * @throws `AptosError` with the code `not_found` if there is no such asset on this network.
 * @example
 * const coinType = await getPairedCoinType(aptos, APT_ASSET); // "0x1::aptos_coin::AptosCoin"
 */
export async function getPairedCoinType(
  client: Connected,
  asset: AddressInput,
  options?: ReadOptions,
): Promise<string | null> {
  checkReadOptions("getPairedCoinType", options);
  const missing = explainMissing(address(asset));
  const coinOf = { ...call("0x1::coin::paired_coin", [[METADATA_OBJECT, asset]]), abi: TYPE_INFO_LAYOUT };
  const returns = [optionOf("0x1::type_info::TypeInfo")];
  const [coin] = await read<[TypeInfo | null]>(client, coinOf, returns, options).catch(missing);
  if (!coin) return null;
  const names = [coin.module_name, coin.struct_name].map((name) => decodeText(name));
  return formatType(parseType([coin.account_address, ...names].join("::")));
}
