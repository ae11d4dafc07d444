// With an idempotency key, an outcome is about the key. Another worker may sign for it again at any time.
import { hasOutcome, type PendingRecord } from "../../transactions/outcome.js";
import type { OnStage } from "../stages.js";

/** A worker that has not signed yet cannot be seen, and may still pay the key. */
const KEEP_THE_KEY = " If you send it again, keep its idempotency key.";
const REPEAT_THE_CALL = " It is safe to repeat the call with its idempotency key.";

/** The key lets `wait` ask the journal, once the transaction itself has died. */
const withKey = (pending: PendingRecord, key: string): PendingRecord => ({ ...pending, idempotencyKey: key });

/** Adds the advice that is safe for a keyed call, and the key to the error's `pending`. */
export function aboutKey(error: unknown, key: string): unknown {
  if (!hasOutcome(error, "rejected", "expired", "unknown")) return error;
  const { pending } = error;
  if (pending) Object.assign(error, { pending: withKey(pending, key) });
  const advice = error.outcome === "unknown" ? REPEAT_THE_CALL : KEEP_THE_KEY;
  // Several calls may end with one error.
  if (!error.message.endsWith(advice)) error.message += advice;
  return error;
}

export function stagesAboutKey(onStage: OnStage, key: string): OnStage {
  return (stage, hash, pending) => onStage(stage, hash, pending && withKey(pending, key));
}
