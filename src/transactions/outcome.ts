import type { Hex } from "../bcs/bytes.js";
import { ApiError, AptosError, type MoveAbort } from "../errors.js";
import { fieldsOf, messageOf } from "../guards.js";
import { parseVmStatus, rejectionCodeIn } from "../move/vm-status.js";
import { adviceFor } from "./advice.js";
import type { Receipt } from "./receipt.js";

/**
 * How a transaction ended, if not in success.
 * - `rejected`: it never committed, and cost nothing.
 * - `failed`: it committed and paid for gas, with no other effect.
 * - `expired`: it can never commit, as the chain's clock or a rival transaction proves.
 * - `unknown`: it may still commit. Pass the error to `wait` before you pay again.
 */
export type Outcome = "rejected" | "failed" | "expired" | "unknown";

const LEADS: Record<Outcome, string> = {
  rejected: "was rejected and cost nothing",
  failed: "failed and paid for gas",
  expired: "can never commit, so it is safe to send again",
  unknown: "may still commit, so pass this error to wait before sending again",
};

/** Without a hash, `wait` has nothing to look for. */
const UNNAMED_LEAD = "may still commit, so check the account's activity before sending again";

/** What `wait` needs to find out what became of a transaction, in a form that survives JSON. It holds no signature. */
export interface PendingRecord {
  /** The version of this record's format. */
  readonly format: 1;
  /** The hash under which the transaction was submitted. It may commit under another. */
  readonly hash: Hex;
  /** The transaction's signed fields. Store them as they are. */
  readonly [detail: string]: string | number | null | readonly string[] | undefined;
}

/** One of the calls that a composed script makes. */
export interface CallInScript {
  /** Its index, from 0, as in the array of payloads that you gave to `compose`. */
  index: number;
  /** The function that the script called, as `address::module::name`. */
  function: string;
}

interface Details {
  hash?: Hex | undefined;
  receipt?: Receipt | undefined;
  pending?: PendingRecord | undefined;
  cause?: unknown;
  /** What to do about it, in place of the usual advice for its reason. */
  advice?: string | undefined;
}

const asSentence = (text: string): string => `${text.replace(/\.$/, "")}.`;

/** A transaction that has not succeeded. `outcome` says whether it is safe to try again. */
export class TransactionError extends AptosError {
  /** The class's name, as logs show it. */
  override name = "TransactionError";
  /** The transaction's hash. It is absent when nothing was signed. */
  declare readonly hash: Hex | undefined;
  /** The receipt, when the outcome is `failed`. */
  declare readonly receipt: Receipt | undefined;
  /** Present when the outcome is `unknown` and something was signed. Keep it, and pass it to `wait` on any client. */
  declare readonly pending: PendingRecord | undefined;
  /** The reason alone: the VM's status where there is one, such as `INVALID_AUTH_KEY`. */
  declare readonly vmStatus: string;
  /** The module, code and reason, when Move code aborted. */
  declare readonly abort: MoveAbort | undefined;
  /** The call at fault, when the simulation of a script from this client's `compose` failed in one of its calls. */
  declare readonly failedCall?: CallInScript;

  constructor(
    /** Whether the transaction committed, and whether it still can. */
    readonly outcome: Outcome,
    reason: string,
    details: Details = {},
  ) {
    const status = parseVmStatus(reason);
    // The usual advice is about sending again, which is not safe while the transaction may still commit.
    const usualAdvice = outcome === "unknown" ? undefined : adviceFor(status, details.cause);
    const { hash, receipt, pending, cause, advice = usualAdvice } = details;
    const subject = hash ? `The transaction ${hash}` : "The transaction";
    const lead = outcome === "unknown" && !hash ? UNNAMED_LEAD : LEADS[outcome];
    const message = `${subject} ${lead}: ${asSentence(reason)}${advice ? ` ${asSentence(advice)}` : ""}`;
    super(`transaction_${outcome}`, message, cause ? { cause } : {});
    const abort = status.type === "abort" ? status.abort : undefined;
    Object.assign(this, { hash, receipt, pending, vmStatus: reason, abort });
  }
}

/** Makes the error for an outcome that another error, or a reason in words, brought about. */
export function outcomeOf(outcome: Outcome, cause: unknown, details?: Details): TransactionError {
  if (typeof cause === "string") return new TransactionError(outcome, cause, details);
  // A reason that is already an outcome keeps its words.
  if (cause instanceof TransactionError && cause.outcome === outcome) return cause;
  const code = cause instanceof ApiError ? rejectionCodeIn(cause.detail) : undefined;
  return new TransactionError(outcome, code ?? messageOf(cause), { ...details, cause });
}

/** Whether an error has one of these outcomes. It also knows the errors of another copy of the SDK. */
export function hasOutcome(error: unknown, ...outcomes: Outcome[]): error is TransactionError {
  return outcomes.includes(fieldsOf(error).outcome as Outcome);
}

/** Whether an error proves that a call did not commit and never can. */
export function neverCommitted(error: unknown): error is TransactionError {
  return hasOutcome(error, "rejected", "expired");
}

export function successOf(receipt: Receipt): Receipt {
  if (receipt.success) return receipt;
  throw new TransactionError("failed", receipt.vmStatus, { hash: receipt.hash, receipt });
}
