import type { Connected } from "../api/connection.js";
import { type HttpReply, jsonOf } from "../api/http.js";
import { checkReadOptions, type ReadOptions } from "../api/read-options.js";
import { type Address, type AddressInput, address, paddedAddress } from "../bcs/address.js";
import { ApiError } from "../errors.js";
import { matching, readShape } from "../internal/shape.js";

const ACCOUNT = { authentication_key: matching(/^0x[\da-f]{1,64}$/i, "an authentication key") };

function authenticationKeyIn(reply: HttpReply): Address {
  return paddedAddress(readShape(ACCOUNT, jsonOf(reply)).authentication_key);
}

/**
 * Reads the authentication key that the chain holds for an account. It equals the address until the key is rotated,
 * also for an account that was never used.
 *
 * @throws `AptosError` with the code `invalid_address` for a bad address, and the node's error if it cannot be read.
 * @example
 * const current = await getAuthenticationKey(aptos, alice);
 * console.log("This key controls the account:", current === toAuthenticationKey(alice.publicKey));
 */
export async function getAuthenticationKey(
  { connection }: Connected,
  account: AddressInput,
  options: ReadOptions = {},
): Promise<Address> {
  checkReadOptions("getAuthenticationKey", options);
  const owner = address(account);
  const params = { address: owner, ledger_version: options.ledgerVersion, signal: options.signal };
  try {
    return (await connection.request("getAccount", params, { parse: authenticationKeyIn })).value;
  } catch (error) {
    if (error instanceof ApiError && error.error_code === "account_not_found") return owner;
    throw error;
  }
}
