// The chain takes a passkey's signature from any site. A server that signs users in must not.
import { sha256 } from "@noble/hashes/sha2.js";
import { type Proof, signedMembers } from "../../account/schemes.js";
import { type Assertion, clientDataOf } from "../../account/webauthn.js";
import { toHex, utf8 } from "../../bcs/bytes.js";

const RP_HASH_BYTES = 32;
const USER_PRESENT_AND_VERIFIED = 0x01 | 0x04;

function siteFault(assertion: Assertion, origins: readonly string[]): string | undefined {
  const { type, origin = "", crossOrigin } = clientDataOf(assertion) ?? {};
  if (type !== "webauthn.get" || crossOrigin || !origins.includes(origin))
    return "The passkey was used on another site";
  const { authenticatorData } = assertion;
  const labels = new URL(origin).hostname.split(".");
  const relyingParties = labels.map((_, i) => toHex(sha256(utf8(labels.slice(i).join(".")))));
  if (!relyingParties.includes(toHex(authenticatorData.subarray(0, RP_HASH_BYTES)))) {
    return "The passkey belongs to another site";
  }
  const flags = authenticatorData[RP_HASH_BYTES] ?? 0;
  return (flags & USER_PRESENT_AND_VERIFIED) === USER_PRESENT_AND_VERIFIED
    ? undefined
    : "The passkey did not verify its user";
}

/** Checks every passkey in a signature, also one that is a keyless account's ephemeral key. */
export function passkeyPolicyFault(proof: Proof, origins: readonly string[]): string | undefined {
  return signedMembers(proof)
    .map(({ signature }) => (signature.type === "Keyless" ? signature.ephemeralSignature : signature))
    .map((signature) => (signature.type === "WebAuthn" ? siteFault(signature, origins) : undefined))
    .find(Boolean);
}
