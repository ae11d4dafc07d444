// A row may equal a payment that the journal has under another id. Either it is next month's salary, or its id was
// changed, as a spreadsheet changes `1-2` to `02-Jan`, and it would be paid twice.

import type { Hex, KeyJournal } from "../../index.js";
import { isSamePeriod, periodOf } from "./periods.js";
import { fingerprintOf, recordsOf } from "./records.js";
import { listedId, type Row, type Terms } from "./terms.js";

/** Less than the time between two monthly runs, even if one is late and the next is early. */
const PERIOD_SECONDS = 20 * 86_400;
/** Ids that a spreadsheet may take for a date, a time or a number, or that another code page would garble. */
const FRAGILE = [
  /^(?!\d{1,11}$)[^a-z]*((jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|[ap]m|true|false)?[^a-z]*$/i,
  /^[\d.]+e[+-]?\d+$/i,
  /[^ -~]/,
];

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

interface Earlier {
  key: string;
  /** It committed at least a period ago. */
  isOld: boolean;
  isOfThisFile: boolean;
}

const lettersAndDigits = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]|(?<!\d)0+/gu, "");

/** The journal has the row's own id, but behind another prefix. */
function isNewPrefix(before: string, now: string, { isOld, isOfThisFile }: Earlier): boolean {
  // The prefix was forgotten.
  if (!now) return false;
  // A list that was begun with no prefix must not get one halfway.
  if (!before) return isOld || !isOfThisFile;
  const [a, b] = [periodOf(before), periodOf(now)];
  const namesNoDay = a && b && !(/\d/.test(a.rest) && /\d/.test(b.rest));
  if (namesNoDay) return !isSamePeriod(a, b);
  return !before.startsWith(now) && lettersAndDigits(before) !== lettersAndDigits(now);
}

function isNewPayment(row: Row, earlier: Earlier, terms: Terms): boolean {
  const { key, isOld } = earlier;
  const id = listedId(row, terms);
  if (key.endsWith(id)) return isNewPrefix(key.slice(0, -id.length), terms.idPrefix, earlier);
  const [before, now] = [periodOf(key), periodOf(row.id)];
  if (before && now) {
    // A spreadsheet may swap a date's day and month, but only in a cell that holds nothing else.
    const isUnharmed = before.rest === now.rest || /\p{L}/u.test(before.rest);
    return isUnharmed && !isSamePeriod(before, now);
  }
  return isOld && !FRAGILE.some((form) => form.test(key));
}

/** Of several equal rows, the one whose id the key ends in, or else the first. */
function likeliestRow(key: string, rowsById: Map<string, Row>): Row {
  for (let start = 0; start < key.length; start++) {
    const row = rowsById.get(key.slice(start));
    if (row) return row;
  }
  return rowsById.values().next().value as Row;
}

export interface RepeatSearch {
  due: Row[];
  /** The journal's keys that the list does not have. */
  keys: string[];
  /** The chain's time, in seconds. */
  now: number;
}

export async function findRepeats(
  { due, keys, now }: RepeatSearch,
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

  const recurring = new Set<Row>();
  for await (const record of recordsOf(journal, keys)) {
    if (record.state === "cancelled" || record.chainId !== terms.chainId) continue;
    const equalRows = byFingerprint.get(record.fingerprint);
    if (!equalRows) continue;
    const { key, hash } = record;
    const row = likeliestRow(key, equalRows);
    const isOld = record.state === "finished" && now - Number(record.receipt.timestamp) / 1e6 >= PERIOD_SECONDS;
    repeats.equalHashes.add(hash);
    if (allowsRepeats || isNewPayment(row, { key, isOld, isOfThisFile: ownIds.has(key) }, terms)) recurring.add(row);
    else repeats.suspects.set(row, key);
  }
  return { ...repeats, recurring: [...recurring] };
}
