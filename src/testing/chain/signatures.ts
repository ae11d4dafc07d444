import { authenticationKey } from "../../account/signer.js";
import { publicKeyOf, verifyAuthenticator } from "../../account/verify.js";
import { address } from "../../bcs/address.js";
import { OPEN_FEE_PAYER, type Party, signingMessage, type Transaction } from "../../transactions/transaction.js";
import { accountOf } from "../move/accounts.js";
import type { Snapshot } from "./state.js";

/** The authenticator that stands in for a signature in a simulation. */
export const NO_KEY_VARIANT = 4;

/** The sender and the secondary signers. */
export function signersOf({ sender, authenticator, secondarySigners = [] }: Transaction): Party[] {
  return [{ address: sender, authenticator }, ...secondarySigners];
}

function hasSigned({ authenticator }: Party, message: Uint8Array): boolean {
  return verifyAuthenticator(authenticator as Uint8Array, message);
}

/** The fee payer must have signed for its own address. The others may have left the payer open. */
export function hasValidSignatures(transaction: Transaction): boolean {
  const { feePayer } = transaction;
  const message = signingMessage(transaction);
  if (!feePayer) return signersOf(transaction).every((party) => hasSigned(party, message));
  const open = signingMessage({ ...transaction, feePayer: { address: OPEN_FEE_PAYER } });
  return (
    hasSigned(feePayer, message) &&
    signersOf(transaction).every((party) => hasSigned(party, message) || hasSigned(party, open))
  );
}

/** Whether a party's public key is the one that its account answers to. */
export function holdsAccountKey(state: Snapshot, party: Party): boolean {
  const proof = party.authenticator as Uint8Array;
  if (proof[0] === NO_KEY_VARIANT) return true;
  try {
    return authenticationKey(publicKeyOf(proof)) === address(accountOf(state, party.address).authentication_key);
  } catch {
    // An abstracted account has no public key, and only a real node can run its check.
    return false;
  }
}
