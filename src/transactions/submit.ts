import type { Connection } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import { abortedError, sleep } from "../api/timing.js";
import { isTransient, retryDelay } from "../api/transport.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { ApiError } from "../errors.js";
import { outcomeOf } from "./outcome.js";
import { encodeTransaction, hashOfBytes, type Transaction } from "./transaction.js";
import { payloadParts } from "./wire-payload.js";

const SUBMIT_ATTEMPTS = 5;

/** A submitted transaction: its hash, and what it takes to prove that it can never commit. */
export interface PendingTransaction {
  readonly hash: Hex;
  readonly sender: Address;
  /** Null for an orderless transaction. */
  readonly sequenceNumber: bigint | null;
  readonly expiresAt: bigint;
  /** A ledger version from before it was signed. Without it, only a node with all history proves an orderless expiry. */
  readonly signedAfter?: bigint | undefined;
}

export function attemptOf(transaction: Transaction): PendingTransaction & { bytes: Uint8Array } {
  const { sender, sequenceNumber, expiresAt, payload } = transaction;
  const bytes = encodeTransaction(transaction);
  const number = payloadParts(payload).nonce === null ? sequenceNumber : null;
  return { bytes, hash: hashOfBytes(bytes), sender, sequenceNumber: number, expiresAt };
}

/** Whether a failed submission shows that this request put nothing into a mempool. */
export function wasTurnedAway(error: unknown): boolean {
  if (!(error instanceof ApiError)) return false;
  const { status, error_code } = error;
  return (
    (status >= 400 && status < 500 && status !== 408) || /mempool_is_full|rejected_by_filter/.test(error_code as string)
  );
}

/** Whether the number or nonce is used, or the time is over. These very bytes may be what used it. */
export function isSpent(error: unknown): boolean {
  const { vm_error_code, error_code } = error as ApiError;
  return [3, 6, 42].includes(vm_error_code as number) || error_code === "sequence_number_too_old";
}

export async function submit(
  { request, rest }: Connection,
  transaction: Transaction,
  { signal }: CallOptions = {},
): Promise<PendingTransaction> {
  const { bytes: body, ...pending } = attemptOf(transaction);
  if (signal?.aborted) throw abortedError(signal);
  let doubtful = false;
  for (let failures = 1; ; failures++) {
    try {
      await request("submitTransaction", { body, signal }, { once: true });
      return pending;
    } catch (error) {
      doubtful ||= !wasTurnedAway(error);
      const delay = retryDelay(error, failures);
      if (isTransient(error) && failures < SUBMIT_ATTEMPTS && delay < 30_000) {
        // An abort ends the next attempt at once.
        await sleep(delay, signal).catch(() => {});
        continue;
      }
      if (doubtful || isSpent(error)) {
        const lookup = await rest.getTransactionByHash({ txn_hash: pending.hash, signal }).catch((failure) => failure);
        if (!(lookup instanceof Error)) return pending;
        doubtful ||= (lookup as ApiError).error_code !== "transaction_not_found";
      }
      throw outcomeOf(doubtful ? "unknown" : "rejected", error, pending.hash);
    }
  }
}
