import { accountFromPrivateKey, generateAccount } from "../account/account.js";
import type { PrivateKeyInput } from "../account/private-key.js";
import { isGroupScheme, type KeylessSignature, splitKey } from "../account/schemes.js";
import type { Account, KeySigner } from "../account/signer.js";
import { type BytesInput, concat } from "../bcs/bytes.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { fail, refuse } from "../errors.js";
import { ANY, type Kinds } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { UNIX_SECONDS } from "../internal/unix-seconds.js";
import { PACKED_BYTES, pack, poseidon, toScalar } from "./poseidon.js";
import { secretBytes } from "./secrets.js";

const HOUR = 3600;
const DEFAULT_LIFE_SECONDS = 14 * 24 * HOUR;
/** The year 5138. A sign-in cannot last for ever, so a later time is a mistake. */
const LAST_SECOND = 1e11;
export const MAX_EPHEMERAL_KEY_BYTES = 93;

export type EphemeralPublicKey = KeylessSignature["ephemeralKey"];

/** The options of `createEphemeralKey`. */
export interface EphemeralKeyOptions {
  /** An Ed25519 key. Defaults to a new one. */
  privateKey?: PrivateKeyInput | undefined;
  /** In place of `privateKey`: a passkey, or an Ed25519 signer whose key is elsewhere. */
  signer?: KeySigner | undefined;
  /**
   * Seconds since 1970. Defaults to two weeks from now, floored to the hour so that it does not show when the user
   * signed in.
   */
  expiresAt?: IntegerInput | undefined;
  /** The 31 bytes that hide the key from the provider. Defaults to random ones. */
  blinder?: BytesInput | undefined;
}

/** The key that signs for a keyless account until it expires. Its secrets show in no log and no JSON. */
export interface EphemeralKey {
  /** What the provider must put into the ID token. */
  readonly nonce: string;
  /** Seconds since 1970. */
  readonly expiresAt: number;
  /** What signs with this key. It is not the keyless account, so send no funds to its `address`. */
  readonly signer: KeySigner;
  /**
   * Returns the options from which `createEphemeralKey` makes this key again. Store them as you would a private key.
   *
   * @example
   * declare const ephemeralKey: EphemeralKey;
   * const sameKey = createEphemeralKey(ephemeralKey.exportSecrets());
   */
  exportSecrets(): {
    /** The private key as AIP-80 text. It is absent for a `signer` whose key is elsewhere. */
    privateKey?: string;
    /** When the key expires, in seconds since 1970. */
    expiresAt: number;
    /** The 31 bytes that hide the key from the provider. */
    blinder: number[];
  };
}

const KINDS: Kinds<EphemeralKeyOptions> = { privateKey: ANY, signer: ANY, expiresAt: UNIX_SECONDS, blinder: ANY };
export const EXPIRY_ALIASES = {
  expiresAt: "exp(ir(y|e|es|ation))?(date|time|timestamp|in)?(secs?|seconds)?|ttl|life.*",
};

export function ephemeralPublicKey(signer: KeySigner): EphemeralPublicKey {
  const isLoneKey = typeof signer?.sign === "function" && signer.publicKey && !isGroupScheme(signer.publicKey.scheme);
  const key = isLoneKey ? splitKey(signer.publicKey).keys[0] : undefined;
  if (key?.type === "Ed25519" || key?.type === "Secp256r1") return key;
  fail("invalid_key", "An ephemeral key's signer is one Ed25519 key or a passkey");
}

/** The BCS of an `EphemeralPublicKey`. */
export function ephemeralKeyBytes({ type, bytes }: EphemeralPublicKey): Uint8Array {
  return concat([[type === "Ed25519" ? 0 : 1, bytes.length], bytes]);
}

export function nonceOf(key: EphemeralPublicKey, expiresAt: bigint, blinder: Uint8Array): string {
  const packed = pack(ephemeralKeyBytes(key), MAX_EPHEMERAL_KEY_BYTES, "The ephemeral key");
  return `${poseidon([...packed, expiresAt, toScalar(blinder)])}`;
}

/** Undefined for a signer whose key is elsewhere. */
export function privateKeyOf(signer: KeySigner): string | undefined {
  return (signer as Partial<Account>).exportPrivateKey?.();
}

export function checkEphemeralKey(key: EphemeralKey): EphemeralKey {
  return typeof key?.exportSecrets === "function" ? key : refuse("an ephemeralKey from createEphemeralKey", key);
}

/**
 * Creates the short-lived key of one sign-in, with the `nonce` to send to the provider. Keep it until the provider's
 * token arrives. In a page, `startKeylessSignIn` does both for you.
 *
 * @throws `AptosError` with the code `invalid_argument` if `expiresAt` is in milliseconds, and `invalid_key` if
 * `signer` is neither an Ed25519 key nor a passkey.
 * @example
 * declare function getIdToken(nonce: string): Promise<string>; // The provider's own sign-in.
 * const ephemeralKey = createEphemeralKey();
 * const account = await openKeylessAccount(aptos, { jwt: await getIdToken(ephemeralKey.nonce), ephemeralKey });
 */
export function createEphemeralKey(options: EphemeralKeyOptions = {}): EphemeralKey {
  checkOptions("createEphemeralKey", options, KINDS, { aliases: EXPIRY_ALIASES });
  const { privateKey } = options;
  if (privateKey !== undefined && options.signer) fail("invalid_argument", "Pass privateKey or signer, not both");
  const signer = options.signer ?? (privateKey === undefined ? generateAccount() : accountFromPrivateKey(privateKey));
  const inTwoWeeks = Math.floor((Date.now() / 1000 + DEFAULT_LIFE_SECONDS) / HOUR) * HOUR;
  const expiresAt = Number(toInteger(options.expiresAt ?? inTwoWeeks));
  if (expiresAt > LAST_SECOND) refuse("expiresAt in seconds since 1970, not milliseconds", expiresAt);
  const given = options.blinder ?? crypto.getRandomValues(new Uint8Array(PACKED_BYTES));
  const blinder = secretBytes(given, PACKED_BYTES, "blinder");
  return {
    nonce: nonceOf(ephemeralPublicKey(signer), BigInt(expiresAt), blinder),
    expiresAt,
    signer,
    exportSecrets() {
      const privateKey = privateKeyOf(signer);
      return { ...(privateKey && { privateKey }), expiresAt, blinder: [...blinder] };
    },
  };
}
