import { isGroupScheme, splitKey, splitSignature, toProof } from "../../account/schemes.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { hasSignature } from "../../transactions/has-signature.js";
import type { SharedTransaction } from "../../transactions/parties/places.js";
import type { Party } from "../../transactions/transaction.js";
import type { Explanation } from "./explanation.js";

type ExplainedSigner = Explanation["signers"][number];

function countMembers(authenticator: Uint8Array | undefined): ExplainedSigner["group"] {
  const proof = authenticator && hasSignature(authenticator) ? toProof(authenticator) : undefined;
  if (!proof || !isGroupScheme(proof.publicKey.scheme)) return undefined;
  const { keys, threshold } = splitKey(proof.publicKey);
  return { signatures: splitSignature(proof.publicKey.scheme, proof.signature).size, threshold, members: keys.length };
}

/** Everybody who has to sign, and how far each has come. */
export function signersOf(transaction: SharedTransaction): ExplainedSigner[] {
  const { sender, authenticator, secondarySigners = [], feePayer, partialSignatures } = transaction;

  function signer(role: ExplainedSigner["role"], party: Party): ExplainedSigner {
    const partial = partialSignatures?.find(({ address }) => address === party.address);
    // A malformed signature is for the node to reject. The rest of the transaction can still be explained.
    const group = unlessItThrows(() => countMembers(party.authenticator ?? partial?.authenticator));
    return { address: party.address, role, signed: hasSignature(party.authenticator), ...(group && { group }) };
  }
  return [
    signer("sender", { address: sender, authenticator }),
    ...secondarySigners.map((party) => signer("secondary signer", party)),
    ...(feePayer ? [signer("fee payer", feePayer)] : []),
  ];
}
