import type { Signer } from "../account/signer.js";
import { address } from "../bcs/address.js";
import { fail, isBytes, refuse } from "../errors.js";
import { OPEN_FEE_PAYER, type Party, signingMessage, type Transaction } from "./transaction.js";

export function checkSigner(signer: Signer): Signer {
  return typeof signer?.authenticate === "function" ? signer : refuse("a signer, such as an account", signer);
}

/**
 * Gives the transaction with these signatures added. Each signer fills every place that has its address; one that has
 * no place becomes the fee payer, if that is open.
 */
export async function signTransaction(transaction: Transaction, ...signers: Signer[]): Promise<Transaction> {
  let signed: { -readonly [Field in keyof Transaction]: Transaction[Field] } = transaction;
  for (const signer of signers) {
    const own = address(checkSigner(signer));
    const isOwn = (party?: Party) => party?.address === own;
    if (signed?.sender !== own && !signed?.secondarySigners?.some(isOwn) && !isOwn(signed?.feePayer)) {
      if (signed?.feePayer?.address !== OPEN_FEE_PAYER) {
        fail("invalid_argument", `${own} is not the sender, a secondary signer or the fee payer`);
      }
      signed = { ...signed, feePayer: { address: own } };
    }
    const authenticator = await signer.authenticate(signingMessage(signed));
    if (!isBytes(authenticator)) refuse("an authenticator's bytes from the signer", authenticator, "invalid_signature");
    const fill = (party: Party) => (isOwn(party) ? { address: own, authenticator } : party);
    const { sender, secondarySigners, feePayer } = signed;
    // V8 gives a spread's copy a new shape whenever it gains a field, which makes signing a tenth slower.
    signed = Object.assign({}, signed);
    if (sender === own) signed.authenticator = authenticator;
    if (secondarySigners) signed.secondarySigners = secondarySigners.map(fill);
    if (feePayer) signed.feePayer = fill(feePayer);
  }
  return signed;
}
