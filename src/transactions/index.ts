export type { BuildOptions } from "./build.js";
export { decodeTransaction } from "./decode.js";
export { type Outcome, type PendingRecord, TransactionError } from "./outcome.js";
export * from "./parties/index.js";
export type { Payload, ScriptCall } from "./payload.js";
export { type ChainEvent, type Receipt, toReceipt } from "./receipt.js";
export { signTransaction } from "./sign.js";
export { encodeTransaction, type Party, signingMessage, type Transaction, transactionHash } from "./transaction.js";
export type { Executable, WirePayload } from "./wire-payload.js";
