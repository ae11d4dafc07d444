import { sha3_256 } from "@noble/hashes/sha3.js";
import type { Connected } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import { type AddressInput, address } from "../bcs/address.js";
import { type Hex, toHex } from "../bcs/bytes.js";
import { encode } from "../bcs/codec.js";
import type { IntegerInput } from "../bcs/integers.js";
import { checkRow } from "../compat/payment-fields.js";
import { fail, refuse } from "../errors.js";
import { abortable } from "../internal/timers.js";
import type { FunctionCall } from "../move/call.js";
import { simulate, type TransactionOptions } from "../transactions/build.js";
import { encodePayload, type OwnPayload, type Payload, toPayload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { multisigExecutable } from "../transactions/wire-payload.js";
import { type Argument, BYTES, call } from "./calls.js";
import { MULTISIG } from "./multisig.js";
import { eventsNamed, integer } from "./replies.js";

/** What a multisig account is to run. A `Proposal` from `getPendingProposals` is one. */
export interface MultisigCall {
  multisig: AddressInput;
  /** Any payload. A listed proposal has `null` here when the chain holds only its hash, and that is refused. */
  payload: Payload | null;
}

/** Names one proposal. A `Proposal` from `getPendingProposals` does. */
export interface ProposalRef {
  multisig: AddressInput;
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

/** The hash by which a payload is proposed. Compare it with a pending proposal's `hash` before voting. */
export async function proposalHash(client: Connected, payload: Payload, options?: CallOptions): Promise<Hex> {
  return toHex(sha3_256(await proposalBytes(client, payload, options)));
}

/**
 * The payload by which an owner proposes a call, which counts as that owner's approval. With `byHash` the chain stores
 * only a hash: that costs less, but the other owners must get the payload some other way.
 */
export async function createProposal(
  client: Connected,
  proposal: MultisigCall & { byHash?: boolean | undefined },
  options?: CallOptions,
): Promise<FunctionCall> {
  const payload = innerPayload("createProposal", proposal, "byHash");
  const { multisig, byHash } = proposal;
  const bytes = await proposalBytes(client, payload, options);
  return call(`${MULTISIG}::create_transaction${byHash ? "_with_hash" : ""}`, [
    ["address", address(multisig)],
    [BYTES, toHex(byHash ? sha3_256(bytes) : bytes)],
  ]);
}

/** The id of the proposal that a transaction created. */
export function createdProposal(receipt: Pick<Receipt, "events">): bigint {
  const [created] = eventsNamed(receipt, `${MULTISIG}::CreateTransaction`, { sequence_number: integer });
  return created ? created.sequence_number : fail("not_found", "This transaction created no proposal");
}

/** Shows what a call would do if the multisig account ran it now. It needs no proposal, no votes and no APT for gas. */
export async function simulateProposal(
  { connection }: Connected,
  proposal: MultisigCall,
  options?: TransactionOptions,
): Promise<Receipt> {
  const payload = innerPayload("simulateProposal", proposal);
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

/** Votes for a proposal. An owner's newest vote is the one that counts. */
export function approveProposal(proposal: ProposalRef): FunctionCall {
  return call(`${MULTISIG}::approve_transaction`, proposalArguments("approveProposal", proposal));
}

/** Votes against a proposal. An owner's newest vote is the one that counts. */
export function rejectProposal(proposal: ProposalRef): FunctionCall {
  return call(`${MULTISIG}::reject_transaction`, proposalArguments("rejectProposal", proposal));
}

/**
 * Runs the first proposal in the queue, and counts as the sender's approval. The chain refuses it if that proposal is
 * not this payload. If the call itself fails, so does `send`.
 */
export function executeProposal(proposal: MultisigCall): Payload {
  return { ...innerPayload("executeProposal", proposal), multisig: address(proposal.multisig) };
}

/**
 * Takes rejected proposals off the queue: all up to `id`, or else the first. It counts as the sender's rejection, and
 * each needs as many rejections as the threshold.
 */
export function removeRejectedProposal(proposal: Pick<ProposalRef, "multisig"> & Partial<ProposalRef>): FunctionCall {
  const [multisig, id] = proposalArguments("removeRejectedProposal", proposal);
  return proposal.id === undefined
    ? call(`${MULTISIG}::execute_rejected_transaction`, [multisig])
    : call(`${MULTISIG}::execute_rejected_transactions`, [multisig, id]);
}
