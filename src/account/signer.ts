import { sha3_256 } from "@noble/hashes/sha3.js";
import type { Connected } from "../api/connection.js";
import { type Address, address } from "../bcs/address.js";
import { type Bytes, concat, type Hex } from "../bcs/bytes.js";
import { isBytes, refuse } from "../errors.js";

/** A sender's signature, with the fields that it may have changed before it signed. */
export interface Revision {
  /** The BCS of the sender's `AccountAuthenticator`. */
  readonly authenticator: Uint8Array;
  /** The gas limit that was signed, in gas units. */
  readonly maxGas: bigint;
  /** The price that was signed, in octas for each gas unit. */
  readonly gasPrice: bigint;
  /** The expiry that was signed, in seconds since 1970. */
  readonly expiresAt: bigint;
}

/** How a signer is asked. */
export interface SigningOptions {
  /** Closes the prompt of a passkey. `send` passes its own to each signer that has `secondsToSign`. */
  readonly signal?: AbortSignal | undefined;
}

/**
 * Anything that can sign for an account: a key, a group, a wallet, a device or a key service. Your own may return any
 * `Uint8Array`, and the SDK's return `Bytes`.
 */
export interface Signer<Given extends Uint8Array = Uint8Array> {
  /** The account that it signs for. */
  readonly address: Address;
  /**
   * Signs a transaction's signing message, and resolves with the BCS of an `AccountAuthenticator`. `send` and
   * `signTransaction` call it for you. It signs whatever bytes it gets, so never pass it a stranger's.
   *
   * @example
   * const authenticator = await alice.authenticate(signingMessage(transaction));
   */
  authenticate(message: Uint8Array, options?: SigningOptions): Promise<Given>;
  /**
   * Is called in place of `authenticate` for a sender that signs first, and may change the gas and the expiry, as a
   * wallet does. The transaction that it really signed is the one that is submitted and followed.
   */
  revise?(message: Uint8Array): Promise<Revision>;
  /** How many seconds a person may need to approve. A transaction's default expiry is later by this much. */
  readonly secondsToSign?: number;
  /**
   * An authenticator of the same kind and size as a real one, with a signature that does not verify. A simulation
   * carries it, so that the node counts what the signature will cost.
   */
  placeholder?(): Given;
  /** Gas units that checking its signature may take, beyond what a simulation shows. */
  readonly extraGas?: number;
  /**
   * For a fee payer that signs and submits elsewhere, as a gas station does. It takes the bytes that the other parties
   * have signed, and resolves with the hash under which it submitted them. It may be called again with the same bytes.
   */
  relay?(transaction: Uint8Array, signal: AbortSignal): Promise<Hex>;
  /** For a fee payer: it declines a transaction that expires more seconds ahead than this. */
  readonly maxLifeSeconds?: number;
  /** Resolves with why the node may have rejected its signature in these signed bytes. The node does not say. */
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
  /** How the key is hashed into an authentication key. One Ed25519 key has another address under each scheme. */
  readonly scheme: Scheme;
  /** What the authentication key is hashed from. For `ed25519`, the 32 raw bytes. */
  readonly bytes: Given;
}

/** A signer with a known public key, which can also sign other things than transactions. */
export interface KeySigner<Given extends Uint8Array = Uint8Array> extends Signer<Given> {
  /** Its public key, which is safe to share. */
  readonly publicKey: PublicKey<Given>;
  /**
   * Signs bytes as they are, and resolves with the signature in its scheme's form: 64 raw bytes for `ed25519`. It signs
   * a transaction's bytes too, so use `signMessage` for bytes that someone else chose.
   *
   * @example
   * const signature = await alice.sign(utf8("I accept order 42"));
   */
  sign(message: Uint8Array, options?: SigningOptions): Promise<Given>;
}

/** A signer whose private key is in this process. The key shows in no log and no JSON. */
export interface Account extends KeySigner<Bytes> {
  /**
   * Returns the private key as AIP-80 text. Whoever has it controls the account, so never log it. The text holds
   * neither the scheme nor a rotated address; a key store keeps both.
   *
   * @example
   * declare function saveSecret(name: string, value: string): Promise<void>; // Your secret manager.
   * await saveSecret("alice", alice.exportPrivateKey());
   */
  exportPrivateKey(): string;
}

/** Only a signer that asks a person has a prompt to close, so no other is given the signal. */
export function askToAuthenticate(signer: Signer, message: Uint8Array, signal?: AbortSignal): Promise<Uint8Array> {
  return signal && signer.secondsToSign ? signer.authenticate(message, { signal }) : signer.authenticate(message);
}

export function checkMessage(message: Uint8Array): Uint8Array {
  return isBytes(message) ? message : refuse("a message as bytes (for text, use utf8(text))", message);
}

/** It trusts the key to be well formed. `toAuthenticationKey` checks one that comes from outside. */
export function authenticationKey({ scheme, bytes }: PublicKey): Address {
  return address(sha3_256(concat([bytes, [SCHEMES.indexOf(scheme)]])));
}
