import { formatFunctionInfo, toAbstractProof } from "../account/abstraction.js";
import { getAuthenticationKey } from "../account/on-chain.js";
import { type Proof, toProof } from "../account/schemes.js";
import type { Connected } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import type { Address } from "../bcs/address.js";
import type { BytesInput } from "../bcs/bytes.js";
import { fail, isBytes } from "../errors.js";
import { WRONG_KEYLESS_KEY } from "../keyless/refusal.js";
import { chainKeyOf, keylessMembers, readKeylessFault } from "../keyless/verify.js";
import { abstractRefusal, functionFault } from "../signers/abstract/account.js";
import { rulesOf, walletFault } from "../signers/chains/derived.js";
import { decodeTransaction } from "../transactions/decode.js";
import { messagesFor } from "../transactions/parties/check.js";
import { partiesOf } from "../transactions/parties/places.js";
import type { Party, Transaction } from "../transactions/transaction.js";
import { isDigestOf, partyFault, proofsOf } from "./parties.js";

/** A good signature proves a key. This checks that the account answers to it. A node that fails is an error. */
export async function keyFault(
  client: Connected,
  account: Address,
  proof: Proof,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  if ((await getAuthenticationKey(client, account, { signal })) === chainKeyOf(proof.publicKey)) return undefined;
  const advice = keylessMembers([proof]).length
    ? WRONG_KEYLESS_KEY
    : "It may have been rotated, or have another scheme";
  return `The account has another key than the one that signed. ${advice}`;
}

async function accountFault(client: Connected, transaction: Transaction, party: Party, signal?: AbortSignal) {
  const authenticator = party.authenticator as Uint8Array;
  const abstract = toAbstractProof(authenticator);
  if (!abstract) return keyFault(client, party.address, toProof(authenticator) as Proof, signal);
  const message = messagesFor(transaction, party.address).find((one) => isDigestOf(abstract, one)) as Uint8Array;
  const rules = rulesOf(abstract);
  return (
    (await functionFault(client, party.address, abstract, signal)) ?? (rules && walletFault(rules, abstract, message))
  );
}

/** The first fault of any party, with its address in front. */
async function firstFault(
  transaction: Transaction,
  check: (party: Party) => string | undefined | Promise<string | undefined>,
): Promise<string | undefined> {
  for (const party of partiesOf(transaction)) {
    const fault = await check(party);
    if (fault) return `${party.address}: ${fault}`;
  }
  return undefined;
}

/** Every check that does not need a Move function to run. */
async function offChainFault(client: Connected, transaction: Transaction, signal?: AbortSignal) {
  return (
    (await firstFault(transaction, (party) => partyFault(transaction, party))) ??
    (await readKeylessFault(client, proofsOf(transaction), signal)) ??
    (await firstFault(transaction, (party) => accountFault(client, transaction, party, signal)))
  );
}

function toTransaction(given: Transaction | BytesInput): Transaction {
  const isEncoded = typeof given === "string" || isBytes(given) || Array.isArray(given);
  return isEncoded ? decodeTransaction(given as BytesInput) : (given as Transaction);
}

/**
 * Whether every party has signed with the key that its account has on the chain now, keyless proofs included. What
 * cannot be checked off chain, such as an authentication function of your own, is an `unsupported` error.
 */
export async function verifyTransaction(
  client: Connected,
  transaction: Transaction | BytesInput,
  { signal }: CallOptions = {},
): Promise<boolean> {
  const signed = toTransaction(transaction);
  if (await offChainFault(client, signed, signal)) return false;
  const custom = partiesOf(signed)
    .map(({ authenticator }) => toAbstractProof(authenticator as Uint8Array))
    .find((proof) => proof && !rulesOf(proof));
  return !custom || fail("unsupported", `Only the chain can run ${formatFunctionInfo(custom)}`);
}

/**
 * Why the node refuses a signed transaction's signatures, and what to do. The node itself gives a bare status, such as
 * `INVALID_SIGNATURE` or `ABORTED`. It gives `undefined` when it finds nothing, which is no proof that all is well.
 */
export async function explainRefusal(
  client: Connected,
  transaction: Transaction | BytesInput,
  { signal }: CallOptions = {},
): Promise<string | undefined> {
  const signed = toTransaction(transaction);
  const fault = await offChainFault(client, signed, signal);
  if (fault) return fault;
  const abstracted = partiesOf(signed).filter(({ authenticator }) => toAbstractProof(authenticator as Uint8Array));
  const alone = await firstFault(signed, (party) => abstractRefusal(client, signed, [party], signal));
  // Their functions share one gas limit, so some fail only together.
  return alone ?? (abstracted.length > 1 ? abstractRefusal(client, signed, abstracted, signal) : undefined);
}
