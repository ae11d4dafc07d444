import type { Hex } from "../bcs/bytes.js";
import { ApiError, AptosError, type MoveAbort } from "../errors.js";
import { parseAbort } from "../move/abort.js";
import type { Receipt } from "./receipt.js";

/**
 * - `rejected`: never committed, and free.
 * - `failed`: committed and paid for, with no other effect.
 * - `expired`: it can never commit, as the chain's clock or a rival transaction proves.
 * - `unknown`: it may still commit. Pass the error to `wait` before paying again.
 */
export type Outcome = "rejected" | "failed" | "expired" | "unknown";

const LEADS: Record<Outcome, string> = {
  rejected: "was rejected and cost nothing",
  failed: "failed and paid for gas",
  expired: "can never commit, so it is safe to send again",
  unknown: "may still commit, so pass this error to wait before sending again",
};

const ADVICE: [RegExp, string][] = [
  [/FOR_TRANSACTION_FEE|0x203ed/, "Fund the payer, or lower maxGas or the amount"],
  [/EINSUFFICIENT_BALANCE/, "Fund the account or send less"],
  [/INVALID_AUTH_KEY/, "Check the key, its scheme, and whether it was rotated"],
  [/INVALID_SIGNATURE/, "Have every party sign this very transaction"],
  [/SIGNER/, "Check secondarySigners"],
  [/SEQUENCE_NUMBER|NONCE|in mempool/, "Leave the sequenceNumber or nonce to send, or wait"],
  [/EXPIR/, "Check expiresAt; an orderless one must be within 60 s"],
  [/CHAIN_ID/, "Check the network"],
  [/GAS_UNIT_PRICE/, "Change or omit gasPrice"],
  [/MAX_GAS|Out of gas/, "Change or omit maxGas"],
  [/TRANSACTION_SIZE/, "Split it into parts under 64 KiB"],
  [/LINKER|RESOLUTION/, "Check the function's name and the network"],
  [/ARGUMENT/, "Check the arguments against the ABI; one may hold at most 32 structs"],
  [/MULTISIG/, "Check the proposal, its votes and the owners"],
  [/^(Move abort|Execution failed)/, "Check the arguments against that Move code"],
];

/** What `wait` needs to find a transaction's fate, in a form that survives JSON. It holds no signature. */
export interface PendingRecord {
  readonly format: 1;
  readonly hash: Hex;
  readonly [detail: string]: string | number | null | readonly string[] | undefined;
}

interface Details {
  hash?: Hex | undefined;
  receipt?: Receipt | undefined;
  pending?: PendingRecord | undefined;
  cause?: unknown;
  /** What to do about it, in place of the usual advice for its reason. */
  advice?: string | undefined;
}

/** A transaction that did not end in a successful receipt. `outcome` says whether it is safe to try again. */
export class TransactionError extends AptosError {
  override name = "TransactionError";
  /** Absent when nothing was signed. */
  declare readonly hash: Hex | undefined;
  /** Present when the outcome is `failed`. */
  declare readonly receipt: Receipt | undefined;
  /** Present when the outcome is `unknown` and something was signed. Keep it, and pass it to `wait` on any client. */
  declare readonly pending: PendingRecord | undefined;
  /** The reason alone: the VM's status where there is one, such as `INVALID_AUTH_KEY`. */
  declare readonly vmStatus: string;
  declare readonly abort: MoveAbort | undefined;

  constructor(
    readonly outcome: Outcome,
    reason: string,
    { hash, receipt, pending, cause, advice = ADVICE.find(([pattern]) => pattern.test(reason))?.[1] }: Details = {},
  ) {
    super(
      `transaction_${outcome}`,
      `The transaction ${hash ? `${hash} ` : ""}${LEADS[outcome]}: ${reason.replace(/\.$/, "")}.${advice ? ` ${advice.replace(/\.$/, "")}.` : ""}`,
      cause ? { cause } : {},
    );
    Object.assign(this, { hash, receipt, pending, vmStatus: reason, abort: parseAbort(reason) });
  }
}

/** An outcome that another error, or a reason in words, brought about. */
export function outcomeOf(outcome: Outcome, cause: unknown, details?: Details): TransactionError {
  if (typeof cause === "string") return new TransactionError(outcome, cause, details);
  // A reason that is already an outcome keeps its words.
  if (cause instanceof TransactionError && cause.outcome === outcome) return cause;
  const status = cause instanceof ApiError && /Code: (\w+)$/.exec(cause.detail)?.[1];
  return new TransactionError(outcome, status || `${Object(cause).message}`, { ...details, cause });
}

export function successOf(receipt: Receipt): Receipt {
  if (receipt.success) return receipt;
  throw new TransactionError("failed", receipt.vmStatus, { hash: receipt.hash, receipt });
}
