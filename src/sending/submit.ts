import type { Connection } from "../api/connection.js";
import { jsonOf } from "../api/http.js";
import { ledgerOf } from "../api/ledger.js";
import { isNodesFault } from "../api/nodes.js";
import type { CallOptions } from "../api/rest-types.js";
import { concat, type Hex } from "../bcs/bytes.js";
import { checkRow } from "../compat/payment-fields.js";
import { ApiError, fail } from "../errors.js";
import { isTransient, retryDelayMs } from "../internal/retry.js";
import { abortedError, sleep } from "../internal/timers.js";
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
function memberError(error: unknown, headers: Headers): ApiError {
  const isVerdict = /^(vm_error|invalid_|sequence_number_too_old|rejected_by_filter)/.test(Object(error).error_code);
  return new ApiError(isVerdict ? 400 : 500, error, headers);
}

/** Submits once, and gives an answer for each transaction. It never throws. */
export async function post(connection: Connection, signed: Uint8Array[], signal?: AbortSignal): Promise<Answer[]> {
  const isBatch = signed.length > 1;
  const body = concat([isBatch ? [signed.length] : [], ...signed]);
  const known = connection.chain.newest();

  /** A refusal does not speak for all nodes if its node lags behind what has been seen, or takes no submissions. */
  function weigh(error: unknown): Answer {
    const answer = answerOf(error);
    if (answer.type !== "refused") return answer;
    const { error_code, headers } = error as ApiError;
    const ledger = error_code === "vm_error" ? ledgerOf(headers) : undefined;
    const lags = ledger && ledger.chainId === known?.chainId && ledger.timestamp < known.timestamp;
    return lags || (connection.hasOtherNodes && isNodesFault(error)) ? { type: "doubtful", error } : answer;
  }

  try {
    const operation = isBatch ? "submitBatchTransactions" : "submitTransaction";
    const reply = await connection.request(operation, { body, signal }, { once: true });
    const failures = isBatch ? Object(jsonOf(reply)).transaction_failures : [];
    if (!Array.isArray(failures)) fail("invalid_reply", "The reply to a batch lacks transaction_failures");
    return signed.map((_, index) => {
      const failure = failures.find((candidate) => candidate?.transaction_index === index);
      return failure ? weigh(memberError(failure.error, reply.headers)) : { type: "accepted" };
    });
  } catch (error) {
    const answer = isBatch ? answerOf(error) : weigh(error);
    return signed.map(() => (isBatch && answer.type !== "doubtful" ? { type: "unexplained" } : answer));
  }
}

/** Whether the same bytes are to be submitted again. If so, it first waits until they may be, or until an abort. */
export async function pausesToRepeat(
  { type, error }: Answer,
  failures: number,
  signal?: AbortSignal,
): Promise<boolean> {
  const delay = retryDelayMs(error, failures);
  const repeats = type === "doubtful" && !signal?.aborted && failures < SUBMIT_ATTEMPTS && delay < MAX_PAUSE_MS;
  if (repeats) await sleep(delay, signal).catch(() => {});
  return repeats;
}

export async function submit(
  connection: Connection,
  transaction: Transaction,
  options: CallOptions = {},
): Promise<PendingTransaction> {
  checkRow("submit", { idempotencyKey: Object(options).idempotencyKey }, []);
  const { signal } = options;
  const { bytes, ...pending } = attemptOf(transaction);
  if (signal?.aborted) throw abortedError(signal);
  let mayBeOut = false;
  for (let failures = 1; ; failures++) {
    const [{ type, error }] = (await post(connection, [bytes], signal)) as [Answer];
    if (type === "accepted") return pending;
    mayBeOut ||= type !== "refused" && type !== "clash";
    // An abort ends the next attempt at once.
    if (await pausesToRepeat({ type, error }, failures, signal)) continue;

    const [finding] = mayBeOut ? await gatherEvidence(connection, [{ pending, isDeep: true }], signal) : [];
    const fate = fateOf(pending, (finding as Finding | undefined)?.evidence ?? { exposure: "refused" });
    if (fate.type === "committed" || finding?.isMissing === false) return pending;
    throw fate.type === "never" ? outcomeOf("rejected", error, { hash: pending.hash }) : unknownOutcome(error, pending);
  }
}
