import { openAccount } from "../account/open-account.js";
import type { SingleScheme } from "../account/public-key.js";
import type { Account } from "../account/signer.js";
import { type Address, address } from "../bcs/address.js";
import { fail } from "../errors.js";

/** All that it takes to open the same account again. A key alone names neither its scheme nor a rotated address. */
export interface KeyRecord {
  /** AIP-80 text. */
  privateKey: string;
  scheme: SingleScheme;
  address: Address;
}

export function toKeyRecord(account: Account): KeyRecord {
  if (typeof account?.exportPrivateKey !== "function") {
    fail("invalid_argument", "Expected an account that holds its private key, such as one from openAccount");
  }
  const record = {
    privateKey: account.exportPrivateKey(),
    scheme: account.publicKey.scheme as SingleScheme,
    address: address(account),
  };
  // What cannot be opened again must not look as if it had been saved.
  fromKeyRecord(record);
  return record;
}

export function fromKeyRecord({ privateKey, scheme, address }: KeyRecord): Account {
  return openAccount(privateKey, { scheme, address });
}
