// Compares a list with its journal: what is paid, what is left, and what would be paid a second time.

import { describe, fail } from "../../errors.js";
import type { Hex, Receipt } from "../../index.js";
import { identifyCall } from "../../sending/journal/identity.js";
import { pagesOf } from "../../sending/journal/journal.js";
import type { CallIdentity } from "../../sending/journal/record.js";
import type { JournalStore } from "../../sending/journal/store.js";
import { toIntent } from "../../transactions/build.js";
import { looseId } from "./cells.js";
import { collectProblems } from "./problems.js";
import type { Outcome } from "./results.js";
import { payloadOf, type Row, type Terms } from "./terms.js";

export interface Reconciliation {
  /** The rows that the journal has. */
  outcomes: Map<Row, Outcome>;
  /** Signed by an earlier run, with no known result. They are in the order of their sequence numbers. */
  open: Row[];
  /** The rows that the journal does not have. */
  due: Row[];
  /** How many of the journal's ids the list does not have, and how many of those may still be paid. */
  others: { count: number; open: number };
}

export function outcomeOfReceipt({ success, hash, vmStatus }: Receipt): Outcome {
  if (success) return { status: "paid", hash };
  return { status: "failed", hash, note: `Failed on the chain. To try again, give the row a new id. ${vmStatus}` };
}

export const CANCELLED: Outcome = {
  status: "failed",
  note: "Cancelled, and not paid. To pay it, give the row a new id",
};

async function fingerprintOf(row: Row, { client: { connection }, payer, asset }: Terms): Promise<Hex> {
  const intent = toIntent(connection, payer, payloadOf(row, asset), {});
  return (await identifyCall({ intent, connection, signal: undefined })).fingerprint;
}

function differenceFrom(record: CallIdentity, fingerprint: Hex, { chainId, payer }: Terms): string | undefined {
  if (record.chainId !== chainId) return `on chain ${record.chainId}, and this is chain ${chainId}. Check --network`;
  if (record.sender !== payer.address) return `paid from ${record.sender}. Check --key-file`;
  if (record.fingerprint === fingerprint) return undefined;
  return "with another recipient, amount or asset. Restore the row and check --asset; a new payment needs a new id";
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

/** Throws if the list disagrees with the journal. Records are read a page at a time, and only their keys are kept. */
export async function reconcile(
  rows: Row[],
  store: JournalStore,
  terms: Terms,
  allowsRepeats: boolean,
): Promise<Reconciliation> {
  const problems = collectProblems();
  const outcomes = new Map<Row, Outcome>();
  const open: { row: Row; number: number }[] = [];
  const others = { count: 0, open: 0 };
  const byLooseId = new Map(rows.map((row) => [looseId(row.id), row]));
  const lookAlikes = new Map<Row, string>();
  const unlistedKeys: string[] = [];
  let newest: Receipt | undefined;

  for await (const page of pagesOf(store)) {
    for (const record of page) {
      const { key, hash } = record;
      const row = byLooseId.get(looseId(key));
      if (record.state === "cancelled") {
        if (row?.id === key) outcomes.set(row, CANCELLED);
        else if (row) lookAlikes.set(row, key);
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
      const difference = differenceFrom(record, await fingerprintOf(row, terms), terms);
      if (difference) problems.add(row.line, `the journal has the id ${describe(key)} ${difference}`);
      if (record.state === "finished") {
        outcomes.set(row, outcomeOfReceipt(record.receipt));
        if (record.receipt.version > (newest?.version ?? -1n)) newest = record.receipt;
      } else {
        outcomes.set(row, { status: "unknown", hash, note: "Signed, with no known result. Run the list again" });
        open.push({ row, number: Number(record.attempt.sequenceNumber) });
      }
    }
  }

  const due = rows.filter((row) => !outcomes.has(row));
  const repeats = allowsRepeats ? undefined : await findRepeats(due, unlistedKeys, store, terms);
  for (const row of due) {
    const [alike, equal] = [lookAlikes.get(row), repeats?.get(row)];
    if (alike !== undefined) {
      const ids = `the id ${describe(row.id)} looks like ${JSON.stringify(alike)}, which the journal has`;
      problems.add(row.line, `${ids}, and would be paid again. Restore the id, or give a new payment an unlike one`);
    } else if (equal !== undefined) {
      const same = `the journal has this very payment under the id ${JSON.stringify(equal)}, which is not in the list`;
      problems.add(row.line, `${same}. If the id was changed, restore it. To pay again, pass --allow-repeats`);
    } else if (row.claim === "paid" || (row.claim && !outcomes.size)) {
      // After a kill, the rows that were never signed are unknown too, and only the right journal can tell them apart.
      const advice =
        "Check --journal, or remove the row. Clear its status only if the chain shows that it was never paid";
      problems.add(row.line, `its status says "${row.claim}", and the journal does not have it. ${advice}`);
    }
  }
  problems.check();
  if (newest) await checkSameChain(terms, newest);
  return { outcomes, open: open.sort((a, b) => a.number - b.number).map(({ row }) => row), due, others };
}

/** A spreadsheet can change an id past recognition, as to a date. The same payment under the old id reveals that. */
async function findRepeats(due: Row[], keys: string[], store: JournalStore, terms: Terms): Promise<Map<Row, string>> {
  const repeats = new Map<Row, string>();
  if (!due.length || !keys.length) return repeats;
  const byFingerprint = new Map<Hex, Row>();
  for (const row of due.toReversed()) byFingerprint.set(await fingerprintOf(row, terms), row);
  for await (const page of pagesOf(store, keys)) {
    for (const record of page) {
      if (record.state === "cancelled") continue;
      const { key, chainId, fingerprint } = record;
      const row = chainId === terms.chainId && byFingerprint.get(fingerprint);
      if (row) repeats.set(row, key);
    }
  }
  return repeats;
}
