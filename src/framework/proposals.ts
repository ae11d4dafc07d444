import { sha3_256 } from "@noble/hashes/sha3.js";
import type { Connected } from "../api/connection.js";
import { checkCallOptions } from "../api/read-options.js";
import type { CallOptions } from "../api/rest-types.js";
import { type AddressInput, address } from "../bcs/address.js";
import { type Hex, toHex } from "../bcs/bytes.js";
import { encode } from "../bcs/codec.js";
import type { IntegerInput } from "../bcs/integers.js";
import { checkRow } from "../compat/rows.js";
import { fail, refuse } from "../errors.js";
import { BOOLEAN } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { u64Field } from "../internal/shape.js";
import { abortable } from "../internal/timers.js";
import type { FunctionCall } from "../move/call.js";
import { simulate, type TransactionOptions } from "../transactions/build.js";
import { checkTransactionOptions, TRANSACTION_KINDS } from "../transactions/build-options.js";
import { encodePayload } from "../transactions/encode-payload.js";
import { type OwnPayload, type Payload, toPayload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { multisigExecutable } from "../transactions/wire-payload.js";
import { type Argument, BYTES, call } from "./calls.js";
import { MULTISIG } from "./multisig.js";
import { eventsNamed } from "./replies.js";

/** What a multisig account is to run. A `Proposal` from `getPendingProposals` is one. */
export interface MultisigCall {
  /** The multisig account's address. */
  multisig: AddressInput;
  /** Any payload. A listed proposal has `null` here if the chain holds only its hash: ask the proposer for it. */
  payload: Payload | null;
}

/** Names one proposal. A `Proposal` from `getPendingProposals` does. */
export interface ProposalRef {
  /** The multisig account's address. */
  multisig: AddressInput;
  /** The proposal's number, which counts from 1. `createdProposal` returns it. */
  id: IntegerInput;
}

/** The payload alone, as the multisig account would send it. */
function innerPayload(owner: string, proposal: MultisigCall, ...others: string[]): Payload {
  const aliases = { payload: "data|transactionpayload", byHash: "hashonly|withhash|storehashonly" };
  checkRow(owner, proposal, ["multisig", "payload", ...others], { aliases });
  const { multisig, payload } = proposal;
  const isEmpty = !Object.values(payload ?? {}).some(Boolean);
  const { multisig: named, ...inner }: Partial<OwnPayload> = isEmpty ? {} : toPayload(payload as Payload);
  // An execution names no id, so without the payload it would approve and run whichever proposal is first.
  if (!(inner.function ?? inner.script ?? inner.executable)) {
    refuse("a proposal's payload with a function or a script (ask the proposer if only its hash is stored)", payload);
  }
  if (address(named ?? multisig) !== address(multisig)) {
    fail("invalid_argument", "One multisig account cannot execute another's proposal");
  }
  return Object.fromEntries(Object.entries(inner).filter(([, value]) => value !== undefined)) as unknown as Payload;
}

async function proposalBytes({ connection }: Connected, payload: Payload, options?: CallOptions): Promise<Uint8Array> {
  const encoded = connection.abis.use((payload as FunctionCall)?.abi, (scope) => encodePayload(payload, scope));
  const { executable } = await abortable(encoded, options?.signal);
  return encode(multisigExecutable, executable as NonNullable<typeof executable>, "The proposal");
}

/**
 * Returns the hash of a payload, as a multisig account stores it. Compare it with a pending proposal's `hash` before
 * you vote. It makes a request only to fetch an ABI that it lacks.
 *
 * @example
 * declare const multisig: Address;
 * const expected = await proposalHash(aptos, transfer({ to: carol, amount: parseApt("5") }));
 * const proposal = (await getPendingProposals(aptos, multisig)).find(({ hash }) => hash === expected);
 */
export async function proposalHash(client: Connected, payload: Payload, options?: CallOptions): Promise<Hex> {
  checkCallOptions("proposalHash", options);
  return toHex(sha3_256(await proposalBytes(client, payload, options)));
}

/**
 * Creates the payload with which an owner proposes a call. Nothing is sent until you pass it to `send`.
 *
 * Proposing counts as that owner's approval. It makes a request only to fetch an ABI that it lacks.
 *
 * @param proposal.byHash - Stores only the payload's hash. That costs less, but the other owners must get the payload
 *   some other way. Defaults to `false`.
 * @throws `AptosError` with the code `invalid_argument` if `payload` is `null`, or is another multisig account's.
 * @example
 * declare const multisig: Address;
 * const payment = transfer({ to: carol, amount: parseApt("5") });
 * await aptos.send(alice, await createProposal(aptos, { multisig, payload: payment }));
 */
export async function createProposal(
  client: Connected,
  proposal: MultisigCall & { byHash?: boolean | undefined },
  options?: CallOptions,
): Promise<FunctionCall> {
  checkCallOptions("createProposal", options);
  const payload = innerPayload("createProposal", proposal, "byHash");
  const { multisig, byHash } = proposal;
  checkOptions("createProposal", { byHash }, { byHash: BOOLEAN });
  const bytes = await proposalBytes(client, payload, options);
  return call(`${MULTISIG}::create_transaction${byHash ? "_with_hash" : ""}`, [
    ["address", address(multisig)],
    [BYTES, toHex(byHash ? sha3_256(bytes) : bytes)],
  ]);
}

/**
 * Returns the id of the proposal that a transaction created. It makes no request.
 *
 * @throws `AptosError` with the code `not_found` if the transaction created none.
 * @example
 * declare const multisig: Address;
 * const id = createdProposal(await aptos.send(alice, await createProposal(aptos, { multisig, payload })));
 */
export function createdProposal(receipt: Pick<Receipt, "events">): bigint {
  const [created] = eventsNamed(receipt, `${MULTISIG}::CreateTransaction`, { sequence_number: u64Field });
  return created ? created.sequence_number : fail("not_found", "This transaction created no proposal");
}

/**
 * Returns the receipt that a call would have if the multisig account ran it now. Nothing is sent. It needs no proposal,
 * no votes and no APT for gas.
 *
 * @throws `AptosError` with the code `invalid_argument` if `payload` is `null`, or is another multisig account's.
 *   Otherwise it throws what `simulate` throws.
 * @example
 * declare const multisig: Address;
 * const simulated = await simulateProposal(aptos, { multisig, payload });
 * console.log(balanceChanges(simulated));
 */
export async function simulateProposal(
  { connection }: Connected,
  proposal: MultisigCall,
  options?: TransactionOptions,
): Promise<Receipt> {
  const payload = innerPayload("simulateProposal", proposal);
  checkTransactionOptions("simulateProposal", options ?? {}, TRANSACTION_KINDS, { sender: proposal.multisig, payload });
  // The node will not simulate an execution that lacks votes, so the account sends the call itself, and nobody pays.
  return simulate(connection, address(proposal.multisig), payload, { ...options, feePayer: true });
}

function proposalArguments(owner: string, proposal: Partial<ProposalRef>): [multisig: Argument, id: Argument] {
  const aliases = { id: "(proposal|transaction)id|(final)?sequencenumber" };
  checkRow(owner, proposal, ["multisig", "id"], { aliases });
  return [
    ["address", proposal.multisig],
    ["u64", proposal.id],
  ];
}

/**
 * Creates the payload that votes for a proposal. Nothing is sent until you pass it to `send`.
 *
 * An owner's newest vote is the one that counts. Check what the proposal does first.
 *
 * @example
 * declare const multisig: Address;
 * const expected = await proposalHash(aptos, payload);
 * const proposal = (await getPendingProposals(aptos, multisig)).find(({ hash }) => hash === expected);
 * if (proposal) await aptos.send(bob, approveProposal(proposal));
 */
export function approveProposal(proposal: ProposalRef): FunctionCall {
  return call(`${MULTISIG}::approve_transaction`, proposalArguments("approveProposal", proposal));
}

/**
 * Creates the payload that votes against a proposal. Nothing is sent until you pass it to `send`.
 *
 * An owner's newest vote is the one that counts.
 *
 * @example
 * declare const multisig: Address;
 * await aptos.send(bob, rejectProposal({ multisig, id: 3 }));
 */
export function rejectProposal(proposal: ProposalRef): FunctionCall {
  return call(`${MULTISIG}::reject_transaction`, proposalArguments("rejectProposal", proposal));
}

/**
 * Creates the payload that runs the first proposal in the queue. Nothing is sent until you pass it to `send`.
 *
 * It counts as the sender's approval. The chain rejects it if the first proposal is not this payload. If the proposed
 * call fails, `send` throws.
 *
 * @throws `AptosError` with the code `invalid_argument` if `payload` is `null`, or is another multisig account's.
 * @example
 * declare const multisig: Address;
 * const [first] = await getPendingProposals(aptos, multisig);
 * if (first?.canExecute && first.payload) await aptos.send(alice, executeProposal(first));
 */
export function executeProposal(proposal: MultisigCall): Payload {
  return { ...innerPayload("executeProposal", proposal), multisig: address(proposal.multisig) };
}

/**
 * Creates the payload that takes rejected proposals off the queue. Nothing is sent until you pass it to `send`.
 *
 * It removes all up to `id`, or with no `id` the first. It counts as the sender's rejection, and each proposal needs as
 * many rejections as the threshold.
 *
 * @example
 * declare const multisig: Address;
 * const [first] = await getPendingProposals(aptos, multisig);
 * if (first?.canRemove) await aptos.send(alice, removeRejectedProposal(first));
 */
export function removeRejectedProposal(proposal: Pick<ProposalRef, "multisig"> & Partial<ProposalRef>): FunctionCall {
  const [multisig, id] = proposalArguments("removeRejectedProposal", proposal);
  return proposal.id === undefined
    ? call(`${MULTISIG}::execute_rejected_transaction`, [multisig])
    : call(`${MULTISIG}::execute_rejected_transactions`, [multisig, id]);
}
