// A row may equal a payment that the journal has under another id. Either it is next month's salary, or its id was
// changed, as a spreadsheet changes `1-2` to `02-Jan`, and it would be paid twice.

import type { Hex, KeyJournal } from "../../index.js";
import { type Earlier, isNewPayment } from "./new-payment.js";
import { fingerprintOf, type KeyRecord, recordsOf } from "./records.js";
import { listedId, type Row, type Terms } from "./terms.js";

/** Less than the time between two monthly runs, even if one is late and the next is early. */
const PERIOD_SECONDS = 20 * 86_400;
/** An earlier payment is compared with this many equal rows at most, so that the work stays linear. */
const MAX_COMPARED_ROWS = 16;

export interface RepeatRules {
  allowsRepeats: boolean;
  /** The keys that earlier runs of this very file have used. */
  ownIds: Set<string>;
}

export interface Repeats {
  /** The rows that may be an earlier payment again, each with that payment's key. */
  suspects: Map<Row, string>;
  /** The rows that equal an earlier payment, and are new ones. */
  recurring: Row[];
  /** The hashes of all those earlier payments. */
  equalHashes: Set<Hex>;
}

/** Of several equal rows, the one whose id the key ends in, or else the first few. */
function likeliestRows(key: string, rowsById: Map<string, Row>): Row[] {
  for (let start = 0; start < key.length; start++) {
    const row = rowsById.get(key.slice(start));
    if (row) return [row];
  }
  const rows: Row[] = [];
  for (const row of rowsById.values()) if (rows.push(row) === MAX_COMPARED_ROWS) break;
  return rows;
}

/** Whether the key is in another of the row's cells, as after a change of `--id-column`. */
function showsKey({ otherCells = new Uint8Array() }: Row, key: string): boolean {
  const cells = new TextDecoder().decode(otherCells).split(/[,;|\t]/);
  return cells.includes(key);
}

export interface RepeatSearch {
  due: Row[];
  /** The journal's keys that the list does not have. */
  keys: string[];
  /** When the list's first row was paid, or else the chain's time. In seconds. */
  begunAt: number;
}

export async function findRepeats(
  { due, keys, begunAt }: RepeatSearch,
  journal: KeyJournal,
  terms: Terms,
  { allowsRepeats, ownIds }: RepeatRules,
): Promise<Repeats> {
  const repeats: Repeats = { suspects: new Map(), recurring: [], equalHashes: new Set() };
  if (!due.length || !keys.length) return repeats;
  const byFingerprint = new Map<Hex, Map<string, Row>>();
  for (const row of due) {
    const fingerprint = await fingerprintOf(row, terms);
    byFingerprint.set(fingerprint, (byFingerprint.get(fingerprint) ?? new Map()).set(listedId(row, terms), row));
  }

  const unlistedKeys = new Set(keys);
  const lacksRows = new Map<string, boolean>();
  /** Whether this very file was run lately under another prefix, and not to its end. */
  function wasLeftHalfway(id: string, { key, isOld }: Earlier): boolean {
    if (isOld || !ownIds.has(key) || !key.endsWith(id)) return false;
    const prefix = key.slice(0, -id.length);
    const lacks = lacksRows.get(prefix) ?? due.some((row) => !unlistedKeys.has(prefix + listedId(row, terms)));
    lacksRows.set(prefix, lacks);
    return lacks;
  }

  function isNew(row: Row, record: KeyRecord): boolean {
    // A key that is still open shows that its run was cut short, and it may yet pay.
    if (record.state !== "finished") return false;
    const seconds = Number(record.receipt.timestamp) / 1e6;
    const earlier = {
      key: record.key,
      committedAt: new Date(seconds * 1000),
      isOld: begunAt - seconds >= PERIOD_SECONDS,
    };
    const id = listedId(row, terms);
    if (wasLeftHalfway(id, earlier) || (!terms.idPrefix && showsKey(row, record.key))) return false;
    return isNewPayment(terms.idPrefix, id, earlier);
  }

  const recurring = new Set<Row>();
  for await (const record of recordsOf(journal, keys)) {
    if (record.state === "cancelled" || record.chainId !== terms.chainId) continue;
    const equalRows = byFingerprint.get(record.fingerprint);
    if (!equalRows) continue;
    repeats.equalHashes.add(record.hash);
    for (const row of likeliestRows(record.key, equalRows)) {
      if (allowsRepeats || isNew(row, record)) recurring.add(row);
      else repeats.suspects.set(row, record.key);
    }
  }
  return { ...repeats, recurring: [...recurring] };
}
