import { getAuthenticationKey } from "../account/on-chain.js";
import { type PublicKeyInput, toAuthenticationKey } from "../account/public-key.js";
import type { Connected } from "../api/connection.js";
import { READ_ALIASES, READ_KINDS, type ReadOptions } from "../api/read-options.js";
import { getBalance, getSequenceNumber } from "../api/reads.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { LIST } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { call, checkList, optionOf, read } from "./calls.js";

/** The options of `findAccounts`. */
export interface FindAccountsOptions extends ReadOptions {
  /** More addresses to check, such as one that you noted or that an indexer returned. */
  candidates?: readonly AddressInput[] | undefined;
}

const ALIASES = { ...READ_ALIASES, candidates: "addresses|accounts" };

/**
 * Returns the accounts that a key controls now, each confirmed on chain. It checks the account in the chain's table of
 * rotations, the `candidates`, and the key's own address if that has sent a transaction or holds APT.
 *
 * The table does not hold every rotation, so an account can be missing. Keep a rotated account's address beside its
 * key.
 *
 * @param key - A public key, or an account that has one.
 * @example
 * const addresses = await findAccounts(aptos, alice.publicKey);
 */
export async function findAccounts(
  client: Connected,
  key: PublicKeyInput,
  findOptions: FindAccountsOptions = {},
): Promise<Address[]> {
  checkOptions("findAccounts", findOptions, { ...READ_KINDS, candidates: LIST }, { aliases: ALIASES });
  const { candidates = [], ...options } = findOptions;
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
