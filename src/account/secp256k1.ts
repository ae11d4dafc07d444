import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { sha3_256 } from "@noble/hashes/sha3.js";
import { etc, hashes, Point, sign, verify } from "@noble/secp256k1";
import { type Bytes, concat } from "../bcs/bytes.js";

/** The 65-byte form of a key, which is the one that the chain hashes. Undefined when the bytes are no key. */
export function expandSecp256k1Key(bytes: Uint8Array): Uint8Array | undefined {
  try {
    return Point.fromBytes(bytes).toBytes(false);
  } catch {
    return undefined;
  }
}

export function signSecp256k1(secret: Uint8Array, message: Uint8Array): Bytes {
  hashes.hmacSha256 ??= (key, data) => hmac(sha256, key, data);
  return sign(sha3_256(message), secret, { prehash: false });
}

export function verifySecp256k1(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  return !!expandSecp256k1Key(publicKey) && verify(signature, sha3_256(message), publicKey, { prehash: false });
}

/** Of the two equivalent forms of a signature, the one that the chain takes. Key services return either. */
export function withLowS(signature: Uint8Array): Uint8Array {
  const { n } = Point.CURVE();
  const s = etc.bytesToNumberBE(signature.subarray(32));
  return s > n / 2n && s < n ? concat([signature.subarray(0, 32), etc.numberToBytesBE(n - s)]) : signature;
}
