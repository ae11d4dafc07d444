// Compares a list with its journal: what is paid, what is left, and what would be paid a second time.

import { describe, fail } from "../../errors.js";
import type { KeyJournal, Receipt } from "../../index.js";
import { looseId } from "./cells.js";
import { collectProblems } from "./problems.js";
import { fingerprintOf, type KeyRecord, recordsOf } from "./records.js";
import { findRepeats, type RepeatRules, type Repeats } from "./repeats.js";
import type { Outcome } from "./results.js";
import { listedId, type Row, type Terms } from "./terms.js";

export interface Reconciliation extends Omit<Repeats, "suspects"> {
  /** The rows that the journal has. */
  outcomes: Map<Row, Outcome>;
  /** Signed by an earlier run, with no known result. They are in the order of their sequence numbers. */
  open: Row[];
  /** The rows that the journal does not have. */
  due: Row[];
  /** How many of the journal's ids the list does not have, and how many of those may still be paid. */
  others: { count: number; open: number };
  /** The ledger's version before this run sent anything. */
  startVersion: bigint;
}

export const CANCELLED: Outcome = {
  status: "failed",
  note: "Cancelled, and not paid. To pay it, give the row a new id",
};

export function outcomeOfReceipt(receipt: Receipt, isEarlier: boolean): Outcome {
  const { success, hash, vmStatus, version, fee, timestamp } = receipt;
  const committed = { isEarlier, time: new Date(Number(timestamp / 1000n)), version, fee };
  if (success) return { status: "paid", hash, committed };
  const note = `Failed on the chain. To try again, give the row a new id. ${vmStatus}`;
  return { status: "failed", hash, committed, note };
}

async function differenceFrom(record: Exclude<KeyRecord, { state: "cancelled" }>, row: Row, terms: Terms) {
  const { chainId, payer } = terms;
  if (record.chainId !== chainId) return `on chain ${record.chainId}, and this is chain ${chainId}. Check --network`;
  if (record.sender !== payer.address) return `paid from ${record.sender}. Check --key-file or --key-name`;
  if (record.fingerprint === (await fingerprintOf(row, terms))) return undefined;
  return (
    "with another recipient, amount or asset. Restore the row and check --asset; a new payment needs a new id. " +
    "Only if the whole list is for a new period, give it a new --id-prefix"
  );
}

/** A local network keeps its chain id through a reset, and a journal would then report payments that are gone. */
async function checkSameChain({ client }: Terms, { version, hash, timestamp }: Receipt): Promise<void> {
  const ledger = await client.connection.readLedger();
  const isGone =
    ledger.version < version
      ? ledger.timestamp > timestamp
      : await client.rest.getTransactionByVersion({ txn_version: version }).then(
          (found) => typeof found?.hash === "string" && found.hash !== hash,
          () => false,
        );
  if (isGone) fail("wrong_network", `This chain does not have the journal's payment ${hash}. Was the network reset?`);
}

/** Why a row that the journal lacks may have been paid all the same. `alike` and `equal` are keys of the journal. */
function doubtAbout(row: Row, alike: string | undefined, equal: string | undefined, knowsOtherRows: boolean) {
  if (alike !== undefined) {
    const ids = `the id ${describe(row.id)} looks like ${JSON.stringify(alike)}, which the journal has`;
    return `${ids}, and would be paid again. Restore the id, or give a new payment an unlike one`;
  }
  if (equal !== undefined) {
    const same = `the journal has this very payment under the id ${JSON.stringify(equal)}, which is not in the list`;
    return `${same}. If the id, its column or --id-prefix was changed, restore it. To pay again, pass --allow-repeats`;
  }
  // After a kill, the rows that were never signed are unknown too, and only the right journal can tell them apart.
  if (row.claim !== "paid" && (!row.claim || knowsOtherRows)) return undefined;
  const advice = "Check --journal, or remove the row. Clear its status only if the chain shows that it was never paid";
  return `its status says "${row.claim}", and the journal does not have it. ${advice}`;
}

/** Throws if the list disagrees with the journal. Records are read a page at a time, and only their keys are kept. */
export async function reconcile(
  rows: Row[],
  journal: KeyJournal,
  terms: Terms,
  rules: RepeatRules,
): Promise<Reconciliation> {
  const problems = collectProblems();
  const outcomes = new Map<Row, Outcome>();
  const open: { row: Row; number: number }[] = [];
  const others = { count: 0, open: 0 };
  const byLooseId = new Map(rows.map((row) => [looseId(row.id), row]));
  const lookAlikes = new Map<Row, string>();
  const unlistedKeys: string[] = [];
  const cancelledKeys = new Set<string>();
  let newest: Receipt | undefined;
  let firstPaidAt = Infinity;

  for await (const record of recordsOf(journal)) {
    const { key, hash } = record;
    const row = byLooseId.get(looseId(key));
    if (record.state === "cancelled") {
      if (row?.id === key) outcomes.set(row, CANCELLED);
      else if (row) lookAlikes.set(row, key);
      else cancelledKeys.add(key);
      continue;
    }
    if (row?.id !== key) {
      others.count++;
      if (record.state !== "finished") others.open++;
      else if (!record.receipt.success) continue;
      if (row) lookAlikes.set(row, key);
      else unlistedKeys.push(key);
      continue;
    }
    const difference = await differenceFrom(record, row, terms);
    if (difference) problems.add(row.line, `the journal has the id ${describe(key)} ${difference}`);
    if (record.state === "finished") {
      outcomes.set(row, outcomeOfReceipt(record.receipt, true));
      if (record.receipt.version > (newest?.version ?? -1n)) newest = record.receipt;
      firstPaidAt = Math.min(firstPaidAt, Number(record.receipt.timestamp) / 1e6);
    } else {
      outcomes.set(row, { status: "unknown", hash, note: "Signed, with no known result. Run the list again" });
      open.push({ row, number: Number(record.attempt.sequenceNumber) });
    }
  }

  const due = rows.filter((row) => !outcomes.has(row));
  const { time: now, version: startVersion } = await terms.client.connection.readLedger();
  // A list does not become next month's by lying half paid for a month.
  const begunAt = Math.min(firstPaidAt, now);
  const { suspects, ...repeats } = await findRepeats({ due, keys: unlistedKeys, begunAt }, journal, terms, rules);
  for (const row of due) {
    // The results show ids without their prefix, so that is how somebody may have cancelled the row, and refunded it.
    const doubt = cancelledKeys.has(listedId(row, terms))
      ? `the id ${describe(listedId(row, terms))} was cancelled without its prefix. Remove the row, or to pay it give it a new id`
      : doubtAbout(row, lookAlikes.get(row), suspects.get(row), outcomes.size > 0);
    if (doubt) problems.add(row.line, doubt);
  }
  problems.check();
  if (newest) await checkSameChain(terms, newest);
  const inOrder = open.sort((a, b) => a.number - b.number).map(({ row }) => row);
  return { outcomes, open: inOrder, due, others, startVersion, ...repeats };
}
