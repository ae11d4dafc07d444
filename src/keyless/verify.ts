// Verifies every kind of key, alone or in a group, as the chain does.
import { inSchemeForm } from "../account/custom-signer.js";
import { verifyEd25519 } from "../account/ed25519-verify.js";
import { isForChain } from "../account/message.js";
import { type PublicKeyInput, toPublicKey } from "../account/public-key.js";
import {
  isKeylessKey,
  joinKey,
  type KeylessKey,
  type KeylessSignature,
  type Proof,
  type SignedMember,
  signedMembers,
  splitKey,
} from "../account/schemes.js";
import { authenticationKey, type PublicKey } from "../account/signer.js";
import { canonicalKey, checkMessage, judgeProof } from "../account/verify.js";
import { assertionFault, expandPasskey } from "../account/webauthn.js";
import type { Connected } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import type { Address } from "../bcs/address.js";
import { type BytesInput, toBytes } from "../bcs/bytes.js";
import { fail } from "../errors.js";
import { type KeylessState, keyOwnersOf, readKeylessState } from "./chain-state.js";
import { countFault, credentialFault } from "./faults.js";
import { isProofValid } from "./groth16.js";
import { tokenFault } from "./open-token.js";
import { withProof } from "./statement.js";

export interface KeylessMember {
  key: KeylessKey;
  signature: KeylessSignature;
}

/** A keyless account signs a transaction together with its proof, and a message as it is. */
export type Signed = "transaction" | "message";

function ephemeralFault(signature: KeylessSignature, message: Uint8Array, signed: Signed): string | undefined {
  const { ephemeralKey: key, ephemeralSignature: given, certificate } = signature;
  const bytes = signed === "transaction" ? withProof(message, certificate) : message;
  if (key.type === "Secp256r1" && given.type === "WebAuthn") return assertionFault(key.bytes, bytes, given);
  const isEd25519 = key.type === "Ed25519" && key.bytes.length === 32 && given.type === "Ed25519";
  if (isEd25519 && given.bytes.length === 64 && verifyEd25519(key.bytes, bytes, given.bytes)) return undefined;
  return `The ephemeral key did not sign this ${signed === "message" ? signed : "transaction together with its proof"}`;
}

function memberFault({ key, signature }: SignedMember, message: Uint8Array, signed: Signed): string | undefined {
  if (signature.type === "Keyless") return ephemeralFault(signature, message, signed);
  if (signature.type === "WebAuthn" && key.type === "Secp256r1") return assertionFault(key.bytes, message, signature);
  if (signature.type === "Ed25519" || signature.type === "Secp256k1") return undefined;
  fail("unsupported", `${key.type} signatures cannot be verified off chain`);
}

/**
 * Checks the signatures themselves. That is all but for a keyless one, where anybody can make an ephemeral key, and
 * `keylessFault` must pass too.
 */
export function signatureFault(proof: Proof, message: Uint8Array, signed: Signed): string | undefined {
  const verdict = judgeProof(proof, message);
  if (verdict === "invalid") return `The signature is not this key's kind of signature of this ${signed}`;
  if (verdict === "partial") return "Too few of the group's members have signed";
  if (verdict === "valid") return undefined;
  return signedMembers(proof)
    .map((member) => memberFault(member, message, signed))
    .find(Boolean);
}

export function keylessMembers(proofs: readonly Proof[]): KeylessMember[] {
  const isKeyless = ({ key, signature }: SignedMember) => isKeylessKey(key) && signature.type === "Keyless";
  return proofs.flatMap(signedMembers).filter(isKeyless) as KeylessMember[];
}

/** Checks that the ephemeral keys may sign for their accounts. */
export function keylessFault(members: readonly KeylessMember[], state: KeylessState): string | undefined {
  let fault = countFault(members.length, state);
  for (const { key, signature } of members)
    fault ??= credentialFault(key, signature, state, { isProofValid, tokenFault });
  return fault;
}

/** `keylessFault` on the chain's present state. `earliest` is a time to go by if the node's is behind it. */
export async function readKeylessFault(
  client: Connected,
  proofs: readonly Proof[],
  signal: AbortSignal | undefined,
  earliest = 0,
): Promise<string | undefined> {
  const members = keylessMembers(proofs);
  if (!members.length) return undefined;
  const owners = members.flatMap(({ key }) => keyOwnersOf(key));
  const state = await readKeylessState(client, owners, signal);
  return keylessFault(members, { ...state, time: Math.max(state.time, earliest) });
}

/** The authentication key as the chain hashes it, which is with every compressed key expanded. */
export function chainKeyOf(publicKey: PublicKey): Address {
  const { keys, threshold } = splitKey(canonicalKey(publicKey));
  const expanded = keys.map((key) =>
    key.type === "Secp256r1" ? { ...key, bytes: expandPasskey(key.bytes) ?? key.bytes } : key,
  );
  return authenticationKey(joinKey(publicKey.scheme, { keys: expanded, threshold }));
}

/**
 * Like `verifyMessage`, but also for keyless accounts, passkeys and groups with them. A keyless signature is checked in
 * full against the chain's present state, and a node that fails is an error. It proves the key, and not the account.
 */
export async function verifyAnyMessage(
  client: Connected,
  key: PublicKeyInput,
  message: Uint8Array,
  signature: BytesInput,
  { signal }: CallOptions = {},
): Promise<boolean> {
  const publicKey = toPublicKey(key);
  const proof = { publicKey, signature: inSchemeForm(publicKey, toBytes(signature)) };
  if (isForChain(checkMessage(message)) || signatureFault(proof, message, "message")) return false;
  return !(await readKeylessFault(client, [proof], signal, Date.now() / 1000));
}
