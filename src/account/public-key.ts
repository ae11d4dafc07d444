import type { Address } from "../bcs/address.js";
import { type Bytes, type BytesInput, toBytes, toHex } from "../bcs/bytes.js";
import { fail, isBytes } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { isEd25519Key } from "./ed25519-verify.js";
import { checkKeyOptions, KEY_KINDS } from "./key-options.js";
import type { Curve } from "./private-key.js";
import {
  isGroupScheme,
  isLegacyScheme,
  joinKey,
  type KeySet,
  MAX_MEMBERS,
  type MemberKey,
  splitKey,
} from "./schemes.js";
import { expandSecp256k1Key } from "./secp256k1.js";
import { authenticationKey, isScheme, type PublicKey, type Scheme } from "./signer.js";

/** A public key, anything that has one, or one key as bytes, hex or AIP-80 text (`ed25519-pub-0x…`). */
export type PublicKeyInput =
  | {
      /** How the key is hashed into an authentication key. */
      readonly scheme: Scheme;
      /** The key in its scheme's form, as bytes or `0x` hex. */
      readonly bytes: BytesInput;
    }
  | {
      /** The key of an account or of another signer. */
      readonly publicKey: PublicKey;
    }
  | Uint8Array
  | string;

/** The schemes in which one key stands alone. */
export type SingleScheme = "ed25519" | "single-key";

/** The curve and the scheme of a key, which its bytes alone do not tell. */
export interface KeyOptions {
  /** Defaults to the curve that AIP-80 text names, or else `ed25519`. */
  curve?: Curve | undefined;
  /** An Ed25519 key has one address under each. Defaults to `ed25519`; secp256k1 has only `single-key`. */
  scheme?: SingleScheme | undefined;
}

/** Checks the options' values, and fills in their defaults. `named` is the curve in the key's AIP-80 prefix. */
export function resolveKeyOptions(options: KeyOptions = {}, named?: string): { curve: Curve; scheme: SingleScheme } {
  const curve = options.curve ?? named ?? "ed25519";
  if (curve !== "ed25519" && curve !== "secp256k1") fail("invalid_key", "The curve must be ed25519 or secp256k1");
  if (named && named !== curve) fail("invalid_key", `The key's prefix names another curve than ${curve}`);
  const schemes: SingleScheme[] = curve === "ed25519" ? ["ed25519", "single-key"] : ["single-key"];
  const scheme = options.scheme ?? (schemes[0] as SingleScheme);
  if (!schemes.includes(scheme)) fail("invalid_key", `The scheme of one ${curve} key is ${schemes.join(" or ")}`);
  return { curve, scheme };
}

const PASSKEY_BYTES = 65;

function isUsable(key: MemberKey): boolean {
  if (key.type === "Ed25519") return isEd25519Key(key.bytes);
  if (key.type === "Secp256k1") return !!expandSecp256k1Key(key.bytes);
  // The chain expands a compressed passkey before it hashes it, so the short form would give a wrong address here.
  return key.type !== "Secp256r1" || key.bytes.length === PASSKEY_BYTES;
}

/** Throws for keys whose account could never sign. */
export function checkKeySet({ keys, threshold }: KeySet): void {
  if (!keys.length || keys.length > MAX_MEMBERS) {
    fail("invalid_key", `A group has 1 to ${MAX_MEMBERS} members, not ${keys.length}`);
  }
  if (!Number.isInteger(threshold) || threshold < 1 || threshold > keys.length) {
    fail("invalid_key", `The threshold must be a whole number from 1 to ${keys.length}, the number of members`);
  }
  keys.forEach((key, i) => {
    if (isUsable(key)) return;
    const subject = keys.length > 1 ? `members[${i}]` : "The key";
    fail("invalid_key", `${subject} is not a valid ${key.type} public key; check its bytes and its curve`);
  });
}

