import type { Hex } from "../bcs/bytes.js";
import { ApiError, AptosError, type MoveAbort } from "../errors.js";
import { parseAbort } from "../move/abort.js";
import type { Receipt } from "./receipt.js";

/**
 * - `rejected`: never committed, and free.
 * - `failed`: committed and paid for, with no other effect.
 * - `expired`: it can never commit, as the chain's clock or a rival transaction proves.
 * - `unknown`: it may still commit. Look up its hash before paying again.
 */
export type Outcome = "rejected" | "failed" | "expired" | "unknown";

const LEADS: Record<Outcome, string> = {
  rejected: "was rejected and cost nothing",
  failed: "failed and paid for gas",
  expired: "can never commit, so it is safe to send again",
  unknown: "may still commit, so wait for its hash before sending again",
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

interface Details {
  hash?: Hex | undefined;
  receipt?: Receipt | undefined;
  cause?: unknown;
}

/** A transaction that did not end in a successful receipt. `outcome` says whether it is safe to try again. */
export class TransactionError extends AptosError {
  override name = "TransactionError";
  /** Absent when nothing was signed. */
  declare readonly hash: Hex | undefined;
  /** Present when the outcome is `failed`. */
  declare readonly receipt: Receipt | undefined;
  /** The reason alone: the VM's status where there is one, such as `INVALID_AUTH_KEY`. */
  declare readonly vmStatus: string;
  declare readonly abort: MoveAbort | undefined;

  constructor(
    readonly outcome: Outcome,
    reason: string,
    { hash, receipt, cause }: Details = {},
  ) {
    const advice = ADVICE.find(([pattern]) => pattern.test(reason))?.[1];
    super(
      `transaction_${outcome}`,
      `The transaction ${hash ? `${hash} ` : ""}${LEADS[outcome]}: ${reason.replace(/\.$/, "")}.${advice ? ` ${advice}.` : ""}`,
      cause ? { cause } : {},
    );
    Object.assign(this, { hash, receipt, vmStatus: reason, abort: parseAbort(reason) });
  }
}

/** An outcome that another error brought about. */
export function outcomeOf(outcome: Outcome, cause: unknown, hash?: Hex): TransactionError {
  const status = cause instanceof ApiError && /Code: (\w+)$/.exec(cause.detail)?.[1];
  return new TransactionError(outcome, status || `${Object(cause).message}`, { hash, cause });
}

export function successOf(receipt: Receipt): Receipt {
  if (receipt.success) return receipt;
  throw new TransactionError("failed", receipt.vmStatus, { hash: receipt.hash, receipt });
}
