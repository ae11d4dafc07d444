// Every scheme seen in one way: a list of keys with a threshold, and signatures by a key's position.
import { type Bytes, concat, toHex } from "../bcs/bytes.js";
import { decode, encode, type Output } from "../bcs/codec.js";
import { bytes as lengthPrefixed } from "../bcs/scalars.js";
import { fail } from "../errors.js";
import { accountAuthenticator, anyPublicKey, anySignature, multiKey, multiKeySignature } from "./authenticator.js";
import { type PublicKey, SCHEMES, type Scheme } from "./signer.js";

export type MemberKey = Output<typeof anyPublicKey>;
export type MemberSignature = Output<typeof anySignature>;
/** Signatures by the position of their key. */
export type Signatures = ReadonlyMap<number, MemberSignature>;

export interface KeySet {
  keys: MemberKey[];
  threshold: number;
}

/** A public key and a signature, each in its scheme's form. */
export interface Proof {
  publicKey: PublicKey;
  signature: Uint8Array;
}

export type KeylessKey = Extract<MemberKey, { type: "Keyless" | "FederatedKeyless" }>;
export type KeylessSignature = Extract<MemberSignature, { type: "Keyless" }>;

/** One key of an account, with what it signed. */
export interface SignedMember {
  key: MemberKey;
  signature: MemberSignature;
}

export const MAX_MEMBERS = 32;
const BITMAP_BYTES = 4;
const MAX_BITMAP_BYTES = 8192;

export function isGroupScheme(scheme: Scheme): boolean {
  return scheme === "multi-ed25519" || scheme === "multi-key";
}

/** The two schemes from before SingleKey, which hold bare Ed25519 keys and signatures. */
export function isLegacyScheme(scheme: Scheme): boolean {
  return scheme === "ed25519" || scheme === "multi-ed25519";
}

export function isKeylessKey(key: MemberKey): key is KeylessKey {
  return key.type === "Keyless" || key.type === "FederatedKeyless";
}

function ed25519Items(bytes: Uint8Array, size: number): { type: "Ed25519"; bytes: Uint8Array }[] {
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, i) => ({
    type: "Ed25519",
    bytes: bytes.subarray(i * size, (i + 1) * size),
  }));
}

const rawBytes = (item: MemberKey | MemberSignature) => (item as { bytes: Uint8Array }).bytes;

/** Equal for the same key, whichever scheme it came under. */
export function memberId(key: MemberKey): string {
  return toHex(encode(anyPublicKey, key));
}

export function splitKey({ scheme, bytes }: PublicKey): KeySet {
  const subject = `Not a ${scheme} public key`;
  if (scheme === "multi-key") return decode(multiKey, bytes, subject);
  if (scheme === "single-key") return { keys: [decode(anyPublicKey, bytes, subject)], threshold: 1 };
  const single = scheme === "ed25519";
  if (single ? bytes.length !== 32 : bytes.length % 32 !== 1) fail("invalid_key", `${subject}: ${bytes.length} bytes`);
  return { keys: ed25519Items(bytes, 32), threshold: single ? 1 : (bytes.at(-1) as number) };
}

export function joinKey(scheme: Scheme, { keys, threshold }: KeySet): PublicKey {
  if (scheme === "multi-key") return { scheme, bytes: encode(multiKey, { keys, threshold }) };
  if (scheme === "single-key") return { scheme, bytes: encode(anyPublicKey, keys[0] as MemberKey) };
  return { scheme, bytes: concat([...keys.map(rawBytes), scheme === "ed25519" ? [] : [threshold]]) };
}

function byPosition(signatures: MemberSignature[], bitmap: Uint8Array): Signatures {
  if (bitmap.length > MAX_BITMAP_BYTES) fail("invalid_signature", "The signature's bitmap is too long");
  const positions: number[] = [];
  for (let i = 0; i < bitmap.length * 8; i++) if ((bitmap[i >> 3] as number) & (128 >> (i & 7))) positions.push(i);
  if (positions.length !== signatures.length) {
    fail("invalid_signature", `The bitmap names ${positions.length} keys for ${signatures.length} signatures`);
  }
  return new Map(signatures.map((signature, i) => [positions[i] as number, signature]));
}

export function splitSignature(scheme: Scheme, signature: Uint8Array): Signatures {
  const subject = `Not a ${scheme} signature`;
  if (scheme === "single-key") return new Map([[0, decode(anySignature, signature, subject)]]);
  if (scheme === "multi-key") {
    const { signatures, bitmap } = decode(multiKeySignature, signature, subject);
    return byPosition(signatures, bitmap);
  }
  const single = scheme === "ed25519";
  if (single ? signature.length !== 64 : signature.length % 64 !== BITMAP_BYTES) {
    fail("invalid_signature", `${subject}: ${signature.length} bytes`);
  }
  const items = ed25519Items(signature, 64);
  return single ? new Map(items.entries()) : byPosition(items, signature.subarray(-BITMAP_BYTES));
}

export function joinSignature(scheme: Scheme, byKey: Signatures): Bytes {
  const positions = [...byKey.keys()].sort((a, b) => a - b);
  const signatures = positions.map((position) => byKey.get(position) as MemberSignature);
  if (scheme === "single-key") return encode(anySignature, signatures[0] as MemberSignature);
  const bitmap = new Uint8Array(scheme === "ed25519" ? 0 : BITMAP_BYTES);
  for (const i of positions) bitmap[i >> 3] = (bitmap[i >> 3] as number) | (128 >> (i & 7));
  if (scheme === "multi-key") return encode(multiKeySignature, { signatures, bitmap });
  return concat([...signatures.map(rawBytes), bitmap]);
}

/** The BCS of the `AccountAuthenticator` that holds a proof. */
export function toAuthenticator({ publicKey: { scheme, bytes }, signature }: Proof): Bytes {
  const parts = [bytes, signature].map((part) => (isLegacyScheme(scheme) ? encode(lengthPrefixed, part) : part));
  return concat([[SCHEMES.indexOf(scheme)], ...parts]);
}

/** Undefined for the authenticators that hold no key: the empty one of simulations, and account abstraction. */
export function toProof(authenticator: Uint8Array): Proof | undefined {
  const parsed = decode(accountAuthenticator, authenticator, "Not an account authenticator");
  if (parsed.type === "None" || parsed.type === "Abstract") return undefined;
  const scheme = SCHEMES[authenticator[0] as number] as Scheme;
  if (parsed.type === "Ed25519" || parsed.type === "MultiEd25519") {
    return { publicKey: { scheme, bytes: parsed.publicKey }, signature: parsed.signature };
  }
  const keys = parsed.type === "MultiKey" ? parsed.publicKey : { keys: [parsed.publicKey], threshold: 1 };
  const publicKey = joinKey(scheme, keys);
  return { publicKey, signature: new Uint8Array(authenticator.subarray(1 + publicKey.bytes.length)) };
}

/** The members that signed, in the order of their keys. */
export function signedMembers({ publicKey, signature }: Proof): SignedMember[] {
  const { keys } = splitKey(publicKey);
  return Array.from(splitSignature(publicKey.scheme, signature), ([position, one]) => ({
    key: keys[position] ?? fail("invalid_signature", "The signature's bitmap names a key that the group lacks"),
    signature: one,
  }));
}

/** The signature in a lone key's authenticator. */
export function onlySignature(authenticator: Uint8Array): MemberSignature | undefined {
  const proof = toProof(authenticator);
  return proof && signedMembers(proof)[0]?.signature;
}
