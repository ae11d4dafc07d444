import type { Bytes } from "../bcs/bytes.js";
import {
  joinSignature,
  type MemberKey,
  type MemberSignature,
  type Signatures,
  splitKey,
  toAuthenticator,
} from "./schemes.js";
import { NO_KEY, type PublicKey } from "./signer.js";

const SIGNATURE_BYTES = 64;
const AUTHENTICATOR_DATA_BYTES = 37;
/** Chromium adds a filler of 109 bytes to some replies, so this is about the longest that a browser returns. */
const CLIENT_DATA_BYTES = 280;
/** Google's has 76. */
const JWT_HEADER_BYTES = 100;

const zeros = (size: number) => new Uint8Array(size);

/** A signature of the size that this kind of key makes, which the chain can decode and which never verifies. */
function dummyFor({ type }: MemberKey): MemberSignature | undefined {
  const plain = { type: "Ed25519", bytes: zeros(SIGNATURE_BYTES) } as const;
  if (type === "SlhDsa") return undefined;
  if (type === "Ed25519" || type === "Secp256k1") return { ...plain, type };
  if (type === "Secp256r1") {
    // The chain cannot decode an r or an s of zero.
    const signature = { type, bytes: zeros(SIGNATURE_BYTES).fill(1) };
    const [authenticatorData, clientDataJson] = [zeros(AUTHENTICATOR_DATA_BYTES), zeros(CLIENT_DATA_BYTES)];
    return { type: "WebAuthn", signature, authenticatorData, clientDataJson };
  }
  return {
    type: "Keyless",
    certificate: {
      type: "ZeroKnowledge",
      proof: { type: "Groth16", a: zeros(32), b: zeros(64), c: zeros(32) },
      expiryHorizon: 0n,
      extraField: null,
      overrideAudience: null,
      trainingWheelsSignature: plain,
    },
    jwtHeader: " ".repeat(JWT_HEADER_BYTES),
    expiresAt: 0n,
    ephemeralKey: { type: "Ed25519", bytes: zeros(32) },
    ephemeralSignature: plain,
  };
}

/** The dummy signature of each of these keys that has one. */
export function dummiesFor(keys: Iterable<readonly [position: number, key: MemberKey]>): Signatures {
  const dummies = new Map<number, MemberSignature>();
  for (const [position, key] of keys) {
    const dummy = dummyFor(key);
    if (dummy) dummies.set(position, dummy);
  }
  return dummies;
}

/** The key with as many dummy signatures as it needs: the `known` ones, then those of its first other members. */
export function placeholderFor(publicKey: PublicKey, known: Signatures = new Map()): Bytes {
  const { keys, threshold } = splitKey(publicKey);
  const others = [...dummiesFor(keys.entries())].filter(([position]) => !known.has(position));
  const signatures = new Map([...known, ...others].slice(0, threshold));
  if (signatures.size < threshold) return NO_KEY;
  return toAuthenticator({ publicKey, signature: joinSignature(publicKey.scheme, signatures) });
}
