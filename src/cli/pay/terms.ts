// What all rows of a run have in common, and the columns that could say otherwise.

import {
  type Address,
  APT_ASSET,
  APT_COIN,
  address,
  type Client,
  type FunctionCall,
  type Signer,
  transfer,
} from "../../index.js";
import { type Asset, canonical } from "../asset.js";
import { holdsAddress } from "./cells.js";

export interface Terms {
  client: Client;
  payer: Signer;
  asset: Asset;
  chainId: number;
  /** What goes in front of each id. It may be empty. */
  idPrefix: string;
}

export interface Row {
  line: number;
  /** The idempotency key, which is the list's id behind any `--id-prefix`. */
  id: string;
  to: Address;
  /** The recipient as the list has it, if that is with fewer than 64 digits. */
  shortTo?: string | undefined;
  amount: bigint;
  /** What the list itself says of the row, if that is that it was paid or may have been. */
  claim?: "paid" | "unknown" | undefined;
  /** The cells of the list's other columns, as the results show them. As bytes they stay out of the heap. */
  otherCells?: Uint8Array | undefined;
}

const APT_NAMES = ["apt", APT_COIN.toLowerCase(), APT_ASSET];
export const STATUS_COLUMN = /^(pay(ment|out)?)?status$/;
const HELD_BACK = /^((on )?hold|held|do not pay|don['’]t pay|cancell?ed|void|rejected|excluded?|skip)$/i;
const NETWORK_NAMES: Record<number, string> = { 1: "mainnet", 2: "testnet", 4: "local" };

export const payloadOf = ({ to, amount }: Row, asset: Asset): FunctionCall => transfer({ to, amount, asset: asset.id });
export const sumOf = (rows: Row[]): bigint => rows.reduce((sum, { amount }) => sum + amount, 0n);
/** The id as the list has it. */
export const listedId = ({ id }: Row, { idPrefix }: Terms): string => id.slice(idPrefix.length);

export function networkOf({ client, chainId }: Terms): string | undefined {
  return client.connection.network ?? NETWORK_NAMES[chainId];
}

/** Says how a cell disagrees with what would be paid, if it does. */
export type ColumnCheck = (cell: string, to: string) => string | undefined;

function isOtherAddress(cell: string, own: string): boolean {
  return holdsAddress(cell) && /^(0x)?[\da-f]{1,64}$/i.test(cell) && address(cell, { pad: true }) !== canonical(own);
}

/** A column that would decide what is paid, or where, must agree with the run. `name` is from `columnName`. */
export function checkOfColumn(name: string, terms: Terms, isRecipientNamed: boolean): ColumnCheck | undefined {
  const { asset, payer, chainId } = terms;
  if (
    /^(pay(ment|out)?|salary)?(asset|coin|token|currency|ccy|symbol|ticker|denom|unit|währung|devise|moneda|valuta)(type|id|code|symbol|address)?$/.test(
      name,
    )
  ) {
    const names = asset.id ? [asset.symbol.toLowerCase(), asset.id.toLowerCase()] : APT_NAMES;
    const isAsset = (cell: string) =>
      names.includes((/^0x/i.test(cell) ? (canonical(cell) ?? "") : cell).toLowerCase());
    return (cell) => (isAsset(cell) ? undefined : `this run pays ${asset.symbol}. Give each asset a list and --asset`);
  }
  if (STATUS_COLUMN.test(name)) {
    return (cell) => (HELD_BACK.test(cell) ? "this run would pay the row. Remove it, or clear that cell" : undefined);
  }
  if (/^(network|chain|chainid|blockchain)$/.test(name)) {
    const names = ["", "apt", networkOf(terms), `${chainId}`];
    const isNetwork = (cell: string) => names.includes(cell.toLowerCase().replace(/^aptos\W*/, ""));
    return (cell) => (isNetwork(cell) ? undefined : `this run pays on Aptos ${networkOf(terms) ?? chainId}`);
  }
  if (/^(from|sender|payer|source)(address|account|wallet)?$/.test(name)) {
    return (cell) => (isOtherAddress(cell, payer.address) ? `this run pays from ${payer.address}` : undefined);
  }
  if (
    !isRecipientNamed &&
    /^(to|recipient|receiver|payee|beneficiary|destination)?(wallet)?(address)?$/.test(name) &&
    name
  ) {
    return (cell, to) => (isOtherAddress(cell, to) ? "the column to has another address" : undefined);
  }
}
