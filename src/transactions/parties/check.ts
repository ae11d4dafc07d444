import { toProof } from "../../account/schemes.js";
import { judgeAuthenticator } from "../../account/verify.js";
import { fail } from "../../errors.js";
import { OPEN_FEE_PAYER, signingMessage, type Transaction } from "../transaction.js";
import { type SignedParty, withFeePayer } from "./places.js";

export interface Finding {
  /** The signing message that the party signed. */
  message: Uint8Array;
  /** Its group still needs more members. */
  partial: boolean;
}

function whatWentWrong(transaction: Transaction, { address, authenticator }: SignedParty): string {
  const { feePayer, secondarySigners } = transaction;
  const signed = (other: Transaction) => judgeAuthenticator(authenticator, signingMessage(other)) !== "invalid";
  if (feePayer && signed(withFeePayer(transaction, OPEN_FEE_PAYER))) {
    return `The sponsor ${address} signed with the fee payer 0x0. A sponsor must sign with its own address there`;
  }
  if ((feePayer || secondarySigners) && signed({ ...transaction, feePayer: undefined, secondarySigners: undefined })) {
    return `${address} signed this transaction without its other parties. It must sign the one that names them all`;
  }
  if (!toProof(authenticator)) return `The authenticator for ${address} is the empty one, which only simulations take`;
  return `The signature for ${address} is of another transaction, or is damaged. Every field must be as it was signed`;
}

/** Verifies a party's signature of a transaction, or names the mistake. */
export function checkSignature(transaction: Transaction, party: SignedParty): Finding {
  const { feePayer } = transaction;
  // All but the sponsor may have signed while the fee payer was still open.
  const open = feePayer && feePayer.address !== party.address ? [withFeePayer(transaction, OPEN_FEE_PAYER)] : [];
  for (const message of [transaction, ...open].map(signingMessage)) {
    const verdict = judgeAuthenticator(party.authenticator, message);
    if (verdict !== "invalid") return { message, partial: verdict === "partial" };
  }
  fail("invalid_signature", whatWentWrong(transaction, party));
}
