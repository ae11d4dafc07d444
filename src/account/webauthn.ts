// A passkey's signature, by the chain's rules. It needs P-256, so the main entry must not reach this file.

import { p256 } from "@noble/curves/nist.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { sha3_256 } from "@noble/hashes/sha3.js";
import { concat } from "../bcs/bytes.js";
import { decodeExactly } from "../bcs/text.js";
import { fromBase64, toBase64Url } from "./base64.js";
import type { MemberSignature } from "./schemes.js";

export type Assertion = Extract<MemberSignature, { type: "WebAuthn" }>;

/** What the browser says that it asked the passkey for. */
export interface ClientData {
  type: string;
  origin: string;
  /** In unpadded base64url. */
  challenge: string;
  /** Whether a frame of another site asked. */
  crossOrigin: boolean;
}

const KNOWN_TYPES = ["webauthn.get", "webauthn.create", "payment.get"];

/** The 65-byte form of a key, which is the one that the chain hashes. Undefined when the bytes are no key. */
export function expandPasskey(bytes: Uint8Array): Uint8Array | undefined {
  try {
    return p256.Point.fromBytes(bytes).toBytes(false);
  } catch {
    return undefined;
  }
}

/** Undefined when a member that the chain needs is missing or malformed. */
export function clientDataOf({ clientDataJson }: Assertion): ClientData | undefined {
  try {
    const { type, origin, challenge, crossOrigin } = JSON.parse(decodeExactly(clientDataJson) ?? "");
    if (!KNOWN_TYPES.includes(type) || typeof origin !== "string") return undefined;
    return { type, origin, challenge: toBase64Url(fromBase64(challenge, "The challenge")), crossOrigin: !!crossOrigin };
  } catch {
    return undefined;
  }
}

/** The hash that the passkey itself signs. */
export function assertionDigest({ authenticatorData, clientDataJson }: Assertion): Uint8Array {
  return sha256(concat([authenticatorData, sha256(clientDataJson)]));
}

/** Whether the chain can decode these bytes as a P-256 signature: r and s in range, and s in its lower half. */
export function isPasskeySignature(bytes: Uint8Array): boolean {
  try {
    return !p256.Signature.fromBytes(bytes).hasHighS();
  } catch {
    return false;
  }
}

/** Why the chain would not take this as the key's signature of the message, if it would not. */
export function assertionFault(publicKey: Uint8Array, message: Uint8Array, assertion: Assertion): string | undefined {
  const { bytes } = assertion.signature;
  if (!isPasskeySignature(bytes)) return "The passkey's signature must be r and a low s in 64 bytes, and not DER";
  const clientData = clientDataOf(assertion);
  if (!clientData) return "The passkey's client data is not JSON with a known type, an origin and a challenge";
  if (clientData.challenge !== toBase64Url(sha3_256(message))) {
    return "The passkey signed another challenge than the SHA3-256 of this message";
  }
  if (expandPasskey(publicKey) && p256.verify(bytes, assertionDigest(assertion), publicKey, { prehash: false })) return;
  return "The signature is by another passkey than this account's, or its data was changed after signing";
}
