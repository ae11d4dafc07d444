import type { NodeJson } from "../api/rest-types.js";
import { type Address, paddedAddress } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { fail, type MoveAbort } from "../errors.js";
import { u64Field } from "../internal/shape.js";
import { parseAbort } from "../move/abort.js";
import { normalizeType } from "../move/parse-type.js";

export const FEE_STATEMENT = "0x1::transaction_fee::FeeStatement";

/** An event, with its type's addresses in AIP-40 form and its data as the node's JSON. */
export interface ChainEvent {
  type: string;
  data: unknown;
  /** The handle that an old kind of event came from. */
  guid?: NodeJson["EventGuid"];
}

/** What a committed or simulated transaction did. */
export interface Receipt {
  hash: Hex;
  version: bigint;
  /** False also when a multisig account's inner call failed, which the chain reports as a success. */
  success: boolean;
  vmStatus: string;
  abort?: MoveAbort | undefined;
  sender: Address;
  /** Who paid for gas: the sponsor, or else the sender. */
  feePayer: Address;
  sequenceNumber: bigint;
  maxGas: bigint;
  gasUsed: bigint;
  gasPrice: bigint;
  /** Octas paid, less the refund for freed storage. It can be negative. */
  fee: bigint;
  /** Microseconds since 1970. */
  timestamp: bigint;
  events: ChainEvent[];
  /** The write set, as the node's JSON. */
  changes: NodeJson["WriteSetChange"][];
}

/** The failure of a multisig account's inner call, in the words that the node uses for any other. */
function innerFailure(events: ChainEvent[]): string | undefined {
  const failure = events.find(({ type }) => /^0x1::multisig_account::TransactionExecutionFailed(Event)?$/.test(type));
  if (!failure) return undefined;
  const { abort_location, error_code, error_type } = Object(Object(failure.data).execution_error);
  if (error_type !== "MoveAbort") return `${error_type} ${error_code} in ${abort_location}`;
  const place = /::/.test(abort_location) ? ` in 0x${abort_location.replace(/^0x/, "")}:` : ": code";
  return normalizeType(`Move abort${place} 0x${u64Field(error_code, "error_code").toString(16)}`);
}

function checked<T>(value: T, field: string, isRight: boolean): T {
  return isRight ? value : fail("invalid_reply", `The reply is not a user transaction: it lacks ${field}`);
}

const isText = (value: unknown, pattern = /^/): boolean => typeof value === "string" && pattern.test(value);

export function replyAddress(value: unknown, field: string): Address {
  return paddedAddress(checked(value as string, field, isText(value, /^(0x)?[\da-f]{1,64}$/i)));
}

function toEvent(event: unknown): ChainEvent {
  const { type, data, guid } = Object(event);
  const handle = guid && guid.account_address !== "0x0" && { guid };
  return { type: normalizeType(checked(type, "an event's type", isText(type))), data, ...handle };
}

/** Turns a user transaction in the node's JSON into a receipt. */
export function toReceipt(transaction: NodeJson["UserTransaction"]): Receipt {
  const json: NodeJson["UserTransaction"] = Object(transaction);
  const integer = (field: keyof typeof json) => u64Field(json[field], field);
  const sender = replyAddress(json.sender, "sender");
  const events = checked(json.events, "events", Array.isArray(json.events)).map(toEvent);
  const failure = innerFailure(events);
  const vmStatus = failure ?? checked(json.vm_status, "vm_status", isText(json.vm_status));
  const gasUsed = integer("gas_used");
  const gasPrice = integer("gas_unit_price");
  const statement = events.find(({ type }) => type === FEE_STATEMENT);
  const refund = statement ? u64Field(Object(statement.data).storage_fee_refund_octas, "the fee's refund") : 0n;
  const signature = Object(json.signature);
  const isSponsored = signature.type === "fee_payer_signature" || "fee_payer_address" in signature;
  return {
    hash: checked(json.hash as Hex, "hash", isText(json.hash, /^0x[\da-f]{64}$/)),
    version: integer("version"),
    success: checked(json.success, "success", typeof json.success === "boolean") && !failure,
    vmStatus,
    abort: parseAbort(vmStatus),
    sender,
    feePayer: isSponsored ? replyAddress(signature.fee_payer_address, "fee_payer_address") : sender,
    sequenceNumber: integer("sequence_number"),
    maxGas: integer("max_gas_amount"),
    gasUsed,
    gasPrice,
    fee: gasUsed * gasPrice - refund,
    timestamp: integer("timestamp"),
    events,
    changes: checked(json.changes, "changes", Array.isArray(json.changes)),
  };
}
