import { sha3_256 } from "@noble/hashes/sha3.js";
import type { Connected } from "../api/connection.js";
import { type Address, address } from "../bcs/address.js";
import { type Bytes, concat, type Hex } from "../bcs/bytes.js";
import { isBytes, refuse } from "../errors.js";

/** A sender's signature, with the fields that it may have changed before it signed. */
export interface Revision {
  readonly authenticator: Uint8Array;
  readonly maxGas: bigint;
  readonly gasPrice: bigint;
  readonly expiresAt: bigint;
}

/**
 * Anything that can sign for an account: a key, a group, a wallet, a device or a key service. Yours may give any
 * `Uint8Array`, and the SDK's give `Bytes`.
 */
export interface Signer<Given extends Uint8Array = Uint8Array> {
  readonly address: Address;
  /** Signs a transaction's signing message, and gives the BCS of an `AccountAuthenticator`. */
  authenticate(message: Uint8Array): Promise<Given>;
  /**
   * Is called in place of `authenticate` for a sender that signs first, and may change the gas and the expiry, as a
   * wallet does. The transaction that it really signed is the one that is submitted and followed.
   */
  revise?(message: Uint8Array): Promise<Revision>;
  /** How long a person may need to approve. A transaction's default life is longer by this much. */
  readonly secondsToSign?: number;
  /**
   * An authenticator of the same kind and size as a real one, with a signature that does not verify. A simulation
   * carries it, so that the node counts what the signature will cost.
   */
  placeholder?(): Given;
  /** Gas units that checking its signature may take, beyond what a simulation shows. */
  readonly extraGas?: number;
  /**
   * For a fee payer that signs and submits elsewhere, as a gas station does. It gets the bytes that the other parties
   * have signed, and gives the hash under which it submitted them.
   */
  relay?(transaction: Uint8Array, signal: AbortSignal): Promise<Hex>;
  /** Says why the node may have refused its signature in these signed bytes, since the node gives no reason. */
  explainRefusal?(client: Connected, transaction: Uint8Array): Promise<string | undefined>;
}

/** The authenticator that holds no key. Only a simulation takes it. */
export const NO_KEY: Bytes = Uint8Array.of(4);

/** The ways in which a key can stand for an account, in the order of their scheme bytes. */
export const SCHEMES = ["ed25519", "multi-ed25519", "single-key", "multi-key"] as const;
/** How an account's keys are hashed into its authentication key, and how its signatures are laid out. */
export type Scheme = (typeof SCHEMES)[number];

export function isScheme(value: unknown): value is Scheme {
  return SCHEMES.some((scheme) => scheme === value);
}

/** A public key under a scheme, as plain data. */
export interface PublicKey<Given extends Uint8Array = Uint8Array> {
  readonly scheme: Scheme;
  /** What the authentication key is hashed from. For `ed25519`, the 32 raw bytes. */
  readonly bytes: Given;
}

/** A signer with a known public key, which can also sign other things than transactions. */
export interface KeySigner<Given extends Uint8Array = Uint8Array> extends Signer<Given> {
  readonly publicKey: PublicKey<Given>;
  /** Signs bytes as they are, and gives the signature in its scheme's form. For `ed25519`, the 64 raw bytes. */
  sign(message: Uint8Array): Promise<Given>;
}

/** A signer whose private key is in this process. The key shows in no log and no JSON. */
export interface Account extends KeySigner<Bytes> {
  /** The private key as AIP-80 text. */
  exportPrivateKey(): string;
}

export function checkMessage(message: Uint8Array): Uint8Array {
  return isBytes(message) ? message : refuse("a message as bytes (for text, use utf8(text))", message);
}

/** It trusts the key to be well formed. `toAuthenticationKey` checks one that comes from outside. */
export function authenticationKey({ scheme, bytes }: PublicKey): Address {
  return address(sha3_256(concat([bytes, [SCHEMES.indexOf(scheme)]])));
}
