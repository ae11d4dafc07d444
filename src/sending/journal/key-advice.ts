// With an idempotency key, an outcome is about the key. Another worker may sign for it again at any time.
import { AptosError } from "../../errors.js";
import { hasOutcome, type PendingRecord } from "../../transactions/outcome.js";
import type { OnStage } from "../stages.js";

/** A worker that has not signed yet cannot be seen, and may still pay the key. */
const KEEP_THE_KEY = " If you send it again, keep its idempotency key.";
const REPEAT_THE_CALL = " It is safe to repeat the call with its idempotency key.";
const KEY_IS_USED_UP = " Its idempotency key is used up, and repeats this error. To try again, use a new key.";
const ADVICE = { rejected: KEEP_THE_KEY, expired: KEEP_THE_KEY, unknown: REPEAT_THE_CALL, failed: KEY_IS_USED_UP };

/** It is no `rejected` outcome, since that invites the caller to send again. */
export function cancelledError(key: string): AptosError {
  const message = `The payment with the idempotency key ${JSON.stringify(key)} was cancelled`;
  return new AptosError("payment_cancelled", `${message}. It has not been made, and this key will never pay`);
}

/** The key lets `wait` ask the journal, once the transaction itself has died. */
export const withKey = (pending: PendingRecord, key: string): PendingRecord => ({ ...pending, idempotencyKey: key });

/** Adds the advice that is safe for a keyed call, and the key to the error's `pending`. */
export function aboutKey(error: unknown, key: string): unknown {
  if (!hasOutcome(error, "rejected", "expired", "unknown", "failed")) return error;
  const { pending } = error;
  if (pending) Object.assign(error, { pending: withKey(pending, key) });
  const advice = ADVICE[error.outcome];
  // Several calls may end with one error.
  if (!error.message.endsWith(advice)) error.message += advice;
  return error;
}

export function stagesAboutKey(onStage: OnStage, key: string): OnStage {
  return (stage, hash, pending) => onStage(stage, hash, pending && withKey(pending, key));
}
