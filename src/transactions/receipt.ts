import type { NodeJson } from "../api/rest-types.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import type { MoveAbort } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { booleanField, listField, readShape, recordField, textField, u64Field } from "../internal/shape.js";
import { addressField, hashField } from "../move/json-fields.js";
import { normalizeType } from "../move/parse-type.js";
import { parseAbort } from "../move/vm-status.js";

export const FEE_STATEMENT = "0x1::transaction_fee::FeeStatement";

/** An event that a transaction emitted. `decodeEvent` turns its data into plain values. */
export interface ChainEvent {
  /** The event's Move type, with its addresses in AIP-40 form. */
  type: string;
  /** The event's fields, as the node's JSON. */
  data: unknown;
  /** The handle that an old kind of event came from. */
  guid?: NodeJson["EventGuid"];
}

/** What a committed or simulated transaction did. */
export interface Receipt {
  /** The hash under which it committed. A simulation's is not the hash that the real transaction will have. */
  hash: Hex;
  /** Its place in the ledger. */
  version: bigint;
  /** False also when a multisig account's inner call failed, which the chain reports as a success. */
  success: boolean;
  /** How it ended, in the node's words. */
  vmStatus: string;
  /** The module, code and reason, when Move code aborted. */
  abort?: MoveAbort | undefined;
  /** The account that sent it. */
  sender: Address;
  /** Who paid for gas: the sponsor, or else the sender. */
  feePayer: Address;
  /** The sender's sequence number. An orderless transaction has 2^64 - 1. */
  sequenceNumber: bigint;
  /** Its limit, in gas units. */
  maxGas: bigint;
  /** The gas units that it was charged for. */
  gasUsed: bigint;
  /** Octas for each gas unit. */
  gasPrice: bigint;
  /** Octas paid, less the refund for freed storage. It can be negative. */
  fee: bigint;
  /** Microseconds since 1970. */
  timestamp: bigint;
  /** Its events, in the order emitted. */
  events: ChainEvent[];
  /** The write set, as the node's JSON. */
  changes: NodeJson["WriteSetChange"][];
}

const INNER_FAILURE = { execution_error: { abort_location: textField, error_type: textField, error_code: u64Field } };

/** The failure of a multisig account's inner call, in the words that the node uses for any other. */
function innerFailure(events: ChainEvent[]): string | undefined {
  const failure = events.find(({ type }) => /^0x1::multisig_account::TransactionExecutionFailed(Event)?$/.test(type));
  if (!failure) return undefined;
  const { abort_location, error_code, error_type } = readShape(
    INNER_FAILURE,
    failure.data,
    failure.type,
  ).execution_error;
  if (error_type !== "MoveAbort") return `${error_type} ${error_code} in ${abort_location}`;
  const place = /::/.test(abort_location) ? ` in 0x${abort_location.replace(/^0x/, "")}:` : ": code";
  return normalizeType(`Move abort${place} 0x${error_code.toString(16)}`);
}

function eventField(value: unknown, path: string): ChainEvent {
  const { type, data, guid } = recordField(value, path);
  const event = { type: normalizeType(textField(type, `${path}.type`)), data };
  // A module event has a placeholder for a handle.
  const hasHandle = guid && fieldsOf(guid).account_address !== "0x0";
  return hasHandle ? { ...event, guid: guid as NodeJson["EventGuid"] } : event;
}

/**
 * Turns a user transaction in the node's JSON into a receipt.
 *
 * @throws `AptosError` with the code `invalid_reply` if it is not a committed user transaction.
 * @example
 * const json = await aptos.rest.getTransactionByVersion({ txn_version: 1000 });
 * if (json.type === "user_transaction") console.log(toReceipt(json).fee);
 */
export function toReceipt(transaction: NodeJson["UserTransaction"]): Receipt {
  const json = recordField(transaction, "user transaction");
  const integer = (field: string) => u64Field(json[field], field);
  const sender = addressField(json.sender, "sender");
  const events = readShape([eventField], json.events, "events");
  const failure = innerFailure(events);
  const vmStatus = failure ?? textField(json.vm_status, "vm_status");
  const gasUsed = integer("gas_used");
  const gasPrice = integer("gas_unit_price");
  const statement = events.find(({ type }) => type === FEE_STATEMENT);
  const refund = statement
    ? u64Field(fieldsOf(statement.data).storage_fee_refund_octas, "storage_fee_refund_octas")
    : 0n;
  const signature = fieldsOf(json.signature);
  const isSponsored = signature.type === "fee_payer_signature" || "fee_payer_address" in signature;
  return {
    hash: hashField(json.hash, "hash"),
    version: integer("version"),
    success: booleanField(json.success, "success") && !failure,
    vmStatus,
    abort: parseAbort(vmStatus),
    sender,
    feePayer: isSponsored ? addressField(signature.fee_payer_address, "fee_payer_address") : sender,
    sequenceNumber: integer("sequence_number"),
    maxGas: integer("max_gas_amount"),
    gasUsed,
    gasPrice,
    fee: gasUsed * gasPrice - refund,
    timestamp: integer("timestamp"),
    events,
    changes: listField(json.changes, "changes") as NodeJson["WriteSetChange"][],
  };
}
