// What all rows of a run have in common, and the columns that could say otherwise.

import { isCoinType } from "../../api/reads.js";
import { describe } from "../../errors.js";
import {
  type Address,
  APT_ASSET,
  APT_COIN,
  address,
  type Client,
  type FunctionCall,
  formatType,
  formatUnits,
  getAssetMetadata,
  parseType,
  type Signer,
  transfer,
} from "../../index.js";
import { UsageError } from "../command.js";
import { holdsAddress } from "./cells.js";

export interface Asset {
  /** A coin type or a fungible asset's address. APT has none, so that all of its names make the same payment. */
  id: string | undefined;
  symbol: string;
  decimals: number;
}

export interface Terms {
  client: Client;
  payer: Signer;
  asset: Asset;
  chainId: number;
}

export interface Row {
  line: number;
  id: string;
  to: Address;
  amount: bigint;
  /** What the list itself says of the row, if that is that it was paid or may have been. */
  claim?: "paid" | "unknown" | undefined;
}

export const APT: Asset = { id: undefined, symbol: "APT", decimals: 8 };
const APT_NAMES = ["apt", APT_COIN.toLowerCase(), APT_ASSET];
const NETWORK_NAMES: Record<number, string> = { 1: "mainnet", 2: "testnet", 4: "local" };

export const payloadOf = ({ to, amount }: Row, asset: Asset): FunctionCall => transfer({ to, amount, asset: asset.id });
export const sumOf = (rows: Row[]): bigint => rows.reduce((sum, { amount }) => sum + amount, 0n);
export const showAmount = (amount: bigint, asset: Asset): string =>
  `${formatUnits(amount, asset.decimals)} ${asset.symbol}`;

export function networkOf({ client, chainId }: Terms): string | undefined {
  return client.connection.network ?? NETWORK_NAMES[chainId];
}

/** An address or a coin type in its one form. */
function canonical(text: string): string | undefined {
  try {
    return isCoinType(text) ? formatType(parseType(text)) : address(text);
  } catch {
    return undefined;
  }
}

export async function findAsset(client: Client, given = "APT"): Promise<Asset> {
  const id = canonical(given);
  if (given.toLowerCase() === "apt" || id === APT_COIN || id === APT_ASSET) return APT;
  if (id === undefined) {
    throw new UsageError(
      `--asset takes a fungible asset's address or a coin type, got ${describe(given)}. Anybody can use any symbol`,
    );
  }
  const { symbol, decimals } = await getAssetMetadata(client, id);
  return { id, symbol, decimals };
}

/** Says how a cell disagrees with what would be paid, if it does. */
export type ColumnCheck = (cell: string, to: string) => string | undefined;

function isOtherAddress(cell: string, own: string): boolean {
  return holdsAddress(cell) && /^(0x)?[\da-f]{1,64}$/i.test(cell) && address(cell, { pad: true }) !== canonical(own);
}

/** A column that would decide what is paid, or where, must agree with the run. `name` is from `columnName`. */
export function checkOfColumn(name: string, terms: Terms): ColumnCheck | undefined {
  const { asset, payer, chainId } = terms;
  if (/^(asset|coin|token|currency|ccy|symbol|ticker|denom|unit)(type|id|code|symbol|address)?$/.test(name)) {
    const names = asset.id ? [asset.symbol.toLowerCase(), asset.id.toLowerCase()] : APT_NAMES;
    const isAsset = (cell: string) =>
      names.includes((/^0x/i.test(cell) ? (canonical(cell) ?? "") : cell).toLowerCase());
    return (cell) => (isAsset(cell) ? undefined : `this run pays ${asset.symbol}. Give each asset a list and --asset`);
  }
  if (/^(network|chain|chainid|blockchain)$/.test(name)) {
    const names = ["", "apt", networkOf(terms), `${chainId}`];
    const isNetwork = (cell: string) => names.includes(cell.toLowerCase().replace(/^aptos\W*/, ""));
    return (cell) => (isNetwork(cell) ? undefined : `this run pays on Aptos ${networkOf(terms) ?? chainId}`);
  }
  if (/^(from|sender|payer|source)(address|account|wallet)?$/.test(name)) {
    return (cell) => (isOtherAddress(cell, payer.address) ? `this run pays from ${payer.address}` : undefined);
  }
  if (/^(to|recipient|receiver|payee|beneficiary|destination)?(wallet)?(address)?$/.test(name) && name) {
    return (cell, to) => (isOtherAddress(cell, to) ? "the column to has another address" : undefined);
  }
}
