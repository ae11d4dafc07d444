// The checks of a transaction's signatures that need no state.
import { type AbstractProof, abstractDigest, toAbstractProof } from "../account/abstraction.js";
import { type Proof, toProof } from "../account/schemes.js";
import { toHex } from "../bcs/bytes.js";
import { signatureFault } from "../keyless/verify.js";
import { messagesFor } from "../transactions/parties/check.js";
import { partiesOf } from "../transactions/parties/places.js";
import type { Party, Transaction } from "../transactions/transaction.js";

export function isDigestOf(proof: AbstractProof, message: Uint8Array): boolean {
  return toHex(abstractDigest(proof, message)) === toHex(proof.data.digest);
}

/** The keys and signatures of all parties that have one. */
export function proofsOf(transaction: Transaction): Proof[] {
  return partiesOf(transaction).flatMap(({ authenticator }) => (authenticator && toProof(authenticator)) ?? []);
}

/** What is wrong with one party's signature. Of an abstracted account's, only the digest is checked. */
export function partyFault(transaction: Transaction, { address, authenticator }: Party): string | undefined {
  const proof = authenticator && toProof(authenticator);
  const abstract = authenticator && !proof && toAbstractProof(authenticator);
  const messages = messagesFor(transaction, address);
  if (abstract) {
    const fits = messages.some((message) => isDigestOf(abstract, message));
    return fits ? undefined : "The authenticator's digest is not the one of this transaction and this function";
  }
  if (!proof) return "It has not signed";
  let first: string | undefined;
  for (const message of messages) {
    const fault = signatureFault(proof, message, "transaction");
    if (!fault) return undefined;
    first ??= fault;
  }
  return first;
}
