import type { Signer } from "../account/signer.js";
import { askToAuthenticate } from "../account/signer.js";
import { address } from "../bcs/address.js";
import type { OfficialTransaction } from "../compat/official-transaction.js";
import { refuseWrapper } from "../compat/porting-hints.js";
import { fail, isBytes, refuse } from "../errors.js";
import { toTransaction } from "./from-official.js";
import { type SignerInput, toSigner } from "./to-signer.js";
import { OPEN_FEE_PAYER, type Party, signingMessage, type Transaction } from "./transaction.js";

export function checkSigner(signer: Signer): Signer {
  return typeof signer?.authenticate === "function" ? signer : refuse("a signer, such as an account", signer);
}

function isUnsigned({ authenticator, secondarySigners = [], feePayer }: Transaction): boolean {
  return !authenticator && ![...secondarySigners, feePayer].some((party) => party?.authenticator);
}

/**
 * Returns a copy of the transaction with these signers' signatures added. It needs no client, and submits nothing. A
 * wallet that signs first may change the gas limit, the gas price and the expiry.
 *
 * It also takes a transaction that the official SDK built. With no signers, it only converts that.
 *
 * Each signer signs in every place that has its address. One that has no place becomes the fee payer, if that place is
 * open. To pay the fee of a transaction that somebody else built, use `sponsorTransaction`, which signs nothing else.
 *
 * @throws `AptosError` with the code `invalid_argument` if a signer has no place in the transaction.
 * @example
 * const signed = await signTransaction(await aptos.build(alice, payload), alice);
 * const receipt = await aptos.wait(await aptos.submit(signed));
 */
export async function signTransaction(
  transaction: Transaction | OfficialTransaction,
  ...signers: SignerInput[]
): Promise<Transaction> {
  const own = toTransaction(transaction);
  if (!own?.sender) refuseWrapper(transaction, "signTransaction(transaction, signer)");
  return signWith(own, signers);
}

/** The work of `signTransaction`. `signal` closes the prompt of a signer that asks a person, if that signer can. */
export async function signWith(
  transaction: Transaction,
  signers: readonly SignerInput[],
  signal?: AbortSignal,
): Promise<Transaction> {
  let signed: { -readonly [Field in keyof Transaction]: Transaction[Field] } = transaction;
  for (const signer of signers.map(toSigner)) {
    const own = address(signer);
    const isOwn = (party?: Party) => party?.address === own;
    if (signed?.sender !== own && !signed?.secondarySigners?.some(isOwn) && !isOwn(signed?.feePayer)) {
      if (signed?.feePayer?.address !== OPEN_FEE_PAYER) {
        fail("invalid_argument", `${own} is not the sender, a secondary signer or the fee payer`);
      }
      signed = { ...signed, feePayer: { address: own } };
    }
    const message = signingMessage(signed);
    const revision = signer.revise && signed.sender === own && isUnsigned(signed) && (await signer.revise(message));
    if (revision) {
      const { maxGas, gasPrice, expiresAt } = revision;
      signed = { ...signed, maxGas, gasPrice, expiresAt };
    }
    const authenticator = revision ? revision.authenticator : await askToAuthenticate(signer, message, signal);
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
