// The least that a node's reply to each operation has. A provider's own page or notice does not have it.
import { fieldsOf } from "../guards.js";
import { badField, type Field, listField, textField, u64Field } from "../internal/shape.js";
import { type HttpReply, jsonOf } from "./http.js";
import type { Rest } from "./rest-types.js";

/** The code that uses a reply checks the fields that it needs. Here one known field is enough. */
function objectWith(...names: string[]): Field<unknown> {
  return (value, path) =>
    names.some((name) => name in fieldsOf(value)) ? value : badField(path, `an object with ${names[0]}`, value);
}

const TRANSACTION = objectWith("hash", "type");
const BLOCK = objectWith("first_version", "block_height", "block_timestamp");

/** An operation that is not listed here can answer with any JSON. */
const SHAPES: { readonly [Operation in keyof Rest]?: Field<unknown> } = {
  getLedgerInfo: objectWith("ledger_version", "chain_id"),
  healthy: objectWith("message"),
  estimateGasPrice: objectWith("gas_estimate"),
  getAccount: objectWith("sequence_number", "authentication_key"),
  getAccountBalance: u64Field,
  getAccountResource: objectWith("data"),
  getAccountResources: listField,
  getAccountModule: objectWith("abi", "bytecode"),
  getAccountModules: listField,
  getAccountTransactions: listField,
  getAccountTransactionSummaries: listField,
  getEventsByCreationNumber: listField,
  getEventsByEventHandle: listField,
  getBlockByHeight: BLOCK,
  getBlockByVersion: BLOCK,
  getTransactions: listField,
  getTransactionByHash: TRANSACTION,
  waitTransactionByHash: TRANSACTION,
  getTransactionByVersion: TRANSACTION,
  getTransactionsAuxiliaryInfo: listField,
  submitTransaction: TRANSACTION,
  submitBatchTransactions: objectWith("transaction_failures"),
  simulateTransaction: listField,
  encodeSubmission: textField,
  view: listField,
};

/** Returns the JSON of a reply to an operation, and throws `invalid_reply` if a node cannot have sent it. */
export function checkedJson(operation: keyof Rest, reply: HttpReply): unknown {
  const json = jsonOf(reply);
  SHAPES[operation]?.(json, "body");
  return json;
}

/** Whether the reply to a request for BCS is text instead. A node's own reply is known by its headers. */
export function isText({ headers, bytes }: HttpReply): boolean {
  const isLabelledText = /json|html|^text/.test(headers.get("content-type") ?? "");
  return !headers.has("x-aptos-ledger-version") && (isLabelledText || !bytes.length);
}