/** No message here quotes the input, which may be a private key given by mistake. */
function parseOneKey(key: Uint8Array | string, options?: KeyOptions): PublicKey {
  const text = typeof key === "string" ? key.trim().toLowerCase() : "";
  if (text.includes("-priv-")) fail("invalid_key", "Expected a public key, got a private key");
  const [, named, digits] = /^(?:(\w{1,20})-pub-)?(?:0x)?((?:[\da-f]{2}){1,99})$/.exec(text) ?? [];
  if (!isBytes(key) && !digits) fail("invalid_key", "Expected a public key as bytes, hex or ed25519-pub-0x…");
  const bytes = isBytes(key) ? key : toBytes(`0x${digits}`);
  const { curve, scheme } = resolveKeyOptions(options, named);
  if (curve === "ed25519" && bytes.length !== 32) {
    const advice = 'for secp256k1, pass { curve: "secp256k1" } to toPublicKey';
    fail("invalid_key", `An Ed25519 public key has 32 bytes, not ${bytes.length}; ${advice}`);
  }
  return joinKey(scheme, { keys: [{ type: curve === "ed25519" ? "Ed25519" : "Secp256k1", bytes }], threshold: 1 });
}

function parseKey(input: PublicKeyInput, options?: KeyOptions): PublicKey {
  if (typeof input === "string" || isBytes(input)) return parseOneKey(input, options);
  const { scheme, bytes } = fieldsOf(fieldsOf(input).publicKey ?? input);
  if (!isScheme(scheme)) fail("invalid_key", "Expected a public key, or a signer that has one");
  const publicKey = { scheme, bytes: new Uint8Array(toBytes(bytes as BytesInput)) };
  if (!options?.scheme || options.scheme === scheme) return publicKey;
  const key = onlyKey(publicKey);
  return parseOneKey(key.bytes, { curve: key.curve, scheme: options.scheme });
}

/** The key with every secp256k1 key in it uncompressed, as the chain hashes it. */
export function canonicalKey(publicKey: PublicKey): PublicKey {
  if (isLegacyScheme(publicKey.scheme)) return publicKey;
  const { keys, threshold } = splitKey(publicKey);
  const expanded = keys.map((key) =>
    key.type === "Secp256k1" ? { ...key, bytes: expandSecp256k1Key(key.bytes) ?? key.bytes } : key,
  );
  return joinKey(publicKey.scheme, { keys: expanded, threshold });
}

function readPublicKey(owner: string, key: PublicKeyInput, options: KeyOptions | undefined): PublicKey<Bytes> {
  checkKeyOptions(owner, options, KEY_KINDS);
  const publicKey = parseKey(key, options);
  checkKeySet(splitKey(publicKey));
  return canonicalKey(publicKey) as PublicKey<Bytes>;
}

/**
 * Checks a public key, and returns it as plain data. A compressed secp256k1 key is expanded, as the chain does.
 *
 * @throws `AptosError` with the code `invalid_key` if it is malformed, or could never sign on the chain.
 * @example
 * declare const hex: string; // A secp256k1 public key.
 * const { scheme, bytes } = toPublicKey(hex, { curve: "secp256k1" });
 */
export function toPublicKey(key: PublicKeyInput, options?: KeyOptions): PublicKey<Bytes> {
  return readPublicKey("toPublicKey", key, options);
}

/**
 * Returns the authentication key of a public key. It is also the address of an account that began with that key. After
 * a rotation the two differ: use `findAccounts` then. It makes no request.
 *
 * @throws `AptosError` with the code `invalid_key` if the key is malformed, or could never sign on the chain.
 * @example
 * console.log(toAuthenticationKey(alice.publicKey) === alice.address); // true, unless the key was rotated
 */
export function toAuthenticationKey(key: PublicKeyInput, options?: KeyOptions): Address {
  return authenticationKey(readPublicKey("toAuthenticationKey", key, options));
}

function onlyKey(publicKey: PublicKey): { curve: Curve; bytes: Uint8Array } {
  const key = splitKey(publicKey).keys[0] as MemberKey;
  if (isGroupScheme(publicKey.scheme) || (key.type !== "Ed25519" && key.type !== "Secp256k1")) {
    fail("invalid_key", "Expected one Ed25519 or secp256k1 key. Pass any other as { scheme, bytes: toHex(bytes) }");
  }
  return { curve: key.type === "Ed25519" ? "ed25519" : "secp256k1", bytes: key.bytes };
}

/**
 * Returns one public key as AIP-80 text, such as `ed25519-pub-0x…`. The text names the curve but not the scheme.
 *
 * @throws `AptosError` with the code `invalid_key` unless it is a single Ed25519 or secp256k1 key.
 * @example
 * console.log(formatPublicKey(alice.publicKey));
 */
export function formatPublicKey(key: PublicKeyInput, options?: KeyOptions): string {
  const { curve, bytes } = onlyKey(readPublicKey("formatPublicKey", key, options));
  return `${curve}-pub-${toHex(bytes)}`;
}
