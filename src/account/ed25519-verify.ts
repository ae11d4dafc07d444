import { Point, verify } from "@noble/ed25519";
import { concat, toBytes, toHex } from "../bcs/bytes.js";
import { prepareNoble } from "./ed25519.js";

type Verify = (message: Uint8Array, signature: Uint8Array) => boolean;

/** The DER in front of a public key that makes it an SPKI key. */
const SPKI_PREFIX = "0x302a300506032b6570032100";
const MAX_CACHED_KEYS = 256;
const nativeVerifiers = new Map<string, Verify>();

/** Every encoding of a point of small order, without its sign bit. Looking one up is far faster than decoding it. */
const SMALL_ORDER = [
  "0x0000000000000000000000000000000000000000000000000000000000000000",
  "0x0100000000000000000000000000000000000000000000000000000000000000",
  "0x26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05",
  "0xc7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a",
  "0xecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
  "0xedffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
  "0xeeffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
];

function hasSmallOrder(point: Uint8Array): boolean {
  return SMALL_ORDER.includes(toHex(point.map((byte, i) => (i === 31 ? byte & 127 : byte))));
}

/** Whether the chain can decode these bytes as a key. */
export function isEd25519Point(bytes: Uint8Array): boolean {
  try {
    return !!Point.fromBytes(bytes, true);
  } catch {
    return false;
  }
}

/** Whether the chain can ever take a signature from this key. */
export function isEd25519Key(bytes: Uint8Array): boolean {
  return isEd25519Point(bytes) && !hasSmallOrder(bytes);
}

function nativeVerifier(publicKey: Uint8Array): Verify | undefined {
  const native = globalThis.process?.getBuiltinModule?.("node:crypto");
  if (!native) return undefined;
  const id = toHex(publicKey);
  let verifier = nativeVerifiers.get(id);
  if (verifier) return verifier;
  try {
    const der = concat([toBytes(SPKI_PREFIX), publicKey]);
    const key = native.createPublicKey({ key: der as never, format: "der", type: "spki" });
    verifier = (message, signature) => native.verify(null, message, key, signature);
  } catch {
    return undefined;
  }
  if (nativeVerifiers.size >= MAX_CACHED_KEYS) nativeVerifiers.delete(nativeVerifiers.keys().next().value as string);
  nativeVerifiers.set(id, verifier);
  return verifier;
}

/** Verifies a 64-byte signature by the chain's strict rules. */
export function verifyEd25519(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  const commitment = signature.subarray(0, 32);
  if (hasSmallOrder(publicKey) || hasSmallOrder(commitment)) return false;
  const native = nativeVerifier(publicKey);
  if (native) return native(message, signature);
  prepareNoble();
  // noble's equation has the cofactor and the chain's has not. They agree on points without torsion.
  return (
    verify(signature, message, publicKey, { zip215: false }) &&
    [publicKey, commitment].every((point) => Point.fromBytes(point).isTorsionFree())
  );
}
