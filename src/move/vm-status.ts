// The one place that reads a VM status out of text. Decide by the parsed value: a contract names its own errors, and
// may use any word in them.
import type { MoveAbort } from "../errors.js";
import { parseAbort } from "./parse-abort.js";
import { normalizeType } from "./parse-type.js";

export { parseAbort };

export type VmStatus =
  | { readonly type: "abort"; readonly abort: MoveAbort }
  | { readonly type: "outOfGas" }
  /**
   * An overflow, a missing resource, a bad index or the like. Only the instruction that failed, such as `Add`, tells
   * which. A failure in a script has neither module nor instruction, and older nodes name no instruction.
   */
  | { readonly type: "executionFailure"; readonly module: string | undefined; readonly instruction: string | undefined }
  /** One of the VM's own statuses, such as `SEQUENCE_NUMBER_TOO_OLD`. */
  | { readonly type: "named"; readonly name: string }
  /** A success, or text that is no VM status. */
  | { readonly type: "other" };

/** How the VM refuses a signature, with no reason: as invalid, as another key's, or by an authentication function. */
export const SIGNATURE_STATUSES = ["INVALID_SIGNATURE", "INVALID_AUTH_KEY", "ABORTED"];

/** The framework's abort when a call has left its payer too little for the fee. */
const CANNOT_PAY_FEE = 0x203edn;

/** Parses a receipt's `vmStatus`, or the reason of a `TransactionError`. */
export function parseVmStatus(text: string): VmStatus {
  const abort = parseAbort(text);
  if (abort) return { type: "abort", abort };
  if (text.startsWith("Out of gas")) return { type: "outOfGas" };
  if (text.startsWith("Execution failed")) {
    const [, module, instruction] =
      /^Execution failed in (0x[\da-f]{1,64}::[\w$]+)(?:\S* \(on instruction (\w+))?/.exec(text) ?? [];
    return { type: "executionFailure", module: module && normalizeType(module), instruction };
  }
  const name = /^[A-Z][A-Z\d_]+(?=$|\n| \()/.exec(text)?.[0];
  return name ? { type: "named", name } : { type: "other" };
}

/** Returns the status that a node names when it rejects a submission. Words in a contract's abort are not one. */
export function rejectionCodeIn(message: string): string | undefined {
  return message.includes("Move abort") ? undefined : /Code: ([A-Z][A-Z\d_]+)\b/.exec(message)?.[1];
}

/** Finds the status in a server's error message. A gas station wraps the node's words in its own. */
export function findVmStatus(message: string): VmStatus {
  const abortAt = message.indexOf("Move abort");
  if (abortAt >= 0) return parseVmStatus(message.slice(abortAt));
  const name = rejectionCodeIn(message) ?? /\b[A-Z]+(?:_[A-Z]+)+\b/.exec(message)?.[0];
  return parseVmStatus(name ?? "");
}

/** Whether a server's message names one of these statuses anywhere. A gas station may put codes of its own first. */
export function mentionsStatus(message: string, ...names: string[]): boolean {
  return findVmStatus(message).type !== "abort" && message.split(/\W+/).some((word) => names.includes(word));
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
