import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import { type Address, type AddressInput, address, paddedAddress } from "../bcs/address.js";
import { type ApiError, refuse } from "../errors.js";

/** The authentication key that the chain holds for an account. One that was never used has its own address. */
export async function getAuthenticationKey(
  { connection }: Connected,
  account: AddressInput,
  { signal, ledgerVersion }: ReadOptions = {},
): Promise<Address> {
  const owner = address(account);
  try {
    const reply = await connection.rest.getAccount({ address: owner, ledger_version: ledgerVersion, signal });
    const key = reply?.authentication_key;
    return /^0x[\da-f]{1,64}$/i.test(key) ? paddedAddress(key) : refuse("an authentication key", key, "invalid_reply");
  } catch (error) {
    if ((error as ApiError).error_code === "account_not_found") return owner;
    throw error;
  }
}
