import { joinKey, type KeylessKey } from "../account/schemes.js";
import { authenticationKey, type PublicKey } from "../account/signer.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { type BytesInput, utf8 } from "../bcs/bytes.js";
import { fail, refuse } from "../errors.js";
import { ANY, type Kinds, TEXT } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { hashText, PACKED_BYTES, pack, poseidon, scalarBytes, toScalar } from "./poseidon.js";
import { type Jwt, parseJwt, secretBytes, textClaim } from "./secrets.js";

/** The circuit's limits, in bytes of UTF-8. */
export const MAX_AUDIENCE_BYTES = 120;
const MAX_ISSUER_BYTES = 120;
const MAX_UID_BYTES = 330;
const MAX_UID_KEY_BYTES = 30;

/** What decides a keyless address. A change in any of it, or in the token's `iss` or `aud`, means another account. */
export interface KeylessIdentity {
  /** The provider's ID token. */
  jwt: string;
  /** The 31 secret bytes that hide who owns the address. */
  pepper: BytesInput;
  /** The claim that names the user: `sub`, the default, or `email`. */
  uidKey?: string | undefined;
  /** For a federated account: where the issuer's keys are installed. Whoever holds that account controls this one. */
  jwkAddress?: AddressInput | undefined;
  /** The client id that the account was made with, when the token is from one of the chain's recovery services. */
  originalAudience?: string | undefined;
}

export const IDENTITY_KINDS: Kinds<KeylessIdentity> = {
  jwt: ANY,
  pepper: ANY,
  uidKey: ANY,
  jwkAddress: ANY,
  originalAudience: TEXT,
};
export const IDENTITY_ALIASES = {
  jwt: "(id)?token",
  pepper: "salt",
  uidKey: "uid|(uid|user|key)claim(name)?",
  jwkAddress: "(federated)?jwks?(addr|address|owner|account)|federated(address)?",
  originalAudience: "idcaud|overrideaud(ience|val)?",
};

/** An identity with its parts read. */
export interface Identity {
  jwt: Jwt;
  pepper: Uint8Array;
  uidKey: string;
  originalAudience: string | null;
  key: KeylessKey;
}

/** Provers take no other claim, so an address from one could take funds and never spend them. */
export function checkUidKey(uidKey = "sub"): string {
  return uidKey === "sub" || uidKey === "email" ? uidKey : refuse('"sub" or "email" as uidKey', uidKey);
}

export function uidOf(claims: Jwt["claims"], uidKey: string): string {
  const uid = textClaim(claims, uidKey);
  if (uidKey === "email" && claims.email_verified !== true && claims.email_verified !== "true") {
    fail("invalid_argument", "The provider has not verified this email, so it cannot own an account");
  }
  return uid;
}

export function commitmentOf(claims: Jwt["claims"], pepper: Uint8Array, uidKey: string, audience: string): Uint8Array {
  return scalarBytes(
    poseidon([
      toScalar(pepper),
      hashText(audience, MAX_AUDIENCE_BYTES, "The client id"),
      hashText(uidOf(claims, uidKey), MAX_UID_BYTES, "The user's id"),
      hashText(uidKey, MAX_UID_KEY_BYTES, "uidKey"),
    ]),
  );
}

export function readIdentity(options: KeylessIdentity): Identity {
  const jwt = parseJwt(options?.jwt);
  const { jwkAddress, originalAudience = null } = options;
  const uidKey = checkUidKey(options.uidKey);
  const pepper = secretBytes(options.pepper, PACKED_BYTES, "pepper");
  const issuer = textClaim(jwt.claims, "iss");
  // An address can be made for a longer issuer, but no proof can.
  pack(utf8(issuer), MAX_ISSUER_BYTES, "The issuer");
  const commitment = commitmentOf(jwt.claims, pepper, uidKey, originalAudience ?? textClaim(jwt.claims, "aud"));
  const key: KeylessKey =
    jwkAddress === undefined
      ? { type: "Keyless", issuer, commitment }
      : { type: "FederatedKeyless", jwkAddress: address(jwkAddress), issuer, commitment };
  return { jwt, pepper, uidKey, originalAudience, key };
}

export function toKeylessPublicKey(key: KeylessKey): PublicKey {
  return joinKey("single-key", { keys: [key], threshold: 1 });
}

/**
 * Returns the address of a keyless account. It makes no request, and does not check the token's signature, so the
 * result does not prove who a user is.
 *
 * @throws `AptosError` with the code `invalid_argument` if the token or the pepper is malformed, or if `uidKey` is
 * `email` and the provider has not verified it.
 * @example
 * declare const jwt: string, pepper: Uint8Array;
 * console.log(keylessAddress({ jwt, pepper }));
 */
export function keylessAddress(identity: KeylessIdentity): Address {
  // The options of `keylessAccount` are an identity too, with more fields.
  checkOptions("keylessAddress", identity, IDENTITY_KINDS, { aliases: IDENTITY_ALIASES, isRow: true });
  return authenticationKey(toKeylessPublicKey(readIdentity(identity).key));
}
