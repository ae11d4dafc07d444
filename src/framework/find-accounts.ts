import { getAuthenticationKey } from "../account/on-chain.js";
import { type PublicKeyInput, toAuthenticationKey } from "../account/public-key.js";
import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import { getBalance, getSequenceNumber } from "../api/reads.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { call, checkList, optionOf, read } from "./calls.js";

/** The options of `findAccounts`. */
export interface FindAccountsOptions extends ReadOptions {
  /** More addresses to check, such as one that you noted or that an indexer gave. */
  candidates?: readonly AddressInput[] | undefined;
}

/**
 * The accounts that a key controls now, each confirmed on chain: the one in the chain's table of rotations, any of
 * the `candidates`, and the key's own address if that has sent a transaction or holds APT.
 */
export async function findAccounts(
  client: Connected,
  key: PublicKeyInput,
  { candidates = [], ...options }: FindAccountsOptions = {},
): Promise<Address[]> {
  const own = toAuthenticationKey(key);
  const given = checkList("candidates", candidates).map((candidate) => address(candidate));
  const lookUp = call("0x1::account::originating_address", [["address", own]]);
  const [[listed], sent, balance] = await Promise.all([
    read<[Address | null]>(client, lookUp, [optionOf("address")], options),
    getSequenceNumber(client.connection, own, options),
    getBalance(client.connection, own, undefined, options),
  ]);
  // The chain answers for every address as if it were an account, so the key's own counts only once it is in use.
  const possible = new Set([...(listed ? [listed] : []), ...given, ...(sent || balance ? [own] : [])]);
  const found: Address[] = [];
  // The table keeps stale entries.
  for (const account of possible) {
    if ((await getAuthenticationKey(client, account, options)) === own) found.push(account);
  }
  return found;
}
