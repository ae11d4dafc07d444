// The one check of a key's or a group's signature, by the chain's rules. It needs no network.
// It knows Ed25519 and secp256k1. The checks of heavier kinds are passed in, so that they stay out of other bundles.
import { toAbstractProof } from "../account/abstraction.js";
import { isEd25519Point, verifyEd25519 } from "../account/ed25519-verify.js";
import {
  isGroupScheme,
  isKeylessKey,
  type KeylessSignature,
  MAX_MEMBERS,
  type MemberKey,
  type Proof,
  type SignedMember,
  signedMembers,
  splitKey,
  toProof,
} from "../account/schemes.js";
import { expandSecp256k1Key, verifySecp256k1 } from "../account/secp256k1.js";
import type { Assertion } from "../account/webauthn.js";
import { AptosError } from "../errors.js";
import { allOf, invalid, isFault, undecided, VALID, type Verdict, validUnless } from "./verdict.js";

/** Each returns what is wrong with a signature of the message, or `undefined`. */
export interface HeavyChecks {
  passkeyFault(publicKey: Uint8Array, message: Uint8Array, assertion: Assertion): string | undefined;
  ephemeralFault(signature: KeylessSignature, message: Uint8Array): string | undefined;
}

const NOT_SIGNED = "The signature is of other bytes, or by another key";

/** Checks the signature of one key. */
export function checkMember({ key, signature }: SignedMember, message: Uint8Array, heavy?: HeavyChecks): Verdict {
  if (key.type === "Ed25519" && signature.type === "Ed25519") {
    return verifyEd25519(key.bytes, message, signature.bytes) ? VALID : invalid(NOT_SIGNED);
  }
  if (key.type === "Secp256k1" && signature.type === "Secp256k1") {
    return verifySecp256k1(key.bytes, message, signature.bytes) ? VALID : invalid(NOT_SIGNED);
  }
  if (key.type === "Secp256r1" && signature.type === "WebAuthn") {
    return heavy ? validUnless(heavy.passkeyFault(key.bytes, message, signature)) : undecided("passkey");
  }
  if (isKeylessKey(key) && signature.type === "Keyless") {
    // Anybody can make an ephemeral key. Only the chain's state shows whether this one may sign for the account.
    return allOf([validUnless(heavy?.ephemeralFault(signature, message)), undecided("keyless")]);
  }
  if (key.type === "SlhDsa" && signature.type === "SlhDsa") return undecided("SLH-DSA");
  return invalid("The signature is not this key's kind of signature");
}

function isDecodable(key: MemberKey): boolean {
  if (key.type === "Ed25519") return isEd25519Point(key.bytes);
  return key.type !== "Secp256k1" || !!expandSecp256k1Key(key.bytes);
}

/** Bytes that cannot be decoded are an invalid signature, and no error: they may come from anyone. */
export function invalidIfMalformed(check: () => Verdict): Verdict {
  try {
    return check();
  } catch (error) {
    if (error instanceof AptosError) return invalid(error.message);
    throw error;
  }
}

/** Checks the signature of a key or of a group. It proves the key, and not that an account has that key. */
export function checkProof(proof: Proof, message: Uint8Array, heavy?: HeavyChecks): Verdict {
  return invalidIfMalformed(() => {
    const { keys, threshold } = splitKey(proof.publicKey);
    if (threshold < 1 || threshold > keys.length || keys.length > MAX_MEMBERS) {
      return invalid("The group's size or threshold is out of range");
    }
    // One bad key spoils a group for the chain, even when that member does not sign.
    if (isGroupScheme(proof.publicKey.scheme) && !keys.every(isDecodable)) {
      return invalid("One of the group's keys is not a valid public key");
    }
    const members = signedMembers(proof);
    if (!members.length) return invalid("None of the group's members has signed");
    const verdict = allOf(members.map((member) => checkMember(member, message, heavy)));
    if (isFault(verdict) || members.length >= threshold) return verdict;
    return { status: "partial", reason: "Too few of the group's members have signed" };
  });
}

/** Checks the BCS of an `AccountAuthenticator`. */
export function checkAuthenticator(authenticator: Uint8Array, message: Uint8Array): Verdict {
  return invalidIfMalformed(() => {
    const proof = toProof(authenticator);
    if (proof) return checkProof(proof, message);
    return toAbstractProof(authenticator) ? undecided("abstracted") : invalid("It has not signed");
  });
}
