import { addressCodec } from "../bcs/address.js";
import { toHex } from "../bcs/bytes.js";
import { type AnyCodec, decode, type Output } from "../bcs/codec.js";
import { vector } from "../bcs/containers.js";
import { u64 } from "../bcs/integers.js";
import { Reader } from "../bcs/reader.js";
import { struct } from "../bcs/records.js";
import { bytes, string } from "../bcs/scalars.js";
import { formatType } from "../move/format-type.js";
import { chainEvent, transactionInfo } from "./on-chain.js";
import { FEE_STATEMENT, type Receipt, toReceipt } from "./receipt.js";
import { rawTransaction, type Transaction } from "./transaction.js";

export const WITHDRAWAL = "0x1::fungible_asset::Withdraw";
export const DEPOSIT = "0x1::fungible_asset::Deposit";

/** The rejections that sending acts on. The node has the words for any other. */
const STATUS_NAMES: Record<string, string> = {
  2: "INVALID_AUTH_KEY",
  3: "SEQUENCE_NUMBER_TOO_OLD",
  4: "SEQUENCE_NUMBER_TOO_NEW",
  5: "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE",
  6: "TRANSACTION_EXPIRED",
  14: "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS",
};

const movement = struct({ store: addressCodec, amount: u64 });

/** The events that a receipt, its balance changes or a gas limit rests on. Any other keeps its data as hex. */
const KNOWN_EVENTS: Record<string, AnyCodec> = {
  [WITHDRAWAL]: movement,
  [DEPOSIT]: movement,
  [FEE_STATEMENT]: struct({
    total_charge_gas_units: u64,
    execution_gas_units: u64,
    io_gas_units: u64,
    storage_fee_octas: u64,
    storage_fee_refund_octas: u64,
  }),
  "0x1::multisig_account::TransactionExecutionFailed": struct({
    multisig_account: addressCodec,
    executor: addressCodec,
    sequence_number: u64,
    transaction_payload: bytes,
    num_approvals: u64,
    execution_error: struct({ abort_location: string, error_type: string, error_code: u64 }),
  }),
};

function asJson(value: unknown): unknown {
  if (value instanceof Uint8Array) return toHex(value);
  if (typeof value !== "object") return `${value}`;
  return Object.fromEntries(Object.entries(value as object).map(([name, field]) => [name, asJson(field)]));
}

function toEvent({ tag, data }: Output<typeof chainEvent>): object {
  const type = formatType(tag);
  const codec = KNOWN_EVENTS[type];
  return { type, data: asJson(codec ? decode(codec, data) : data) };
}

/** A status in the node's own words, as far as its BCS has them. */
function statusText(status: Output<typeof transactionInfo>["status"]): string {
  if (status.type === "Success") return "Executed successfully";
  if (status.type === "OutOfGas") return "Out of gas";
  if (status.type === "Other") return STATUS_NAMES[`${status.code}`] ?? `Execution failed with status ${status.code}`;
  const module = status.location.type === "Module" && `${status.location.address}::${status.location.name}`;
  if (status.type === "ExecutionFailure") return `Execution failed in ${module || "script"}`;
  const code = `0x${status.code.toString(16)}`;
  if (!module) return `Move abort: code ${code}`;
  return `Move abort in ${module}: ${status.info ? `${status.info.reason}(${code}): ${status.info.description}` : code}`;
}

/** Reads the BCS reply to a simulation of `size` bytes, up to its write set. It has no time, so that is given. */
export function readSimulation(reply: Uint8Array, { feePayer }: Transaction, size: number, timestamp = 0n): Receipt {
  const reader = new Reader(reply);
  const version = u64.read(reader);
  reader.byte();
  const start = reader.offset;
  // The node may have put its estimates in, which leaves the size as it was.
  const { sender, sequenceNumber, maxGas, gasPrice } = rawTransaction.read(reader);
  reader.offset = start + size;
  const { gasUsed, status, hash } = transactionInfo.read(reader);
  return toReceipt({
    hash: toHex(hash),
    version,
    timestamp,
    sender,
    sequence_number: sequenceNumber,
    max_gas_amount: maxGas,
    gas_unit_price: gasPrice,
    gas_used: gasUsed,
    success: status.type === "Success",
    vm_status: statusText(status),
    signature: feePayer && { fee_payer_address: feePayer.address },
    events: vector(chainEvent).read(reader).map(toEvent),
    changes: [],
  } as never);
}
