// The VM checks a transaction's signatures before its slot. So when a gateway repeats a transaction that has committed,
// and its key has since been rotated or has expired, the node can blame the signature and not the used slot.
import type { Connection } from "../api/connection.js";
import { ApiError } from "../errors.js";
import { isOutage } from "../internal/retry.js";
import { mentionsStatus } from "../move/vm-status.js";
import type { Answer } from "./answer.js";
import { gatherEvidence } from "./evidence.js";
import { fateOf } from "./fate.js";
import type { PendingTransaction } from "./pending.js";

/** For a rotated key, an expired keyless sign-in, and an authentication function that aborts. */
const SIGNATURE_STATUSES = ["INVALID_AUTH_KEY", "INVALID_SIGNATURE", "ABORTED"];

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

  const [finding] = await gatherEvidence(connection, [{ pending, needsProof: true }], signal);
  const fate = fateOf(pending, finding?.evidence ?? {});
  const mayHaveCommitted = fate.type === "committed" || fate.type === "unknown" || isOutage(finding?.error);
  return mayHaveCommitted ? { type: "spent", error } : answer;
}
