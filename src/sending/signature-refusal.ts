// The VM checks a transaction's signatures before its slot. So when a gateway repeats a transaction that has committed,
// and its key has since been rotated or has expired, the node can blame the signature and not the used slot.
import type { Connection } from "../api/connection.js";
import { ledgerOf } from "../api/ledger.js";
import { ApiError, fail, hasCode } from "../errors.js";
import { retry } from "../internal/retry.js";
import { mentionsStatus, SIGNATURE_STATUSES } from "../move/vm-status.js";
import type { Answer } from "./answer.js";
import { gatherEvidence } from "./evidence.js";
import { fateOf } from "./fate.js";
import type { PendingTransaction } from "./pending.js";

/** How long the node that is read may take to catch up with the one that refused. */
const CATCH_UP_MS = 3000;

/** Returns the answer as it is, or as `spent` if it blames the signature of a transaction that may have committed. */
export async function checkSignatureRefusal(
  connection: Connection,
  pending: PendingTransaction,
  answer: Answer,
  signal: AbortSignal | undefined,
): Promise<Answer> {
  const { type, error } = answer;
  if (type !== "refused" || !(error instanceof ApiError)) return answer;
  if (!mentionsStatus(error.detail, ...SIGNATURE_STATUSES)) return answer;

  const refusedAt = ledgerOf(error.headers)?.time ?? 0;

  async function isUncommitted(): Promise<boolean> {
    const [finding] = await gatherEvidence(connection, [{ pending, needsProof: true }], signal);
    const evidence = finding?.evidence ?? {};
    const { type } = fateOf(pending, evidence);
    // Behind one URL, the node that is read may not have seen what the one that refused has.
    const seenUntil = evidence.nonceScan?.untilTime ?? evidence.ledger?.time ?? 0;
    if (type === "open" && seenUntil < refusedAt) fail("node_behind", "The node is behind the one that refused");
    return type === "open" || type === "never";
  }

  const policy = { shouldRetry: (thrown: unknown) => hasCode(thrown, "node_behind"), forMs: CATCH_UP_MS, signal };
  return (await retry(isUncommitted, policy).catch(() => false)) ? answer : { type: "spent", error };
}
