import { replyInteger } from "../api/connection.js";
import type { NodeJson } from "../api/rest-types.js";
import { type Address, paddedAddress } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { fail, type MoveAbort } from "../errors.js";
import { parseAbort } from "../move/abort.js";
import { normalizeType } from "../move/parse-type.js";

/** An event, with its type's addresses in AIP-40 form and its data as the node's JSON. */
export interface ChainEvent {
  type: string;
  data: unknown;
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
  return normalizeType(`Move abort${place} 0x${replyInteger(error_code).toString(16)}`);
}

/** Turns a user transaction in the node's JSON into a receipt. */
export function toReceipt(json: NodeJson["UserTransaction"]): Receipt {
  if (!Array.isArray(json?.events) || !json.sender) fail("invalid_reply", "The reply is not a user transaction");
  const events = json.events.map(({ type, data }) => ({ type: normalizeType(type), data }));
  const failure = innerFailure(events);
  const vmStatus = failure ?? json.vm_status;
  const gasUsed = replyInteger(json.gas_used);
  const gasPrice = replyInteger(json.gas_unit_price);
  const statement = events.find(({ type }) => type === "0x1::transaction_fee::FeeStatement");
  return {
    hash: json.hash as Hex,
    version: replyInteger(json.version),
    success: json.success === true && !failure,
    vmStatus,
    abort: parseAbort(vmStatus),
    sender: paddedAddress(json.sender),
    feePayer: paddedAddress(Object(json.signature).fee_payer_address ?? json.sender),
    sequenceNumber: replyInteger(json.sequence_number),
    maxGas: replyInteger(json.max_gas_amount),
    gasUsed,
    gasPrice,
    fee: gasUsed * gasPrice - replyInteger(Object(statement?.data).storage_fee_refund_octas ?? 0),
    timestamp: replyInteger(json.timestamp),
    events,
    changes: json.changes,
  };
}
