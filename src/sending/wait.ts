import type { Connection } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import { refuseWrapper } from "../compat/porting-hints.js";
import { refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { type Kinds, numberFrom, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { neverCommitted, type PendingRecord, successOf, type TransactionError } from "../transactions/outcome.js";
import type { Receipt } from "../transactions/receipt.js";
import type { Transaction } from "../transactions/transaction.js";
import { createDriver } from "./driver.js";
import { signedJob } from "./job.js";
import type { Journal } from "./journal/hooks.js";
import { aboutKey } from "./journal/key-advice.js";
import { attemptOf, type PendingTransaction, readPending, toHash, withoutBytes } from "./pending.js";
import type { SignedElsewhere } from "./queue/events.js";
import { OUTCOME_TIMEOUT_MS } from "./queue/state.js";
import { receiptOf } from "./result.js";
import { trackCall } from "./running.js";

/** How long to wait for a transaction to commit. */
export interface WaitOptions extends CallOptions {
  /** After this long, the outcome is `unknown`. Defaults to 120,000. */
  timeoutMs?: number | undefined;
}

export const WAIT_KINDS: Kinds<WaitOptions> = { signal: SIGNAL, timeoutMs: numberFrom(0) };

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
  // A journal's open entry.
  if (pending) return toSigned(pending);
  // The bytes are left out, since waiting for a transaction must never submit it.
  if (payload) return { attempt: withoutBytes(attemptOf(target as Transaction)), exposure: "out" };
  if (hash === undefined) refuseWrapper(target, "wait(hash)");
  if (expiresAt === undefined && raw === undefined) return { hash: toHash(hash ?? target, target) };
  return { attempt: readPending(target as PendingRecord), exposure: "out" };
}

function keyOf(target: unknown): string | undefined {
  const { idempotencyKey } = fieldsOf(fieldsOf(target).pending ?? target);
  return typeof idempotencyKey === "string" ? idempotencyKey : undefined;
}

export async function wait(
  connection: Connection,
  target: WaitTarget,
  options: WaitOptions = {},
  journal?: Journal,
): Promise<Receipt> {
  checkWaitOptions("wait", options);
  const { signal, timeoutMs = OUTCOME_TIMEOUT_MS } = options;
  const endsAt = performance.now() + timeoutMs;

  async function waitFor(signed: SignedElsewhere, remainingMs: number): Promise<Receipt> {
    const job = signedJob({ signal, traits: { timeoutMs: remainingMs } });
    // A queue uses its sender only to sign, so any address will do.
    return receiptOf(connection, job, await createDriver(connection, "0x0", "single").run(job, signed));
  }

  const follow = (attempt: PendingTransaction) =>
    waitFor({ attempt: withoutBytes(attempt), exposure: "out" }, Math.max(0, Math.round(endsAt - performance.now())));

  async function waitForKey(key: string, signed: SignedElsewhere): Promise<Receipt> {
    try {
      return await waitFor(signed, timeoutMs).catch(async (error) => {
        // This transaction is dead, but another worker may have signed a new one for its key.
        const receipt = neverCommitted(error) && (await journal?.wait?.(key, follow));
        if (!receipt) throw error;
        return successOf(receipt);
      });
    } catch (error) {
      throw aboutKey(error, key);
    }
  }

  const key = keyOf(target);
  const signed = toSigned(target);
  const { hash, sender } = "attempt" in signed ? signed.attempt : { ...signed, sender: undefined };
  return trackCall(connection, { method: "wait", sender, idempotencyKey: key, hash }, () =>
    key === undefined ? waitFor(signed, timeoutMs) : waitForKey(key, signed),
  );
}
