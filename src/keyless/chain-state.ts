// What the chain checks a keyless signature against. The fields have their Move names.

import { sha3_256 } from "@noble/hashes/sha3.js";
import type { KeylessKey } from "../account/schemes.js";
import type { Connected } from "../api/connection.js";
import type { HttpReply } from "../api/http.js";
import type { ReadOptions } from "../api/read-options.js";
import { ACCEPT_BCS } from "../api/rest.js";
import type { Address } from "../bcs/address.js";
import { type Hex, toHex } from "../bcs/bytes.js";
import { type Codec, decode, encode, type Output } from "../bcs/codec.js";
import { option, vector } from "../bcs/containers.js";
import { u16, u32, u64 } from "../bcs/integers.js";
import { struct } from "../bcs/records.js";
import { bytes, string } from "../bcs/scalars.js";
import { decodeText, encodeText } from "../bcs/text.js";
import { fail } from "../errors.js";
import { undefinedIfAbsent } from "../reading/state/absent.js";

export const CONFIGURATION = "0x1::keyless_account::Configuration";
export const VERIFICATION_KEY = "0x1::keyless_account::Groth16VerificationKey";
export const PATCHED_JWKS = "0x1::jwks::PatchedJWKs";
export const FEDERATED_JWKS = "0x1::jwks::FederatedJWKs";
const RSA_JWK = "0x1::jwks::RSA_JWK";

const configuration = struct({
  override_aud_vals: vector(string),
  max_signatures_per_txn: u16,
  max_exp_horizon_secs: u64,
  training_wheels_pubkey: option(bytes),
  max_commited_epk_bytes: u16,
  max_iss_val_bytes: u16,
  max_extra_field_bytes: u16,
  max_jwt_header_b64_bytes: u32,
});
const verificationKey = struct({
  alpha_g1: bytes,
  beta_g2: bytes,
  gamma_g2: bytes,
  delta_g2: bytes,
  gamma_abc_g1: vector(bytes),
});
const anyJwk = struct({ variant: struct({ type_name: string, data: bytes }) });
export const jwkSet = struct({
  jwks: struct({ entries: vector(struct({ issuer: bytes, version: u64, jwks: vector(anyJwk) })) }),
});
const rsaJwk = struct({ kid: string, kty: string, alg: string, e: string, n: string });

export type Configuration = Output<typeof configuration>;
export type VerificationKey = Output<typeof verificationKey>;
export type JwkSet = Output<typeof jwkSet>;

/** One of an issuer's signing keys, as the chain holds it. */
export interface IssuerKey {
  /** The `iss` of the tokens that it signs. */
  issuer: string;
  /** The key's id, which a token's header names. */
  kid: string;
  /** The key's type: `RSA`. */
  kty: string;
  /** Its algorithm, such as `RS256`. */
  alg: string;
  /** The RSA exponent, in base64url. */
  e: string;
  /** The RSA modulus, in base64url. */
  n: string;
}

export interface KeylessState {
  /** The chain's time in seconds. */
  time: number;
  configuration: Configuration;
  /** A new local network has none. */
  verificationKey: VerificationKey | undefined;
  /** The keys that the validators hold at 0x1, or that a federated account has installed. */
  keysAt(owner: Address): IssuerKey[];
}

/** The RSA keys of a set, which are the only ones that sign. */
export function issuerKeys(set: JwkSet | undefined): IssuerKey[] {
  return (set?.jwks.entries ?? []).flatMap(({ issuer, jwks }) =>
    jwks
      .filter(({ variant }) => variant.type_name === RSA_JWK)
      .map(({ variant }) => ({ issuer: decodeText(issuer), ...decode(rsaJwk, variant.data) })),
  );
}

/** The value of an `AllProvidersJWKs` resource that holds these keys. */
export function toJwkSet(keys: readonly IssuerKey[]): JwkSet {
  const entries = [...new Set(keys.map(({ issuer }) => issuer))].map((issuer) => ({
    issuer: encodeText(issuer),
    version: 0n,
    jwks: keys
      .filter((key) => key.issuer === issuer)
      .map((key) => ({ variant: { type_name: RSA_JWK, data: encode(rsaJwk, key) } })),
  }));
  return { jwks: { entries } };
}

/** Names a verification key, so that a stored proof can tell when it has changed. */
export function fingerprintOf(key: VerificationKey): Hex {
  return toHex(sha3_256(encode(verificationKey, key)));
}

async function readResource<T>(
  { connection }: Connected,
  address: Address,
  resource_type: string,
  codec: Pick<Codec<T>, "read">,
  { signal, ledgerVersion }: ReadOptions,
): Promise<T | undefined> {
  const params = { address, resource_type, ledger_version: ledgerVersion, signal };
  function parse({ bytes }: HttpReply): T {
    try {
      return decode(codec, bytes);
    } catch (error) {
      fail("invalid_reply", `The node's reply does not have the shape of ${resource_type}`, error);
    }
  }
  const reply = await connection
    .request("getAccountResource", params, { headers: ACCEPT_BCS, parse })
    .catch(undefinedIfAbsent);
  return reply?.value;
}

export function jwkSetType(owner: Address): string {
  return owner === "0x1" ? PATCHED_JWKS : FEDERATED_JWKS;
}

export async function readIssuerKeys(client: Connected, owner: Address, options: ReadOptions): Promise<IssuerKey[]> {
  return issuerKeys(await readResource(client, owner, jwkSetType(owner), jwkSet, options));
}

/** Where the chain looks for the keys of this account's issuer, in order. */
export function keyOwnersOf(key: KeylessKey): Address[] {
  return key.type === "FederatedKeyless" ? ["0x1", key.jwkAddress] : ["0x1"];
}

/** Reads it again each time: a key that has left the chain must stop counting at once. */
export async function readKeylessState(
  client: Connected,
  keyOwners: readonly Address[],
  signal: AbortSignal | undefined,
): Promise<KeylessState> {
  const readKeys = async (owner: Address) => [owner, await readIssuerKeys(client, owner, { signal })] as const;
  const [{ time }, settings, key, keys] = await Promise.all([
    client.connection.readLedger(signal),
    readResource(client, "0x1", CONFIGURATION, configuration, { signal }),
    readResource(client, "0x1", VERIFICATION_KEY, verificationKey, { signal }),
    Promise.all([...new Set(keyOwners)].map(readKeys)).then((entries) => new Map(entries)),
  ]);
  return {
    time,
    configuration: settings ?? fail("unsupported", "This network has no keyless accounts"),
    verificationKey: key,
    keysAt: (owner) => keys.get(owner) ?? [],
  };
}
