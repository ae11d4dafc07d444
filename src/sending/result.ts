// Turns the end of a call in a queue into what its caller gets: a receipt or an error.

import type { Connection } from "../api/connection.js";
import { fail } from "../errors.js";
import { withNotes } from "../internal/error-notes.js";
import { settlesWithin } from "../internal/timers.js";
import { hasName, parseVmStatus, SIGNATURE_STATUSES } from "../move/vm-status.js";
import { outcomeOf, successOf } from "../transactions/outcome.js";
import type { Receipt } from "../transactions/receipt.js";
import type { Job } from "./job.js";
import { unknownOutcome } from "./pending.js";
import type { End } from "./queue/events.js";

/** How long a signer may take to find out why its signature was refused. */
const EXPLAIN_TIMEOUT_MS = 10_000;

/** Asks the signers why the node refused their signatures. */
async function findAdvice(connection: Connection, { signers }: Job, bytes: Uint8Array): Promise<string | undefined> {
  const reasons = Promise.all(
    signers.map(async (signer) => signer.explainRefusal?.({ connection }, bytes).catch(() => {})),
  );
  return (await settlesWithin(reasons, EXPLAIN_TIMEOUT_MS)) ? (await reasons).find(Boolean) || undefined : undefined;
}

/** Resolves with the receipt of a call that succeeded, and rejects for any other end. */
export async function receiptOf(connection: Connection, job: Job, end: End): Promise<Receipt> {
  if (end.type === "committed") return successOf(end.receipt);
  if (end.type === "error") throw end.error;
  if (end.type === "accepted") fail("unsupported", "A call that ends when it is accepted has no receipt");
  const { type: outcome, cause, attempt } = end;
  if (outcome === "unknown") throw unknownOutcome(cause, attempt);

  const error = outcomeOf(outcome, cause, { hash: attempt?.hash });
  if (job.feePayer && job.feePayer.address !== job.signers[0]?.address) withNotes(error, { isSponsored: true });
  const bytes = attempt && "bytes" in attempt ? attempt.bytes : undefined;
  const needsReason = bytes && hasName(parseVmStatus(error.vmStatus), ...SIGNATURE_STATUSES);
  const advice = needsReason && (await findAdvice(connection, job, bytes));
  throw advice ? outcomeOf(outcome, cause, { hash: attempt?.hash, advice }) : error;
}
