import { toAbstractProof } from "../../account/abstraction.js";
import { toProof } from "../../account/schemes.js";
import type { Connected } from "../../api/connection.js";
import { checkCallOptions } from "../../api/read-options.js";
import type { CallOptions } from "../../api/rest-types.js";
import type { BytesInput } from "../../bcs/bytes.js";
import { isBytes } from "../../errors.js";
import { abstractRefusal } from "../../signers/abstract/refusal.js";
import { decodeTransaction } from "../../transactions/decode.js";
import { messagesFor } from "../../transactions/parties/check.js";
import { partiesOf } from "../../transactions/parties/places.js";
import type { Party, Transaction } from "../../transactions/transaction.js";
import { checkDecided, invalid, isFault, isValid, type Verdict, withChecked } from "../verdict.js";
import { abstractClaim } from "./abstracted.js";
import { type Claim, checkClaims, keyClaim } from "./claims.js";

function claimOf(transaction: Transaction, { address, authenticator }: Party): Claim {
  const messages = messagesFor(transaction, address);
  const proof = authenticator && toProof(authenticator);
  if (proof) return keyClaim(proof, "transaction", messages, address);
  const abstract = authenticator && toAbstractProof(authenticator);
  if (abstract) return abstractClaim(abstract, messages, address);
  const unsigned = invalid("It has not signed");
  return { offline: unsigned, checkAccount: async () => unsigned };
}

/** Whether every party passes the checks that need no state. Keyless proofs and authentication functions need it. */
export function passesStatelessChecks(transaction: Transaction): boolean {
  const passes = (party: Party) => withChecked(claimOf(transaction, party).offline, "keyless").status === "valid";
  return partiesOf(transaction).every(passes);
}

function checkParties(client: Connected, transaction: Transaction, signal: AbortSignal | undefined): Promise<Verdict> {
  const claims = partiesOf(transaction).map((party) => ({ ...claimOf(transaction, party), label: party.address }));
  return checkClaims(client, claims, "transaction", signal);
}

function toTransaction(given: Transaction | BytesInput): Transaction {
  const isEncoded = typeof given === "string" || isBytes(given) || Array.isArray(given);
  return isEncoded ? decodeTransaction(given as BytesInput) : (given as Transaction);
}

/**
 * Resolves with whether every party has signed with the key that its account has on the chain now. It knows keys,
 * groups, passkeys, keyless accounts and other chains' wallets. It does not check the expiry, the chain id or the gas.
 *
 * @param transaction - A signed transaction, or its bytes.
 * @throws `AptosError` with the code `unsupported` for an SLH-DSA key, and for an authentication function of your own,
 * which `explainRefusal` has the node run. It throws the node's error if the node cannot be read.
 * @example
 * const signed = await signTransaction(await aptos.build(alice, payload), alice);
 * console.log(await verifyTransaction(aptos, signed)); // true
 */
export async function verifyTransaction(
  client: Connected,
  transaction: Transaction | BytesInput,
  options: CallOptions = {},
): Promise<boolean> {
  checkCallOptions("verifyTransaction", options);
  const verdict = await checkParties(client, toTransaction(transaction), options.signal);
  const advice = "Only the chain can run its function. Use explainRefusal, which has the node do so in a simulation";
  return isValid(verdict, "verifyTransaction", advice);
}

/** Has the node run the authentication functions of a transaction's abstracted parties. */
async function explainFunctions(client: Connected, transaction: Transaction, signal: AbortSignal | undefined) {
  const parties = partiesOf(transaction).filter(({ authenticator }) => authenticator && toAbstractProof(authenticator));
  for (const party of parties) {
    const reason = await abstractRefusal(client, transaction, [party], signal);
    if (reason) return `${party.address}: ${reason}`;
  }
  // Their functions share one gas limit, so some fail only together.
  return parties.length > 1 ? abstractRefusal(client, transaction, parties, signal) : undefined;
}

/**
 * Resolves with why the node rejects a transaction's signatures, and what to do. The node itself returns only a status,
 * such as `INVALID_SIGNATURE` or `ABORTED`. The result is `undefined` if nothing is wrong with the signatures; the node
 * may still reject the transaction for another reason.
 *
 * @param transaction - A signed transaction, or its bytes.
 * @throws `AptosError` with the code `unsupported` for an SLH-DSA key, and the node's error if it cannot be read.
 * @example
 * const reason = await explainRefusal(aptos, transaction);
 * if (reason) console.error(reason);
 */
export async function explainRefusal(
  client: Connected,
  transaction: Transaction | BytesInput,
  options: CallOptions = {},
): Promise<string | undefined> {
  checkCallOptions("explainRefusal", options);
  const signed = toTransaction(transaction);
  const verdict = await checkParties(client, signed, options.signal);
  if (isFault(verdict)) return verdict.reason;
  const reason = await explainFunctions(client, signed, options.signal);
  if (!reason) checkDecided(withChecked(verdict, "abstracted"), "explainRefusal");
  return reason;
}
