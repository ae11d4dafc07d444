import type { NodeJson } from "../api/rest-types.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { badField, listField, readShape, recordField, textField, u64TextField } from "../internal/shape.js";
import { addressField, hashField } from "../move/json-fields.js";
import { normalizeType } from "../move/parse-type.js";
import { type ChainEvent, type Receipt, toReceipt } from "../transactions/receipt.js";

/** A committed transaction in the node's JSON. Nothing in it is trusted until a reader below has checked it. */
export interface TransactionJson extends Record<string, unknown> {
  /** Why a source could not decode the transaction's effects. Only a follower that needs them throws. */
  unreadable?: string;
}

const KINDS_WITH_EVENTS = /^(user|genesis|block_metadata|validator)_transaction$/;
const PAYLOADS_WITHOUT_FUNCTION = /^(script|module_bundle)_payload$/;
export const FEE_STATEMENT = "0x1::transaction_fee::FeeStatement";
const INNER_FAILURE = /^0x1::multisig_account::TransactionExecutionFailed(Event)?$/;

/** Null for the chain's own transactions. */
export function senderOf(json: TransactionJson): Address | null {
  return textField(json.type, "type") === "user_transaction" ? addressField(json.sender, "sender") : null;
}

export function hashOf({ hash }: TransactionJson): Hex {
  return hashField(hash, "hash");
}

export function timestampOf(json: TransactionJson): bigint {
  return json.type === "genesis_transaction" ? 0n : u64TextField(json.timestamp, "timestamp");
}

/** An event from a handle keeps its `guid`. On a module's event that is only a placeholder at `0x0`. */
export function eventsOf(json: TransactionJson): ChainEvent[] {
  if (json.unreadable) fail("unsupported", json.unreadable);
  if (!KINDS_WITH_EVENTS.test(textField(json.type, "type")) && json.events === undefined) return [];
  return listField(json.events, "events").map((item, i) => {
    const { type, data, guid } = recordField(item, `events[${i}]`);
    const event = {
      type: normalizeType(textField(type, `events[${i}].type`)),
      data: data ?? badField(`events[${i}].data`, "a value", data),
    };
    const isByHandle = guid !== undefined && fieldsOf(guid).account_address !== "0x0";
    return isByHandle ? { ...event, guid: guid as NodeJson["EventGuid"] } : event;
  });
}

function calledBy(value: unknown, path: string): string | null | undefined {
  const payload = recordField(value, path);
  const type = textField(payload.type, `${path}.type`);
  if (type === "entry_function_payload") return normalizeType(textField(payload.function, `${path}.function`));
  if (type === "multisig_payload") {
    const inner = payload.transaction_payload ?? null;
    if (inner === null) return null;
    // Older nodes give the inner call no type.
    return calledBy({ type: "entry_function_payload", ...fieldsOf(inner) }, `${path}.transaction_payload`);
  }
  if (type === "encrypted_transaction_payload") {
    const isDecrypted = textField(payload.encrypted_state, `${path}.encrypted_state`) === "decrypted";
    return isDecrypted ? calledBy(payload.decrypted_payload, `${path}.decrypted_payload`) : null;
  }
  return PAYLOADS_WITHOUT_FUNCTION.test(type) ? null : undefined;
}

/** The entry function that a user's transaction names: null if there is none, undefined for an unknown payload. */
export function functionOf(json: TransactionJson): string | null | undefined {
  return calledBy(json.payload, "payload");
}

/** Checks the events from which a receipt takes its fee and its outcome. */
function checkOutcomeEvent({ type, data }: ChainEvent, i: number): void {
  const path = `events[${i}].data`;
  if (type === FEE_STATEMENT) readShape({ storage_fee_refund_octas: u64TextField }, data, path);
  if (!INNER_FAILURE.test(type)) return;
  const execution_error = { error_code: u64TextField, abort_location: textField, error_type: textField };
  readShape({ execution_error }, data, path);
}

/** Returns a transaction's net fee and its payer, if its last two events are a fungible asset's and a fee statement. */
export function paidFeeOf(json: TransactionJson, events: ChainEvent[]): Pick<Receipt, "fee" | "feePayer"> | undefined {
  const [last, statement] = events.slice(-2);
  if (statement?.type !== FEE_STATEMENT || !last?.type.startsWith("0x1::fungible_asset::")) return undefined;
  const { fee, feePayer } = toReceipt({ ...json, events: [statement] } as never);
  return { fee, feePayer };
}

/** The receipt of a user's transaction, with the checks that `toReceipt` leaves out. */
export function receiptOf(json: TransactionJson): Receipt {
  const events = eventsOf(json);
  events.forEach(checkOutcomeEvent);
  for (const name of ["version", "timestamp", "sequence_number", "max_gas_amount", "gas_used", "gas_unit_price"]) {
    u64TextField(json[name], name);
  }
  textField(json.vm_status, "vm_status");
  // With no signature, a sponsor's fee would be attributed to the sender.
  recordField(json.signature, "signature");
  return { ...toReceipt(json as never), events };
}
