import type { Connection } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import { refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { type Kinds, numberFrom, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { PendingRecord, TransactionError } from "../transactions/outcome.js";
import type { Receipt } from "../transactions/receipt.js";
import type { Transaction } from "../transactions/transaction.js";
import { createDriver } from "./driver.js";
import { signedJob } from "./job.js";
import { attemptOf, type PendingTransaction, readPending, toHash } from "./pending.js";
import type { SignedElsewhere } from "./queue/events.js";
import { OUTCOME_TIMEOUT_MS } from "./queue/state.js";
import { receiptOf } from "./result.js";

/** How long to wait for a transaction to commit. */
export interface WaitOptions extends CallOptions {
  /** After this long, the outcome is `unknown`. Defaults to 120,000. */
  timeoutMs?: number | undefined;
}

const WAIT_KINDS: Kinds<WaitOptions> = { signal: SIGNAL, timeoutMs: numberFrom(0) };

export function checkWaitOptions(owner: string, options: WaitOptions | undefined): void {
  checkOptions(owner, options, WAIT_KINDS, { aliases: { timeoutMs: "options" } });
}

/** What `wait` takes: what `submit` returned, a signed transaction, an `unknown` error or its `pending`, or a hash. */
export type WaitTarget = PendingTransaction | Transaction | TransactionError | PendingRecord | string;

function toSigned(target: unknown): SignedElsewhere {
  const { outcome, pending, hash, payload, expiresAt, raw } = fieldsOf(target);
  if (outcome) {
    if (outcome !== "unknown") throw target;
    return toSigned(pending ?? hash ?? refuse("an error that names its transaction", target));
  }
  if (payload) {
    // The bytes are left out, since waiting for a transaction must never submit it.
    const { bytes: _, ...attempt } = attemptOf(target as Transaction);
    return { attempt, exposure: "out" };
  }
  if (expiresAt === undefined && raw === undefined) return { hash: toHash(hash ?? target, target) };
  return { attempt: readPending(target as PendingRecord), exposure: "out" };
}

export async function wait(connection: Connection, target: WaitTarget, options: WaitOptions = {}): Promise<Receipt> {
  checkWaitOptions("wait", options);
  const { signal, timeoutMs = OUTCOME_TIMEOUT_MS } = options;
  const signed = toSigned(target);
  const job = signedJob({ signal, traits: { timeoutMs } });
  // A queue uses its sender only to sign, so any address will do.
  return receiptOf(connection, job, await createDriver(connection, "0x0", "single").run(job, signed));
}
