import type { Connection } from "../../api/connection.js";
import type { Hex } from "../../bcs/bytes.js";
import { hasCode } from "../../errors.js";
import { gatherEvidence } from "../../sending/evidence.js";
import { fateOf } from "../../sending/fate.js";
import { pendingOf } from "../../sending/pending.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { Transaction } from "../../transactions/transaction.js";
import type { Explanation } from "./explanation.js";

/** Stands in for the hash of a copy that is not fully signed. Its slot and its fields find the copy that was. */
const NO_HASH: Hex = `0x${"0".repeat(64)}`;

export interface FoundFate {
  fate: NonNullable<Explanation["fate"]>;
  /** Present if it has committed. */
  receipt?: Receipt;
}

/** Asks the chain what has become of a transaction, by the rules that `wait` has. It does not wait. */
export async function findFate(
  connection: Connection,
  transaction: Transaction,
  hash: Hex | null,
  signal: AbortSignal | undefined,
): Promise<FoundFate> {
  const pending = pendingOf(hash ?? NO_HASH, transaction);
  const [finding] = await gatherEvidence(connection, [{ pending, needsProof: true }], signal);
  if (hasCode(finding?.error, "aborted")) throw finding.error;
  const fate = fateOf(pending, finding?.evidence ?? {});
  if (fate.type === "committed") return { fate: "committed", receipt: fate.receipt };
  if (fate.type === "never") return { fate: fate.proof === "expired" ? "expired" : "replaced" };
  return { fate: fate.type === "open" ? "open" : "unknown" };
}
