import type { Connection } from "../../api/connection.js";
import type { Hex } from "../../bcs/bytes.js";
import { fail } from "../../errors.js";
import { retry } from "../../internal/retry.js";
import { searchByHash } from "../../sending/evidence.js";
import { recordOf } from "../../sending/pending.js";
import type { PendingRecord } from "../../transactions/outcome.js";

/** The wallet has submitted to its own node, from which the transaction takes a moment to reach the client's. */
const RETRIES = 5;

/** The signed fields of a transaction that is in the mempool, or `undefined` if it has committed already. */
export function findInMempool(
  connection: Connection,
  hash: Hex,
  signal: AbortSignal,
): Promise<PendingRecord | undefined> {
  async function look(): Promise<PendingRecord | undefined> {
    const { receipt, pending } = await searchByHash(connection, hash, signal);
    return receipt ? undefined : recordOf(pending ?? fail("not_found", "The mempool does not have it"));
  }
  return retry(look, { shouldRetry: () => true, retries: RETRIES, signal });
}
