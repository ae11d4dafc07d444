// The indexer files a coin under its type, and the address of its paired asset does not reveal that type.
import type { Connected, Connection } from "../api/connection.js";
import type { Address } from "../bcs/address.js";
import { longAddress } from "../bcs/address.js";
import { decodeText } from "../bcs/text.js";
import { hasCode } from "../errors.js";
import { readShape } from "../internal/shape.js";
import { APT_ASSET } from "../move/derived-addresses.js";
import { addressField, bytesField } from "../move/json-fields.js";
import { undefinedIfAbsent } from "../reading/state/absent.js";
import { readRowPages } from "./pages.js";
import { assetMetadataQuery } from "./queries/assets.js";
import type { IndexerQuery } from "./table.js";

const PAIRED_COIN = {
  data: { type: { account_address: addressField, module_name: bytesField, struct_name: bytesField } },
};

/** Returns the coin type that an asset is paired with, if any. The struct's name includes its type arguments. */
async function readPairedCoin({ rest }: Connection, address: Address, signal: AbortSignal | undefined) {
  const params = { address, resource_type: "0x1::coin::PairedCoinType", signal };
  const resource = await rest.getAccountResource(params).catch(undefinedIfAbsent);
  if (!resource) return undefined;
  const { account_address, module_name, struct_name } = readShape(PAIRED_COIN, resource).data.type;
  return `${account_address}::${decodeText(module_name)}::${decodeText(struct_name)}`;
}

/** Every paired asset is created by APT's own object. */
async function isListedAsPaired(client: Connected, asset: Address, signal: AbortSignal | undefined): Promise<boolean> {
  try {
    const { value } = await readRowPages(client, assetMetadataQuery({ asset }), { limit: 1, signal }).next();
    return value?.items[0]?.creator_address === longAddress(APT_ASSET);
  } catch (error) {
    if (hasCode(error, "invalid_reply")) return false;
    throw error;
  }
}

/** If a query names a coin by its paired address, returns the query that names it by its type. */
export async function withCoinType<Query extends IndexerQuery>(
  client: Connected,
  query: Query,
  signal: AbortSignal | undefined,
): Promise<Query> {
  const { ifCoin } = query;
  if (!ifCoin) return query;
  try {
    const coinType = await readPairedCoin(client.connection, ifCoin.asset, signal);
    return coinType ? { ...query, where: ifCoin.where(coinType) } : query;
  } catch (error) {
    // A query of any other asset needs only the indexer, and must not fail because the node does.
    if (await isListedAsPaired(client, ifCoin.asset, signal)) throw error;
    return query;
  }
}
