import type { Connection } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import { abortedError, sleep } from "../api/timing.js";
import { isTransient, jsonOf, retryDelay } from "../api/transport.js";
import { concat, type Hex } from "../bcs/bytes.js";
import { ApiError, fail } from "../errors.js";
import { checkFields } from "../move/fields.js";
import { outcomeOf } from "../transactions/outcome.js";
import type { Transaction } from "../transactions/transaction.js";
import { type Finding, gatherEvidence } from "./evidence.js";
import { fateOf } from "./fate.js";
import { attemptOf, type PendingTransaction, unknownOutcome } from "./pending.js";

const SUBMIT_ATTEMPTS = 5;
const MAX_PAUSE_MS = 30_000;
const SPENT = /SEQUENCE_NUMBER_TOO_OLD|NONCE_ALREADY_USED|TRANSACTION_EXPIRED|higher gas price/i;
/** The numbers of the first three of those. */
const SPENT_CODES = { tooOld: 3, nonceUsed: 42, expired: 6 };

/**
 * What a node made of one submitted transaction.
 * - `doubtful`: no answer, or none that will last. The same bytes go out again.
 * - `spent`: its slot is used or its time is over. It may itself be what used the slot.
 * - `clash`: another transaction with its slot is in the mempool.
 * - `refused`: it is not valid.
 * - `unexplained`: its batch was refused as a whole, which says nothing about any member.
 */
export interface Answer {
  readonly type: "accepted" | "doubtful" | "spent" | "clash" | "refused" | "unexplained";
  readonly error?: unknown;
  /** The node works, but has no room. */
  readonly isFull?: boolean;
  /** The hash under which a relay says that it submitted the transaction. */
  readonly hint?: Hex | undefined;
}

export function answerOf(error: unknown): Answer {
  if (!(error instanceof ApiError)) return { type: "doubtful", error };
  const { status, error_code, vm_error_code, message } = error;
  if (SPENT.test(message) || Object.values(SPENT_CODES).includes(vm_error_code as number))
    return { type: "spent", error };
  if (error_code === "invalid_transaction_update" || /already in mempool/.test(message))
    return { type: "clash", error };
  const isRefusal = error_code === "rejected_by_filter" || (status >= 400 && status < 500 && !isTransient(error));
  return isRefusal ? { type: "refused", error } : { type: "doubtful", error, isFull: error_code === "mempool_is_full" };
}

/** The failures of a batch come with no status of their own. */
function memberAnswer(error: unknown): Answer {
  const isVerdict = /^(vm_error|invalid_|sequence_number_too_old|rejected_by_filter)/.test(Object(error).error_code);
  return answerOf(new ApiError(isVerdict ? 400 : 500, error));
}

/** Submits once, and gives an answer for each transaction. It never throws. */
export async function post({ request }: Connection, signed: Uint8Array[], signal?: AbortSignal): Promise<Answer[]> {
  const isBatch = signed.length > 1;
  const body = concat([isBatch ? [signed.length] : [], ...signed]);
  try {
    const reply = await request(
      isBatch ? "submitBatchTransactions" : "submitTransaction",
      { body, signal },
      { once: true },
    );
    const failures = isBatch ? Object(jsonOf(reply)).transaction_failures : [];
    if (!Array.isArray(failures)) fail("invalid_reply", "The reply to a batch lacks transaction_failures");
    return signed.map((_, index) => {
      const failure = failures.find((candidate) => candidate?.transaction_index === index);
      return failure ? memberAnswer(failure.error) : { type: "accepted" };
    });
  } catch (error) {
    const answer = answerOf(error);
    return signed.map(() => (isBatch && answer.type !== "doubtful" ? { type: "unexplained" } : answer));
  }
}

export async function submit(
  connection: Connection,
  transaction: Transaction,
  options: CallOptions = {},
): Promise<PendingTransaction> {
  checkFields("submit", { idempotencyKey: Object(options).idempotencyKey }, []);
  const { signal } = options;
  const { bytes, ...pending } = attemptOf(transaction);
  if (signal?.aborted) throw abortedError(signal);
  let mayBeOut = false;
  for (let failures = 1; ; failures++) {
    const [{ type, error, isFull }] = (await post(connection, [bytes], signal)) as [Answer];
    if (type === "accepted") return pending;
    const wasTurnedAway = type === "refused" || type === "clash" || isFull || (error as ApiError).status === 429;
    mayBeOut ||= !wasTurnedAway;
    const delay = retryDelay(error, failures);
    if (isTransient(error) && failures < SUBMIT_ATTEMPTS && delay < MAX_PAUSE_MS) {
      // An abort ends the next attempt at once.
      await sleep(delay, signal).catch(() => {});
      continue;
    }

    const [finding] = mayBeOut ? await gatherEvidence(connection, [{ pending, isDeep: true }], signal) : [];
    const fate = fateOf(pending, (finding as Finding | undefined)?.evidence ?? { exposure: "refused" });
    if (fate.type === "committed" || finding?.isMissing === false) return pending;
    throw fate.type === "never" ? outcomeOf("rejected", error, { hash: pending.hash }) : unknownOutcome(error, pending);
  }
}
