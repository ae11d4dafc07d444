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
      transaction:
        | IntegerInput
        | {
            /** The transaction's hash. */
            readonly hash: string;
          };
    }
  | {
      /** An account's address. */
      account: AddressInput;
    }
  | {
      /** An object's address. */
      object: AddressInput;
    }
  | {
      /** A coin type, or a fungible asset's address. */
      asset: AddressInput;
    }
  | {
      /** A block's height. */
      block: IntegerInput;
    };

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

/**
 * Returns the link to a page of the Aptos Explorer. It makes no request.
 *
 * @param network - A network's name, or a client that was created with one.
 * @throws `AptosError` with the code `invalid_argument` if the network has no name, or `page` does not have exactly one
 *   field.
 * @example
 * console.log(explorerUrl(aptos, { transaction: receipt }));
 * console.log(explorerUrl("testnet", { account: alice }));
 */
export function explorerUrl(network: NetworkName | Connected, page: ExplorerPage): string {
  const name = typeof network === "string" ? network : network?.connection?.network;
  if (!/^(mainnet|testnet|devnet|local)$/.test(`${name}`)) {
    refuse("mainnet, testnet, devnet or local, or a client that was made with one as its network", network);
  }
  return `${EXPLORER}/${pathOf(page)}?network=${name}`;
}
