// Makes one submission, and says what the node made of each transaction in it.
import type { Connection } from "../api/connection.js";
import type { HttpReply } from "../api/http.js";
import { ledgerOf } from "../api/ledger.js";
import { isNodesFault } from "../api/nodes.js";
import { checkedJson } from "../api/reply-shapes.js";
import { concat, type Hex } from "../bcs/bytes.js";
import { ApiError } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { isTransient } from "../internal/retry.js";
import { anyField, readShape, u64Field } from "../internal/shape.js";
import { mentionsStatus } from "../move/vm-status.js";
import { isMempoolClash } from "../transactions/advice.js";

const SPENT_STATUSES = { SEQUENCE_NUMBER_TOO_OLD: 3, TRANSACTION_EXPIRED: 6, NONCE_ALREADY_USED: 42 };
/** The node's status for a transaction that it has put in its mempool. */
const ACCEPTED = 202;

/**
 * What a node made of one submitted transaction.
 * - `doubtful`: there was no answer, or a transient error. The same bytes go out again.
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

function isSpent({ error_code, vm_error_code, detail }: ApiError): boolean {
  return (
    error_code === "sequence_number_too_old" ||
    Object.values(SPENT_STATUSES).some((code) => code === vm_error_code) ||
    mentionsStatus(detail, ...Object.keys(SPENT_STATUSES)) ||
    // The same payment is in the mempool at a higher price, and may commit in its place.
    /higher gas price/i.test(detail)
  );
}

export function answerOf(error: unknown): Answer {
  if (!(error instanceof ApiError)) return { type: "doubtful", error };
  if (isSpent(error)) return { type: "spent", error };
  if (isMempoolClash(error)) return { type: "clash", error };
  const { status, error_code } = error;
  const isRefusal = error_code === "rejected_by_filter" || (status >= 400 && status < 500 && !isTransient(error));
  return isRefusal ? { type: "refused", error } : { type: "doubtful", error, isFull: error_code === "mempool_is_full" };
}

/** The errors in the reply to a batch, by their transactions' places. They come with no HTTP status of their own. */
function batchErrorsIn(reply: HttpReply): Map<number, ApiError> {
  const shape = { transaction_failures: [{ transaction_index: u64Field, error: anyField }] } as const;
  const { transaction_failures } = readShape(shape, checkedJson("submitBatchTransactions", reply));
  return new Map(
    transaction_failures.map(({ transaction_index, error }) => {
      const code = `${fieldsOf(error).error_code}`;
      const isVerdict = /^(vm_error|invalid_|sequence_number_too_old|rejected_by_filter)/.test(code);
      return [Number(transaction_index), new ApiError(isVerdict ? 400 : 500, error, reply.headers)];
    }),
  );
}

/** A gateway's own page comes with the status 200, and must not pass for an acceptance. */
function checkAccepted(reply: HttpReply): undefined {
  if (reply.status !== ACCEPTED) checkedJson("submitTransaction", reply);
}

/** Submits once, and returns an answer for each transaction. It never throws. */
export async function post(connection: Connection, signed: Uint8Array[], signal?: AbortSignal): Promise<Answer[]> {
  const isBatch = signed.length > 1;
  const body = concat([isBatch ? [signed.length] : [], ...signed]);
  const known = connection.chain.newest();

  /** A refusal does not speak for all nodes if its node lags behind what has been seen, or takes no submissions. */
  function weigh(error: unknown): Answer {
    const answer = answerOf(error);
    if (answer.type !== "refused" || !(error instanceof ApiError)) return answer;
    const ledger = error.error_code === "vm_error" ? ledgerOf(error.headers) : undefined;
    const lags = ledger && ledger.chainId === known?.chainId && ledger.timestamp < known.timestamp;
    const anotherMayAccept = connection.hasOtherNodes && isNodesFault(error);
    return lags || anotherMayAccept ? { type: "doubtful", error } : answer;
  }

  try {
    const operation = isBatch ? "submitBatchTransactions" : "submitTransaction";
    const parse = isBatch ? batchErrorsIn : checkAccepted;
    const { value: errors } = await connection.request(operation, { body, signal }, { once: true, parse });
    return signed.map((_, index) => (errors?.has(index) ? weigh(errors.get(index)) : { type: "accepted" }));
  } catch (error) {
    const answer = isBatch ? answerOf(error) : weigh(error);
    return signed.map(() => (isBatch && answer.type !== "doubtful" ? { type: "unexplained" } : answer));
  }
}
