import type { Connected } from "../api/connection.js";
import type { NetworkName } from "../api/networks.js";
import { isCoinType } from "../api/reads.js";
import { type AddressInput, address } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { refuse } from "../errors.js";
import { formatType } from "../move/format-type.js";
import { parseType } from "../move/parse-type.js";

const EXPLORER = "https://explorer.aptoslabs.com";

/** What a link to the explorer shows. */
export type ExplorerPage =
  | {
      /** A hash, a version, or anything that has a hash, such as a receipt. */
      transaction: IntegerInput | { readonly hash: string };
    }
  | { account: AddressInput }
  | { object: AddressInput }
  | { asset: AddressInput }
  | { block: IntegerInput };

function transactionId(transaction: IntegerInput | { readonly hash: string }): string {
  const id = typeof transaction === "object" ? transaction?.hash : transaction;
  const [, digits] = /^(?:0x)?([\da-f]{64})$/i.exec(`${id}`) ?? [];
  if (digits) return `0x${digits.toLowerCase()}`;
  return /^\d+$/.test(`${id}`) ? `${toInteger(id)}` : refuse("a transaction's hash or version", transaction);
}

function pathOf(page: ExplorerPage): string {
  const kinds = Object.keys(page ?? {});
  if (kinds.length === 1) {
    if ("transaction" in page) return `txn/${transactionId(page.transaction)}`;
    if ("account" in page) return `account/${address(page.account)}`;
    if ("object" in page) return `object/${address(page.object)}`;
    if ("block" in page) return `block/${toInteger(page.block)}`;
    if ("asset" in page) {
      const { asset } = page;
      if (!isCoinType(asset)) return `fungible_asset/${address(asset)}`;
      return `coin/${encodeURI(formatType(parseType(asset)))}`;
    }
  }
  refuse("exactly one of transaction, account, object, asset and block", page);
}

/** A link to a page of the Aptos Explorer, on a network given by its name or as a client. It makes no request. */
export function explorerUrl(network: NetworkName | Connected, page: ExplorerPage): string {
  const name = typeof network === "string" ? network : network?.connection?.network;
  if (!/^(mainnet|testnet|devnet|local)$/.test(`${name}`)) {
    refuse("mainnet, testnet, devnet or local, or a client that was made with one as its network", network);
  }
  return `${EXPLORER}/${pathOf(page)}?network=${name}`;
}
