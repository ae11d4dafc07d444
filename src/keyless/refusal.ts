// Why the node rejected a keyless account's own transaction, found without a pairing.
import { getAuthenticationKey } from "../account/on-chain.js";
import { isKeylessKey, type KeylessKey, memberId, signedMembers, toProof } from "../account/schemes.js";
import { authenticationKey } from "../account/signer.js";
import type { Connected } from "../api/connection.js";
import type { Hex } from "../bcs/bytes.js";
import { decodeTransaction } from "../transactions/decode.js";
import { partiesOf } from "../transactions/parties/places.js";
import { fingerprintOf, type KeylessState, keyOwnersOf, readKeylessState } from "./chain-state.js";
import { countFault, credentialFault, WRONG_PROOF } from "./faults.js";
import type { Credential } from "./statement.js";

/** A sign-in, but for its ephemeral private key. */
export interface SignIn {
  key: KeylessKey;
  credential: Credential;
  /** The verification key that the chain had when the proof was made, if that is known. */
  provedFor: Hex | null;
}

export const WRONG_KEYLESS_KEY =
  "Use the original pepper, client id, uidKey and jwkAddress. If its key was rotated, as to add a backup, sign with the new key or group";

/**
 * Finds what is wrong with a sign-in, without the pairing that verifies a proof. It assumes that the proof holds while
 * the verification key is the same, so `undefined` does not mean that the sign-in is valid.
 */
export function findSignInFault({ key, credential, provedFor }: SignIn, state: KeylessState): string | undefined {
  return credentialFault(key, credential, state, {
    isProofValid: (_proof, _input, present) => !provedFor || provedFor === fingerprintOf(present),
    tokenFault: () => undefined,
  });
}

export async function explainOwnRefusal(
  signIn: SignIn,
  client: Connected,
  signed: Uint8Array,
): Promise<string | undefined> {
  const parties = partiesOf(decodeTransaction(signed)).map(({ address, authenticator }) => {
    const proof = toProof(authenticator as Uint8Array);
    return { address, proof, keys: proof ? signedMembers(proof).map(({ key }) => key) : [] };
  });
  const own = parties.find(({ keys }) => keys.map(memberId).includes(memberId(signIn.key)));
  if (!own?.proof) return undefined;
  const [state, heldKey] = await Promise.all([
    readKeylessState(client, keyOwnersOf(signIn.key), undefined),
    getAuthenticationKey(client, own.address),
  ]);
  const allKeys = parties.flatMap(({ keys }) => keys);
  const fault = countFault(allKeys.filter(isKeylessKey).length, state) ?? findSignInFault(signIn, state);
  if (fault) return fault;
  if (heldKey !== authenticationKey(own.proof.publicKey)) return `${own.address} has another key. ${WRONG_KEYLESS_KEY}`;
  // With no other signature to blame, only the check that was left out can have failed.
  const isAlone = parties.length === 1 && allKeys.length === 1;
  return isAlone && signIn.credential.certificate.type === "ZeroKnowledge" ? WRONG_PROOF : undefined;
}
