import type { AddressInput } from "../../bcs/address.js";
import { type BytesInput, toBytes, toHex } from "../../bcs/bytes.js";
import { addressColumn, flag, integer, nullable, text } from "../columns.js";
import { checkFilter, isAddress, isText } from "../filters.js";
import { defineTable } from "../table.js";

const PROCESSORS = ["account_restoration_processor"];

const multiKeys = defineTable("public_key_auth_keys", PROCESSORS, {
  auth_key: text,
  account_public_key: nullable(text),
  signature_type: text,
  is_public_key_used: flag,
  last_transaction_version: integer,
});

const accounts = defineTable("auth_key_account_addresses", PROCESSORS, {
  account_address: addressColumn,
  is_auth_key_used: flag,
  last_transaction_version: integer,
});

interface UnusedOption {
  /** Also returns keys that have never signed. Anyone can name a key that is not theirs, so it defaults to `false`. */
  includeUnused?: boolean;
}

/**
 * Creates the query for the multi-keys that hold a public key. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.publicKey - The key's bytes.
 * @param filter.keyType - The indexer's name for the kind of key. Defaults to `ed25519`.
 * @example
 * const rows = await getRows(aptos, multiKeysQuery({ publicKey: `0x${"ab".repeat(32)}` }));
 */
export function multiKeysQuery(filter: { publicKey: BytesInput; keyType?: string } & UnusedOption) {
  checkFilter("multiKeysQuery", filter, ["publicKey", "keyType", "includeUnused"]);
  const where = {
    public_key: { _eq: toHex(toBytes(filter.publicKey)) },
    public_key_type: isText(filter.keyType ?? "ed25519", "keyType"),
    is_public_key_used: filter.includeUnused ? undefined : { _eq: true },
  };
  return multiKeys(where, { auth_key: "asc" });
}

/**
 * Creates the query for the accounts that an authentication key controls. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.authKey - The authentication key.
 * @example
 * const rows = await getRows(aptos, authKeyAccountsQuery({ authKey: toAuthenticationKey(alice.publicKey) }));
 */
export function authKeyAccountsQuery(filter: { authKey: AddressInput } & UnusedOption) {
  checkFilter("authKeyAccountsQuery", filter, ["authKey", "includeUnused"]);
  const { authKey, includeUnused } = filter;
  const where = {
    auth_key: isAddress(authKey, "authKey"),
    is_auth_key_used: includeUnused ? undefined : { _eq: true },
  };
  return accounts(where, { account_address: "asc" });
}
