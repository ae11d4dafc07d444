import { type Proof, toProof } from "../../account/schemes.js";
import type { Address } from "../../bcs/address.js";
import { fail } from "../../errors.js";
import { checkAuthenticator } from "../../verify/core.js";
import { OPEN_FEE_PAYER, signingMessage, type Transaction } from "../transaction.js";
import { partiesOf, type SignedParty, withFeePayer } from "./places.js";

export interface Finding {
  /** The signing message that the party signed. */
  message: Uint8Array;
  /** Its group still needs more members. */
  partial: boolean;
}

function whatWentWrong(transaction: Transaction, { address, authenticator }: SignedParty): string {
  const { feePayer, secondarySigners } = transaction;
  const signed = (other: Transaction) => checkAuthenticator(authenticator, signingMessage(other)).status !== "invalid";
  if (feePayer && signed(withFeePayer(transaction, OPEN_FEE_PAYER))) {
    return `The sponsor ${address} signed with the fee payer 0x0. A sponsor must sign with its own address there`;
  }
  if ((feePayer || secondarySigners) && signed({ ...transaction, feePayer: undefined, secondarySigners: undefined })) {
    return `${address} signed this transaction without its other parties. It must sign the one that names them all`;
  }
  if (!toProof(authenticator)) return `The authenticator for ${address} is the empty one, which only simulations take`;
  return `The signature for ${address} is of another transaction, or is damaged. Every field must be as it was signed`;
}

/** The messages that the chain takes from this party. All but the sponsor may sign while the fee payer is still open. */
export function messagesFor(transaction: Transaction, party: Address): Uint8Array[] {
  const { feePayer } = transaction;
  const open = feePayer && feePayer.address !== party ? [withFeePayer(transaction, OPEN_FEE_PAYER)] : [];
  return [transaction, ...open].map(signingMessage);
}

/** The keys and signatures of all parties that have one. */
export function proofsOf(transaction: Transaction): Proof[] {
  return partiesOf(transaction).flatMap(({ authenticator }) => (authenticator && toProof(authenticator)) ?? []);
}

/** Throws if a party's signature is wrong, and names the mistake. What the core leaves undecided is left to the node. */
export function checkSignature(transaction: Transaction, party: SignedParty): Finding {
  for (const message of messagesFor(transaction, party.address)) {
    const { status } = checkAuthenticator(party.authenticator, message);
    if (status !== "invalid") return { message, partial: status === "partial" };
  }
  fail("invalid_signature", whatWentWrong(transaction, party));
}
