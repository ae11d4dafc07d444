import { joinSignature, type MemberSignature, splitKey, toAuthenticator } from "./schemes.js";
import { NO_KEY, type PublicKey } from "./signer.js";

const SIGNATURE_BYTES = 64;

/** The key with signatures of zeros, as many as it needs. A kind of key whose signatures vary in size gets no key. */
export function placeholderFor(publicKey: PublicKey): Uint8Array {
  const { keys, threshold } = splitKey(publicKey);
  const signatures = new Map<number, MemberSignature>();
  for (const [position, { type }] of keys.entries()) {
    const isPlain = type === "Ed25519" || type === "Secp256k1";
    if (isPlain && signatures.size < threshold)
      signatures.set(position, { type, bytes: new Uint8Array(SIGNATURE_BYTES) });
  }
  if (signatures.size < threshold) return NO_KEY;
  return toAuthenticator({ publicKey, signature: joinSignature(publicKey.scheme, signatures) });
}
