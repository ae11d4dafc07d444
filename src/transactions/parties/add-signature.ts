import { getAuthenticationKey } from "../../account/on-chain.js";
import { canonicalKey, toPublicKey } from "../../account/public-key.js";
import { toProof } from "../../account/schemes.js";
import { authenticationKey, type PublicKey, type Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { type BytesInput, toBytes, toHex } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { checkSigner } from "../sign.js";
import { OPEN_FEE_PAYER, signingMessage, type Transaction } from "../transaction.js";
import { checkSignature } from "./check.js";
import { asGroupSignature, withGroupSignature } from "./group-signatures.js";
import {
  checkTransaction,
  missingSigners,
  openPartials,
  partiesOf,
  type SharedTransaction,
  type SignedParty,
  signaturesOf,
  withFeePayer,
  withPlaceFor,
  withSignature,
} from "./places.js";

/** An account whose present key is known, such as a group. */
export interface KnownAccount {
  readonly address: string;
  readonly publicKey: PublicKey;
}

/** How `addSignature` and `mergeSignatures` check whose key made a signature. */
export interface SignatureOptions extends CallOptions {
  /** Checks each key against the one that the chain holds. Without it, a key must be known or give the address. */
  client?: Connected | undefined;
}

/** A good signature proves only a key. This checks that the key is the account's. */
async function checkKey(
  transaction: Transaction,
  { address: owner, authenticator }: SignedParty,
  known: PublicKey | undefined,
  { client, signal }: SignatureOptions,
): Promise<void> {
  const proof = toProof(authenticator);
  if (!proof) return;
  const key = authenticationKey(canonicalKey(proof.publicKey));
  const offline = known ? authenticationKey(known) : owner;
  const expected = client ? await getAuthenticationKey(client, owner, { signal }) : offline;
  if (key === expected) return;
  const isOtherParty = key !== owner && partiesOf(transaction).some((party) => party.address === key);
  if (isOtherParty) fail("invalid_signature", `The signature given for ${owner} is by another party, ${key}`);
  const advice =
    client || known
      ? "Its key may have been rotated, or be under another scheme"
      : "If its key was rotated, pass { client }. For a member's signature, give the group in place of its address";
  fail("invalid_signature", `The signature is by a key that is not the key of ${owner}. ${advice}`);
}

async function add(
  transaction: SharedTransaction,
  party: SignedParty,
  known: PublicKey | undefined,
  options: SignatureOptions,
): Promise<SharedTransaction> {
  const { partial } = checkSignature(transaction, party);
  await checkKey(transaction, party, known, options);
  if (!partial) return withSignature(transaction, party, false);
  return missingSigners(transaction).includes(party.address) ? withGroupSignature(transaction, party) : transaction;
}

/**
 * Gives the transaction with another party's signature added, or names what is wrong with that signature.
 * `authenticator` is what a signer's `authenticate` gives. When `party` is a group, it may be one member's.
 */
export async function addSignature(
  transaction: SharedTransaction,
  party: AddressInput | KnownAccount,
  authenticator: BytesInput,
  options: SignatureOptions = {},
): Promise<SharedTransaction> {
  const placed = withPlaceFor(transaction, party);
  const known = (party as KnownAccount).publicKey && toPublicKey(party as KnownAccount);
  const given = { address: address(party), authenticator: new Uint8Array(toBytes(authenticator)) };
  return add(placed, known ? asGroupSignature(placed, given, known) : given, known, options);
}

/** Gives the transaction with these members' signatures added for their group. Others can follow, anywhere. */
export async function signAsMember(
  transaction: SharedTransaction,
  group: KnownAccount,
  ...members: Signer[]
): Promise<SharedTransaction> {
  if (!group?.publicKey) refuse("a group, such as one from multiKeyAccount", group);
  let signed = withPlaceFor(transaction, group);
  for (const member of members) {
    // Members must sign the same message, even if a sponsor has taken the open place since the first one signed.
    const earlier = openPartials(signed).find((party) => party.address === address(group));
    const message = earlier ? checkSignature(signed, earlier).message : signingMessage(signed);
    signed = await addSignature(signed, group, await checkSigner(member).authenticate(message));
  }
  return signed;
}

/** The name of the first thing in which two transactions differ. An open fee payer fits any. */
function firstDifference(a: Transaction, b: Transaction): string | undefined {
  const fields = ["sender", "sequenceNumber", "maxGas", "gasPrice", "expiresAt", "chainId"] as const;
  const field = fields.find((name) => a[name] !== b[name]);
  if (field) return field;
  const secondary = ({ secondarySigners }: Transaction) => secondarySigners?.map((party) => party.address).join() ?? "";
  if (secondary(a) !== secondary(b)) return "secondarySigners";
  const payers = [a.feePayer?.address, b.feePayer?.address];
  if (payers[0] !== payers[1] && (payers.includes(undefined) || !payers.includes(OPEN_FEE_PAYER))) return "feePayer";
  const message = ({ payload }: Transaction) => toHex(signingMessage({ ...a, payload }));
  return message(a) === message(b) ? undefined : "payload";
}

/** Joins copies of one transaction that were signed apart. What the later copies add is checked as in `addSignature`. */
export async function mergeSignatures(
  copies: readonly SharedTransaction[],
  options: SignatureOptions = {},
): Promise<SharedTransaction> {
  if (!Array.isArray(copies) || !copies.length) refuse("a list of copies of one transaction", copies);
  let merged: SharedTransaction = checkTransaction(copies[0]);
  for (const copy of copies.slice(1) as SharedTransaction[]) {
    const difference = firstDifference(merged, checkTransaction(copy));
    if (difference) fail("invalid_transaction", `These are different transactions: their ${difference} differs`);
    if (merged.feePayer?.address === OPEN_FEE_PAYER) merged = withFeePayer(merged, copy.feePayer?.address as Address);
    for (const party of signaturesOf(copy)) {
      const held = signaturesOf(merged).find((other) => other.address === party.address);
      const known = held && toProof(held.authenticator)?.publicKey;
      merged = await add(merged, party, known && canonicalKey(known), options);
    }
  }
  return merged;
}
