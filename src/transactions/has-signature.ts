import { type AccountAuthenticator, accountAuthenticator, type anySignature } from "../account/authenticator.js";
import { decode, type Output } from "../bcs/codec.js";

const ED25519_SIGNATURE_BYTES = 64;
/** Ends a multi-Ed25519 signature. */
const BITMAP_BYTES = 4;

function memberBytes(signature: Output<typeof anySignature>): Uint8Array {
  if (signature.type === "Keyless") return memberBytes(signature.ephemeralSignature);
  return signature.type === "WebAuthn" ? signature.signature.bytes : signature.bytes;
}

function signaturesIn(authenticator: AccountAuthenticator): Uint8Array[] {
  switch (authenticator.type) {
    case "Ed25519":
      return [authenticator.signature];
    case "MultiEd25519": {
      const joined = authenticator.signature.subarray(0, -BITMAP_BYTES);
      return Array.from({ length: Math.ceil(joined.length / ED25519_SIGNATURE_BYTES) }, (_, i) =>
        joined.subarray(i * ED25519_SIGNATURE_BYTES, (i + 1) * ED25519_SIGNATURE_BYTES),
      );
    }
    case "SingleKey":
      return [memberBytes(authenticator.signature)];
    case "MultiKey":
      return authenticator.signature.signatures.map(memberBytes);
    case "Abstract":
      // Its function decides what a signature is, and may need none. The digest is always the transaction's.
      return [authenticator.data.digest];
    case "None":
      return [];
  }
}

/**
 * Whether an authenticator holds signatures, valid or not. Custodians and simulations put zeros where one will go, and
 * that is none.
 */
export function hasSignature(authenticator: Uint8Array | undefined): boolean {
  const signatures = authenticator
    ? signaturesIn(decode(accountAuthenticator, authenticator, "The authenticator"))
    : [];
  return signatures.length > 0 && signatures.every((signature) => signature.some(Boolean));
}
