import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { fail, refuse } from "../../errors.js";
import { OPEN_FEE_PAYER, type Party, type Transaction } from "../transaction.js";

/** A party that has given a signature. */
export interface SignedParty extends Party {
  /** The BCS of its `AccountAuthenticator`. */
  readonly authenticator: Uint8Array;
}

/** A transaction on its way between parties. */
export interface SharedTransaction extends Transaction {
  /** Groups whose members have begun to sign, but are still too few. */
  readonly partialSignatures?: readonly SignedParty[] | undefined;
}

export function checkTransaction<T extends Transaction>(transaction: T): T {
  return transaction?.payload ? transaction : refuse("a transaction from build or importTransaction", transaction);
}

/** The sender, the secondary signers and the fee payer, in that order. */
export function partiesOf(transaction: Transaction): Party[] {
  const { sender, authenticator, secondarySigners = [], feePayer } = checkTransaction(transaction);
  return [{ address: sender, authenticator }, ...secondarySigners, ...(feePayer ? [feePayer] : [])];
}

/**
 * Returns the addresses that have yet to sign. A fee payer that is still open is listed as `0x0`.
 *
 * @example
 * if (missingSigners(transaction).length === 0) await aptos.wait(await aptos.submit(transaction));
 */
export function missingSigners(transaction: Transaction): Address[] {
  const unsigned = partiesOf(transaction).filter((party) => !party.authenticator);
  return [...new Set(unsigned.map((party) => party.address))];
}

export function withFeePayer<T extends Transaction>(transaction: T, payer: Address): T {
  return { ...transaction, feePayer: { address: payer } };
}

/** The transaction with a place for this account, which takes that of an open fee payer if it has no other. */
export function withPlaceFor<T extends Transaction>(transaction: T, account: AddressInput): T {
  const own = address(account);
  if (own === OPEN_FEE_PAYER) fail("invalid_argument", "0x0 only marks an open fee payer; give the sponsor's address");
  if (partiesOf(transaction).some((party) => party.address === own)) return transaction;
  if (transaction.feePayer?.address === OPEN_FEE_PAYER) return withFeePayer(transaction, own);
  fail("invalid_argument", `${own} is not the sender, a secondary signer or the fee payer`);
}

/** Puts a signature into every place that has its party's address, or among the partial ones. */
export function withSignature(
  transaction: SharedTransaction,
  signed: SignedParty,
  partial: boolean,
): SharedTransaction {
  const { partialSignatures = [], ...rest } = transaction;
  const others = partialSignatures.filter((party) => party.address !== signed.address);
  if (partial) return { ...rest, partialSignatures: [...others, signed] };
  const { sender, secondarySigners, feePayer } = rest;
  const fill = (party: Party) => (party.address === signed.address ? signed : party);
  return {
    ...rest,
    ...(sender === signed.address && { authenticator: signed.authenticator }),
    ...(secondarySigners && { secondarySigners: secondarySigners.map(fill) }),
    ...(feePayer && { feePayer: fill(feePayer) }),
    ...(others.length > 0 && { partialSignatures: others }),
  };
}

/** The partial signatures that still matter, which are those of groups that have not signed in full since. */
export function openPartials(transaction: SharedTransaction): SignedParty[] {
  const missing = missingSigners(transaction);
  return transaction.partialSignatures?.filter((party) => missing.includes(party.address)) ?? [];
}

/** Every signature that a transaction holds, whole or partial. */
export function signaturesOf(transaction: SharedTransaction): SignedParty[] {
  const whole = partiesOf(transaction).filter((party): party is SignedParty => !!party.authenticator);
  return [...whole, ...openPartials(transaction)];
}
