import { AptosError, fail, isBytes, refuse } from "../errors.js";
import { isEd25519Point, verifyEd25519 } from "./ed25519-verify.js";
import {
  isGroupScheme,
  isLegacyScheme,
  joinKey,
  MAX_MEMBERS,
  type MemberKey,
  type MemberSignature,
  type Proof,
  splitKey,
  splitSignature,
  toProof,
} from "./schemes.js";
import { expandSecp256k1Key, verifySecp256k1 } from "./secp256k1.js";
import type { PublicKey } from "./signer.js";

/**
 * `partial` is a group's good signatures that are still too few. `unverifiable` has nothing wrong that shows here, but
 * holds a kind of signature that takes more to check, such as a keyless one. It must never count as `valid`.
 */
export type Verdict = "valid" | "partial" | "unverifiable" | "invalid";

const SIGNATURE_TYPES: Partial<Record<MemberKey["type"], MemberSignature["type"]>> = {
  Secp256r1: "WebAuthn",
  FederatedKeyless: "Keyless",
};

export function judgeMember(key: MemberKey | undefined, message: Uint8Array, signature: MemberSignature): Verdict {
  if (!key || signature.type !== (SIGNATURE_TYPES[key.type] ?? key.type)) return "invalid";
  if (signature.type !== "Ed25519" && signature.type !== "Secp256k1") return "unverifiable";
  const verify = signature.type === "Ed25519" ? verifyEd25519 : verifySecp256k1;
  return verify((key as { bytes: Uint8Array }).bytes, message, signature.bytes) ? "valid" : "invalid";
}

function isDecodable(key: MemberKey): boolean {
  if (key.type === "Ed25519") return isEd25519Point(key.bytes);
  return key.type !== "Secp256k1" || !!expandSecp256k1Key(key.bytes);
}

function invalidIfMalformed(judge: () => Verdict): Verdict {
  try {
    return judge();
  } catch (error) {
    if (error instanceof AptosError) return "invalid";
    throw error;
  }
}

export function judgeProof({ publicKey, signature }: Proof, message: Uint8Array): Verdict {
  return invalidIfMalformed(() => {
    const { keys, threshold } = splitKey(publicKey);
    if (threshold < 1 || threshold > keys.length || keys.length > MAX_MEMBERS) return "invalid";
    // One bad key spoils a group for the chain, even when that member does not sign.
    if (isGroupScheme(publicKey.scheme) && !keys.every(isDecodable)) return "invalid";
    const signatures = [...splitSignature(publicKey.scheme, signature)];
    const verdicts = signatures.map(([position, one]) => judgeMember(keys[position], message, one));
    if (!verdicts.length || verdicts.includes("invalid")) return "invalid";
    if (verdicts.length < threshold) return "partial";
    return verdicts.includes("unverifiable") ? "unverifiable" : "valid";
  });
}

export function judgeAuthenticator(authenticator: Uint8Array, message: Uint8Array): Verdict {
  const ABSTRACT = 5;
  return invalidIfMalformed(() => {
    const proof = toProof(authenticator);
    return proof ? judgeProof(proof, message) : authenticator[0] === ABSTRACT ? "unverifiable" : "invalid";
  });
}

export function checkMessage(message: Uint8Array): Uint8Array {
  return isBytes(message) ? message : refuse("a message as bytes (for text, use utf8(text))", message);
}

/**
 * Whether the BCS of an `AccountAuthenticator` holds enough good signatures of `message`, by the chain's rules. It is
 * false for keyless, passkey and abstracted accounts, which `verifyTransaction` from `aptos-sdk/wallet` checks.
 */
export function verifyAuthenticator(authenticator: Uint8Array, message: Uint8Array): boolean {
  return judgeAuthenticator(authenticator, checkMessage(message)) === "valid";
}

/** The key as the chain hashes it, which is with every secp256k1 key uncompressed. */
export function canonicalKey(publicKey: PublicKey): PublicKey {
  if (isLegacyScheme(publicKey.scheme)) return publicKey;
  const { keys, threshold } = splitKey(publicKey);
  const expanded = keys.map((key) =>
    key.type === "Secp256k1" ? { ...key, bytes: expandSecp256k1Key(key.bytes) ?? key.bytes } : key,
  );
  return joinKey(publicKey.scheme, { keys: expanded, threshold });
}

/** The public key in the BCS of an `AccountAuthenticator`. */
export function publicKeyOf(authenticator: Uint8Array): PublicKey {
  const proof = toProof(authenticator) ?? fail("invalid_signature", "This kind of authenticator holds no public key");
  return canonicalKey(proof.publicKey);
}
