import type { AddressInput } from "../../bcs/address.js";
import { type BytesInput, toBytes, toHex } from "../../bcs/bytes.js";
import { addressColumn, flag, integer, nullable, text } from "../columns.js";
import { isAddress, isText } from "../filters.js";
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
  /** Anyone can name a key that is not theirs, so by default only keys that have signed count. */
  includeUnused?: boolean;
}

/** The multi-keys that hold a public key. `keyType` is the indexer's name for its kind. Default: `ed25519`. */
export function multiKeysQuery(filter: { publicKey: BytesInput; keyType?: string } & UnusedOption) {
  const where = {
    public_key: { _eq: toHex(toBytes(filter.publicKey)) },
    public_key_type: isText(filter.keyType ?? "ed25519", "keyType"),
    is_public_key_used: filter.includeUnused ? undefined : { _eq: true },
  };
  return multiKeys(where, { auth_key: "asc" });
}

/** The accounts that an authentication key controls. */
export function authKeyAccountsQuery({ authKey, includeUnused }: { authKey: AddressInput } & UnusedOption) {
  const where = {
    auth_key: isAddress(authKey, "authKey"),
    is_auth_key_used: includeUnused ? undefined : { _eq: true },
  };
  return accounts(where, { account_address: "asc" });
}
