// Asks the chain why it would reject an abstracted account's signature.
import {
  type AbstractProof,
  derivedAddress,
  formatFunctionInfo,
  MAX_AUTHENTICATION_GAS,
  toAbstractProof,
} from "../../account/abstraction.js";
import { NO_KEY } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { type HttpReply, jsonOf } from "../../api/http.js";
import type { Address } from "../../bcs/address.js";
import { getAuthenticationFunctions } from "../../framework/abstraction.js";
import { listField, readShape, textField } from "../../internal/shape.js";
import { hasName, parseVmStatus } from "../../move/vm-status.js";
import { encodeTransaction, type Party, type Transaction } from "../../transactions/transaction.js";

/**
 * Simulates a transaction in which only these parties have an authenticator, so that their functions run, and returns
 * the VM's status. The node will not simulate a valid signature, so their digests must not be the transaction's own.
 */
export async function runAuthentication(
  { connection }: Connected,
  transaction: Transaction,
  parties: readonly Party[],
  signal?: AbortSignal,
): Promise<string> {
  const only = ({ address }: Party) =>
    parties.find((party) => party.address === address) ?? { address, authenticator: NO_KEY };
  const { sender, secondarySigners, feePayer } = transaction;
  const body = encodeTransaction({
    ...transaction,
    authenticator: only({ address: sender }).authenticator,
    secondarySigners: secondarySigners?.map(only),
    feePayer: feePayer && only(feePayer),
  });
  const parse = (reply: HttpReply) =>
    readShape({ vm_status: textField }, listField(jsonOf(reply), "body")[0], "body[0]");
  return (await connection.request("simulateTransaction", { body, signal }, { parse })).value.vm_status;
}

/** Why the chain will not let this function stand for this account, whatever the signature. */
export async function functionFault(
  client: Connected,
  account: Address,
  proof: AbstractProof,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const id = formatFunctionInfo(proof);
  if (proof.data.type === "DerivableV1") {
    const derived = derivedAddress(proof, proof.data.publicKey);
    return derived === account ? undefined : `This identity and domain give the account ${derived}, not ${account}`;
  }
  if ((await getAuthenticationFunctions(client, account, { signal })).includes(id)) return undefined;
  const advice = "If you trust that function with the whole account, send addAuthenticationFunction with its own key";
  return `${account} has not enabled ${id}. ${advice}`;
}

/** What the chain says about these abstracted parties of a transaction that it rejected. */
export async function abstractRefusal(
  client: Connected,
  transaction: Transaction,
  parties: readonly Party[],
  signal?: AbortSignal,
): Promise<string | undefined> {
  const proofs: AbstractProof[] = [];
  for (const { address, authenticator } of parties) {
    const proof = toAbstractProof(authenticator as Uint8Array);
    const fault = proof && (await functionFault(client, address, proof, signal));
    if (!proof || fault) return fault;
    proofs.push(proof);
  }
  const nearlyTheSame = { ...transaction, expiresAt: transaction.expiresAt + 1n };
  const status = parseVmStatus(await runAuthentication(client, nearlyTheSame, parties, signal));
  const functions = proofs.map(formatFunctionInfo).join(" and ");
  if (hasName(status, "ACCOUNT_AUTHENTICATION_GAS_LIMIT_EXCEEDED")) {
    return `Running ${functions} takes more gas than maxGas, or than the ${MAX_AUTHENTICATION_GAS} units that all authentication may use`;
  }
  if (!hasName(status, "ABORTED")) return undefined;
  const isDerivable = proofs.some(({ data }) => data.type === "DerivableV1");
  return `${functions} refused the signature${isDerivable ? ", or is not registered for derivable accounts" : ""}`;
}
