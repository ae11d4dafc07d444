// A decryption key, and where one comes from. Its scalar is in no field, so no log and no JSON can show it.
import { type Hex, toBytes, toHex } from "../bcs/bytes.js";
import { asBytes, fail } from "../errors.js";
import { fieldsOf, isObject } from "../guards.js";
import { type KeyPair, keyPairOf } from "./crypto/elgamal.js";
import { drawSecurely, pointBytes, reduce, scalarBytes } from "./crypto/group.js";

/**
 * The secret that reads a confidential balance. Spending takes it too, beside the account's signature, so the funds are
 * lost with it. It shows in no log and no JSON.
 *
 * @experimental Not audited.
 */
export interface DecryptionKey {
  /** The public half, which is safe to share. An auditor gives it to senders. */
  readonly encryptionKey: Hex;
  /**
   * Returns the secret as `0x` and 64 hex digits, for `importDecryptionKey`. Never log it.
   *
   * @example
   * declare function saveSecret(name: string, value: string): Promise<void>; // Your secret manager.
   * await saveSecret("decryption-key", generateDecryptionKey().exportDecryptionKey());
   */
  exportDecryptionKey(): Hex;
}

/** A decryption key, the text that it exported, or its 32 bytes. */
export type DecryptionKeyInput = DecryptionKey | string | Uint8Array;

const KEY_BYTES = 32;
const pairs = new WeakMap<object, KeyPair>();

export function keyFromScalar(dk: bigint): DecryptionKey {
  if (dk === 0n) fail("invalid_key", "A decryption key cannot be zero");
  const pair = keyPairOf(dk);
  const key = { encryptionKey: toHex(pointBytes(pair.ek)), exportDecryptionKey: () => toHex(scalarBytes(dk)) };
  pairs.set(key, pair);
  return Object.freeze(key);
}

/** The 32 bytes of either half of a key. Text may come from a file, with its case, its spaces and its BOM. */
export function keyBytes(input: unknown): Uint8Array | undefined {
  const digits = typeof input === "string" && /^(?:0x)?([\da-f]{64})$/i.exec(input.trim())?.[1];
  const bytes = digits ? toBytes(`0x${digits}`) : asBytes(input);
  return bytes?.length === KEY_BYTES ? bytes : undefined;
}

/**
 * Creates a random decryption key. Nothing can make it again, so save it before you register it or rotate to it.
 *
 * @experimental Not audited.
 * @throws `AptosError` with the code `unsupported` if the platform has no secure source of randomness.
 * @example
 * declare function saveSecret(name: string, value: string): Promise<void>; // Your secret manager.
 * const key = generateDecryptionKey();
 * await saveSecret("decryption-key", key.exportDecryptionKey());
 */
export function generateDecryptionKey(): DecryptionKey {
  return keyFromScalar(drawSecurely());
}

/**
 * Reads a decryption key that this SDK or the official package has exported.
 *
 * @experimental Not audited.
 * @param secret - 64 hex digits, with or without `0x`, or 32 bytes.
 * @throws `AptosError` with the code `invalid_key` for anything else. The message does not quote it.
 * @example
 * declare function loadSecret(name: string): Promise<string>; // Your secret manager.
 * const key = importDecryptionKey(await loadSecret("decryption-key"));
 * console.log(key.encryptionKey);
 */
export function importDecryptionKey(secret: string | Uint8Array): DecryptionKey {
  const bytes = keyBytes(secret);
  if (!bytes) fail("invalid_key", "A decryption key is 64 hex digits or 32 bytes. An account's private key is not one");
  // A key from a derivation path may be above the group's order.
  return keyFromScalar(reduce(bytes));
}

/** The usual advice for a stray option is "Use key". Followed here, it would make a public value the secret. */
export function refusePublicHalf(owner: string, options: unknown): void {
  const { key, encryptionKey, publicKey } = fieldsOf(options);
  if (key !== undefined || (encryptionKey ?? publicKey) === undefined) return;
  const secret = "the decryption key, or what its exportDecryptionKey returns";
  fail(
    "invalid_argument",
    `${owner} takes { key }, which is ${secret}. Never pass a public key or encryptionKey there`,
  );
}

export function toDecryptionKey(input: DecryptionKeyInput): DecryptionKey {
  if (isObject(input) && pairs.has(input)) return input as DecryptionKey;
  // This may be a key from another copy of the SDK.
  const isKey = typeof fieldsOf(input).exportDecryptionKey === "function";
  return importDecryptionKey(isKey ? (input as DecryptionKey).exportDecryptionKey() : (input as string));
}

export function pairOf(key: DecryptionKeyInput): KeyPair {
  return pairs.get(toDecryptionKey(key)) as KeyPair;
}
