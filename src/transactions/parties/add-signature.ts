import { getAuthenticationKey } from "../../account/on-chain.js";
import { canonicalKey, toPublicKey } from "../../account/public-key.js";
import { toProof } from "../../account/schemes.js";
import { authenticationKey, type PublicKey, type Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { type BytesInput, toBytes, toHex } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { type Kinds, OBJECT, SIGNAL } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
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
  /** The account's address. */
  readonly address: string;
  /** The public key that controls the account now. */
  readonly publicKey: PublicKey;
}

/** How `addSignature` and `mergeSignatures` check whose key made a signature. */
export interface SignatureOptions extends CallOptions {
  /**
   * Checks each public key against the one that the chain holds. Without it, a key must be that of the `KnownAccount`,
   * or the one that the address was derived from.
   */
  client?: Connected | undefined;
}

const SIGNATURE_KINDS: Kinds<SignatureOptions> = { client: OBJECT, signal: SIGNAL };

function checkSignatureOptions(owner: string, options: SignatureOptions): void {
  // `connection` is the field of a client that was passed in the place of the options.
  checkOptions(owner, options, SIGNATURE_KINDS, { aliases: { client: "aptos|connection" } });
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
 * Returns a copy of the transaction with a signature that was made elsewhere. The signature is checked first, as far as
 * that is possible without the chain. An account that has no other part in the transaction becomes its fee payer, if
 * that place is open.
 *
 * @param party - The account that signed. If it is a group, `authenticator` may be one member's.
 * @param authenticator - What the signer's `authenticate` returned.
 * @throws `AptosError` with the code `invalid_signature`, which names the mistake, or `invalid_argument` if the party
 * has no place in the transaction.
 * @example
 * const authenticator = await bob.authenticate(signingMessage(transaction)); // on Bob's machine
 * const signed = await addSignature(transaction, bob.address, authenticator, { client: aptos });
 */
export async function addSignature(
  transaction: SharedTransaction,
  party: AddressInput | KnownAccount,
  authenticator: BytesInput,
  options: SignatureOptions = {},
): Promise<SharedTransaction> {
  checkSignatureOptions("addSignature", options);
  const placed = withPlaceFor(transaction, party);
  const known = (party as KnownAccount).publicKey && toPublicKey(party as KnownAccount);
  const given = { address: address(party), authenticator: new Uint8Array(toBytes(authenticator)) };
  return add(placed, known ? asGroupSignature(placed, given, known) : given, known, options);
}

/**
 * Returns a copy of the transaction with these members' signatures added for their group. Until enough members have
 * signed, they are kept in `partialSignatures`, so other members can sign later and elsewhere.
 *
 * @throws `AptosError` with the code `invalid_signature` if a signer is not a member, or has already signed.
 * @example
 * const group = multiKeyAccount({ members: [alice.publicKey, bob.publicKey, carol.publicKey], threshold: 2 });
 * const byAlice = await signAsMember(await aptos.build(group, payload), group, alice);
 * const byBoth = await signAsMember(byAlice, group, bob);
 */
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

/**
 * Returns one transaction with the signatures of several copies that were signed apart. What the later copies add is
 * checked as in `addSignature`.
 *
 * @throws `AptosError` with the code `invalid_transaction` if the copies are different transactions, or
 * `invalid_signature`.
 * @example
 * const copies = [await signTransaction(transaction, alice), await signTransaction(transaction, bob)];
 * const pending = await aptos.submit(await mergeSignatures(copies));
 */
export async function mergeSignatures(
  copies: readonly SharedTransaction[],
  options: SignatureOptions = {},
): Promise<SharedTransaction> {
  checkSignatureOptions("mergeSignatures", options);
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
