// The one place that reads a VM status out of text. Decide by the parsed value: a contract names its own errors, and
// may use any word in them.
import type { MoveAbort } from "../errors.js";
import { parseAbort } from "./abort.js";

export type VmStatus =
  | { readonly type: "abort"; readonly abort: MoveAbort }
  | { readonly type: "outOfGas" }
  /** An overflow, a missing resource, a bad index or the like. */
  | { readonly type: "executionFailure" }
  /** One of the VM's own statuses, such as `SEQUENCE_NUMBER_TOO_OLD`. */
  | { readonly type: "named"; readonly name: string }
  /** A success, or text that is no VM status. */
  | { readonly type: "other" };

/** The framework's abort when a call has left its payer too little for the fee. */
const CANNOT_PAY_FEE = 0x203edn;

/** Parses a receipt's `vmStatus`, or the reason of a `TransactionError`. */
export function parseVmStatus(text: string): VmStatus {
  const abort = parseAbort(text);
  if (abort) return { type: "abort", abort };
  if (text.startsWith("Out of gas")) return { type: "outOfGas" };
  if (text.startsWith("Execution failed")) return { type: "executionFailure" };
  const name = /^[A-Z][A-Z\d_]+(?=$|\n| \()/.exec(text)?.[0];
  return name ? { type: "named", name } : { type: "other" };
}

/** Finds the status in a server's error message. A gas station wraps the node's words in its own. */
export function findVmStatus(message: string): VmStatus {
  const abortAt = message.indexOf("Move abort");
  if (abortAt >= 0) return parseVmStatus(message.slice(abortAt));
  const name = /Code: (\w+)/.exec(message)?.[1] ?? /\b[A-Z]+(?:_[A-Z]+)+\b/.exec(message)?.[0];
  return parseVmStatus(name ?? "");
}

export function hasName(status: VmStatus, ...names: string[]): boolean {
  return status.type === "named" && names.includes(status.name);
}

/** Whether the payer cannot cover the fee, before the call or after it. */
export function lacksFee(status: VmStatus): boolean {
  if (status.type !== "abort") return hasName(status, "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE");
  return status.abort.module === "0x1::transaction_validation" && status.abort.code === CANNOT_PAY_FEE;
}

/** Whether the framework aborted a withdrawal of more than the balance. */
export function lacksFunds(status: VmStatus): boolean {
  if (status.type !== "abort") return false;
  return status.abort.reason === "EINSUFFICIENT_BALANCE" && !!status.abort.module?.startsWith("0x1::");
}
