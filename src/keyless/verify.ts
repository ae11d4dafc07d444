// The chain's checks of keyless signatures in full, with the pairing. src/verify puts them together with the others.
import { verifyEd25519 } from "../account/ed25519-verify.js";
import { isKeylessKey, type KeylessKey, type KeylessSignature, type Proof, signedMembers } from "../account/schemes.js";
import { assertionFault } from "../account/webauthn.js";
import type { Connected } from "../api/connection.js";
import { type KeylessState, keyOwnersOf, readKeylessState } from "./chain-state.js";
import { countFault, credentialFault } from "./faults.js";
import { isProofValid } from "./groth16.js";
import { tokenFault } from "./open-token.js";
import { withProof } from "./statement.js";

export interface KeylessMember {
  key: KeylessKey;
  signature: KeylessSignature;
}

/** What was signed. A keyless account signs a transaction together with its proof, and a message as it is. */
export type Subject = "transaction" | "message";

/** Checks what the ephemeral key signed. Anybody can make such a key, so `keylessFault` must pass too. */
export function ephemeralFault(signature: KeylessSignature, message: Uint8Array, subject: Subject): string | undefined {
  const { ephemeralKey: key, ephemeralSignature: given, certificate } = signature;
  const bytes = subject === "transaction" ? withProof(message, certificate) : message;
  if (key.type === "Secp256r1" && given.type === "WebAuthn") return assertionFault(key.bytes, bytes, given);
  const isEd25519 = key.type === "Ed25519" && key.bytes.length === 32 && given.type === "Ed25519";
  if (isEd25519 && given.bytes.length === 64 && verifyEd25519(key.bytes, bytes, given.bytes)) return undefined;
  return `The ephemeral key did not sign this ${subject === "message" ? subject : "transaction together with its proof"}`;
}

export function keylessMembers(proofs: readonly Proof[]): KeylessMember[] {
  return proofs
    .flatMap(signedMembers)
    .flatMap(({ key, signature }) => (isKeylessKey(key) && signature.type === "Keyless" ? { key, signature } : []));
}

/** Checks that the ephemeral keys may sign for their accounts. */
export function keylessFault(members: readonly KeylessMember[], state: KeylessState): string | undefined {
  let fault = countFault(members.length, state);
  for (const { key, signature } of members) {
    fault ??= credentialFault(key, signature, state, { isProofValid, tokenFault });
  }
  return fault;
}

/**
 * `keylessFault` on the chain's present state. `earliestTime`, in seconds, replaces a node's time that is before it.
 */
export async function readKeylessFault(
  client: Connected,
  proofs: readonly Proof[],
  earliestTime: number,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  const members = keylessMembers(proofs);
  if (!members.length) return undefined;
  const owners = members.flatMap(({ key }) => keyOwnersOf(key));
  const state = await readKeylessState(client, owners, signal);
  return keylessFault(members, { ...state, time: Math.max(state.time, earliestTime) });
}
