// Hands a transaction that was signed elsewhere to a queue of its own.

import type { Connection } from "../api/connection.js";
import { CALL_KINDS } from "../api/read-options.js";
import type { CallOptions } from "../api/rest-types.js";
import { refuseWrapper } from "../compat/porting-hints.js";
import { rethrowWith } from "../internal/error-notes.js";

import { checkOptions } from "../internal/options.js";
import { abortedError } from "../internal/timers.js";
import type { Receipt } from "../transactions/receipt.js";
import { isSponsored, type Transaction } from "../transactions/transaction.js";
import { createDriver } from "./driver.js";
import { type Job, signedJob } from "./job.js";
import { type Attempt, attemptOf, type PendingTransaction } from "./pending.js";
import type { End } from "./queue/events.js";
import { receiptOf } from "./result.js";
import { trackCall } from "./running.js";

/** A caller who gives `submit` an idempotency key would count on it, and could pay twice. */
const KEY_IN_SEND = { option: "idempotencyKey", home: "the options of send" };

function run(connection: Connection, attempt: Attempt, job: Job): Promise<End> {
  if (job.signal?.aborted) throw abortedError(job.signal);
  return createDriver(connection, attempt.sender, "single").run(job, { attempt, exposure: "unsent" });
}

export async function submit(
  connection: Connection,
  transaction: Transaction,
  options: CallOptions = {},
): Promise<PendingTransaction> {
  const findMisplaced = (name: string) => (/^(idempot|dedup)/i.test(name) ? KEY_IN_SEND : undefined);
  checkOptions("submit", options, CALL_KINDS, { findMisplaced });
  if (!transaction?.payload) refuseWrapper(transaction, "submit(await signTransaction(transaction, signer))");
  const attempt = attemptOf(transaction);
  const { bytes: _, ...pending } = attempt;
  return trackCall(connection, { method: "submit", sender: attempt.sender, hash: attempt.hash }, async (watcher) => {
    const job = signedJob({ signal: options.signal, watcher, traits: { endsWhenAccepted: true } });
    const end = await run(connection, attempt, job);
    // One that has committed is accepted too, even if it failed. `wait` tells.
    if (end.type !== "accepted" && end.type !== "committed") {
      await receiptOf(connection, job, end).catch(rethrowWith({ isSponsored: isSponsored(transaction) }));
    }
    return pending;
  });
}

/** Submits a signed transaction, through its fee payer if that is a relay, and waits for its receipt. */
export async function submitAndWait(
  connection: Connection,
  attempt: Attempt,
  options: Pick<Job, "feePayer" | "signal" | "onStage">,
): Promise<Receipt> {
  const call = { method: "send", sender: attempt.sender, hash: attempt.hash } as const;
  return trackCall(connection, call, async (watcher) => {
    const job = signedJob({ ...options, watcher });
    return receiptOf(connection, job, await run(connection, attempt, job));
  });
}
