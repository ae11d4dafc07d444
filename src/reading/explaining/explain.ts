import type { Connected, Connection } from "../../api/connection.js";
import { ACCEPT_BCS } from "../../api/rest.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type BytesInput, type Hex, toBytes, toHex } from "../../bcs/bytes.js";
import type { Reader } from "../../bcs/reader.js";
import { fail, hasCode, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { type Kinds, OBJECT, SIGNAL } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { badField, recordField } from "../../internal/shape.js";
import { abortable } from "../../internal/timers.js";
import { readTransaction } from "../../transactions/decode.js";
import { type ExportedTransaction, importTransaction } from "../../transactions/parties/exported.js";
import type { Receipt } from "../../transactions/receipt.js";
import { runSimulation } from "../../transactions/simulation.js";
import {
  MAX_TRANSACTION_BYTES,
  OPEN_FEE_PAYER,
  signingMessage,
  type Transaction,
  transactionHash,
} from "../../transactions/transaction.js";
import { payloadParts } from "../../transactions/wire-payload.js";
import { balanceChanges } from "../balances/balance-changes.js";
import { receiptOf } from "../transaction-json.js";
import { boundedDecoder } from "./bounded-decode.js";
import { decodeCall } from "./decode-call.js";
import { decodeProposal } from "./decode-proposal.js";
import type { Explanation } from "./explanation.js";
import { explanationText } from "./explanation-text.js";
import { type FoundFate, findFate } from "./find-fate.js";
import { parseTransaction } from "./parse-transaction.js";
import { signersOf } from "./signers.js";

/** The options of `explainTransaction`. */
export interface ExplainOptions extends CallOptions {
  /** With a client it also decodes any function's arguments, finds what has committed, and simulates. It sends no signature. */
  client?: Connected | undefined;
}

const EXPLAIN_KINDS: Kinds<ExplainOptions> = { client: OBJECT, signal: SIGNAL };

function checkExplainOptions(options: ExplainOptions): void {
  // `list.map(explainTransaction)` passes an index.
  if (typeof options === "number") return;
  if ("connection" in fieldsOf(options)) refuse("options such as { client }, and not a client", options);
  checkOptions("explainTransaction", options, EXPLAIN_KINDS, { aliases: { client: "aptos|provider|network|url" } });
}

const HASH_BYTES = 32;
/** An encrypted payload, or an extended one whose executable is encrypted. */
const ENCRYPTED_STARTS = /^0x(05|040003)/;

function inputBytes(input: BytesInput): Uint8Array {
  if (typeof input !== "string") return toBytes(input);
  if (input.length > 3 * MAX_TRANSACTION_BYTES) fail("limit_exceeded", "The text is more than a transaction's 1 MiB");
  const digits = input.replace(/\s/g, "").replace(/^0x/i, "");
  if (!digits || digits.length % 2 || /[^\da-f]/i.test(digits)) refuse("a transaction or its hash as hex", input);
  return toBytes(`0x${digits}`);
}

/** Reads the node's BCS answer for a hash, as far as the end of the transaction. */
function readLookup(reader: Reader): { transaction: Transaction; committed: boolean } {
  const committed = reader.uleb() === 0;
  if (committed) {
    reader.skip(8);
    if (reader.uleb()) fail("unsupported", "it is the chain's own, and no user sent it");
  }
  const transaction = readTransaction(reader);
  reader.offset = reader.bytes.length;
  return { transaction, committed };
}

async function lookUp({ request, rest }: Connection, txn_hash: Hex, signal: AbortSignal | undefined) {
  const { bytes } = await request("getTransactionByHash", { txn_hash, signal }, { headers: ACCEPT_BCS });
  const { transaction, committed } = boundedDecoder()(readLookup, bytes, `Cannot explain ${txn_hash}`);
  if (!committed) return { transaction };
  const json = recordField(await rest.getTransactionByHash({ txn_hash, signal }), "body");
  // Behind a load balancer, the second answer may come from a node that has not yet committed it.
  if (json.type === "pending_transaction") return { transaction };
  const receipt = receiptOf(json);
  return receipt.hash === txn_hash ? { transaction, receipt } : badField("hash", txn_hash, receipt.hash);
}

function isExported(input: unknown): input is ExportedTransaction | string {
  return typeof input === "string" ? input.trimStart().startsWith("{") : "format" in fieldsOf(input);
}

async function resolve(
  input: Transaction | ExportedTransaction | BytesInput,
  { client, signal }: ExplainOptions,
): Promise<{ transaction: Transaction; receipt?: Receipt }> {
  if ((input as Transaction)?.payload) {
    // What is explained is what would be signed, and encoding it checks every field.
    const { payload } = parseTransaction(signingMessage(input as Transaction));
    return { transaction: { ...(input as Transaction), payload } };
  }
  if (isExported(input)) return { transaction: importTransaction(input) };
  const bytes = inputBytes(input as BytesInput);
  if (bytes.length !== HASH_BYTES) return { transaction: parseTransaction(bytes) };
  if (!client) fail("invalid_argument", "32 bytes are a hash, and looking one up needs a client of its network");
  return lookUp(client.connection, toHex(bytes), signal);
}

interface OnChain extends FoundFate {
  simulation?: Receipt | undefined;
}

/** A transaction that has committed fails its simulation, since its slot is used. So a failure is looked into. */
async function askChain(
  connection: Connection,
  transaction: Transaction,
  { hash, encrypted, signal }: CallOptions & Pick<Explanation, "hash" | "encrypted">,
): Promise<OnChain> {
  const simulating = encrypted ? undefined : runSimulation(connection, transaction, { signal, inFull: true });
  const simulation = await simulating?.catch(() => undefined);
  // A nonce comes free again, so success shows nothing about an orderless transaction.
  if (simulation?.success && payloadParts(transaction.payload).nonce === null) return { fate: "open", simulation };
  const found = await findFate(connection, transaction, hash, signal);
  return found.receipt ? found : { ...found, simulation: await simulating };
}

function resultOf(receipt: Receipt, simulated: boolean): Explanation["result"] {
  const result = { simulated, success: receipt.success, vmStatus: receipt.vmStatus };
  try {
    return { ...result, balanceChanges: balanceChanges(receipt) };
  } catch (error) {
    if (!hasCode(error, "unsupported")) throw error;
    return { ...result, balanceChanges: null };
  }
}

/**
 * Says what a transaction does, before or after it is signed. With no client it makes no request, and decodes the
 * arguments of scripts and of the framework's transfers, staking and multisig proposals only. With a client it also
 * says whether the transaction has already committed.
 *
 * @param input - A `Transaction`, what `exportTransaction` returned or its JSON, signed or unsigned bytes, a signing
 *   message or a hash. Bytes may be given as hex.
 * @throws `AptosError` with the code `invalid_bcs` if the bytes are not a transaction, or `wrong_network` if it is for
 *   another chain than the client's. An exported transaction throws as in `importTransaction`.
 * @example
 * const { text, result } = await explainTransaction(transaction, { client: aptos });
 * console.log(text, result?.balanceChanges);
 */
export async function explainTransaction(
  input: Transaction | ExportedTransaction | BytesInput,
  options: ExplainOptions = {},
): Promise<Explanation> {
  checkExplainOptions(options);
  const { client, signal } = options;
  const { transaction, receipt: knownReceipt } = await resolve(input, options);
  const { payload, maxGas, gasPrice, expiresAt, chainId } = transaction;
  // On another chain the same name can be another function.
  const clientChain = client && (await abortable(client.connection.chainId(), signal));
  if (client && clientChain !== chainId) {
    fail("wrong_network", `The transaction is for chain ${chainId}, and the client is for chain ${clientChain}`);
  }

  const { executable, multisig, nonce } = payloadParts(payload);
  const encrypted = payload.type === "Opaque" && ENCRYPTED_STARTS.test(toHex(payload.bytes.subarray(0, 3)));
  const signers = signersOf(transaction);
  const hash = signers.every(({ signed }) => signed) ? transactionHash(transaction) : null;
  const lookedUp: OnChain | undefined = knownReceipt && { fate: "committed", receipt: knownReceipt };
  const [call, onChain] = await Promise.all([
    executable && decodeCall(client, executable, { signal }),
    lookedUp ?? (client && askChain(client.connection, transaction, { hash, encrypted, signal })),
  ]);
  const receipt = onChain?.receipt;
  const outcome = receipt ?? onChain?.simulation;
  const payer = transaction.feePayer?.address ?? transaction.sender;
  const facts: Omit<Explanation, "text"> = {
    call,
    encrypted,
    multisig,
    proposal: await decodeProposal(client, call, { signal }),
    signers,
    payer: transaction.feePayer?.address === OPEN_FEE_PAYER ? null : payer,
    maxFee: maxGas * gasPrice,
    maxGas,
    gasPrice,
    expiresAt,
    chainId,
    sequenceNumber: nonce === null ? transaction.sequenceNumber : null,
    nonce,
    hash,
    fate: onChain?.fate ?? null,
    committed: receipt ? { hash: receipt.hash, version: receipt.version, timestamp: receipt.timestamp } : null,
    result: outcome ? resultOf(outcome, !receipt) : null,
  };
  return { ...facts, text: explanationText(facts) };
}
