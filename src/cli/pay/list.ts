// Turns a file into payments, and throws if any row is in doubt.
import { describe, fail } from "../../errors.js";
import { showPath } from "../../node/text-file.js";
import { showAmount } from "../asset.js";
import { type AmountReader, amountReader, type DecimalMark } from "./amounts.js";
import { looseId } from "./cells.js";
import { findColumns, type NamedColumns, type Role } from "./columns.js";
import { checkHeader, type Draft, MAX_ROWS, readDrafts } from "./drafts.js";
import { collectProblems, isFault, type Problems } from "./problems.js";
import { readTable } from "./table.js";
import { type Row, sumOf, type Terms } from "./terms.js";

/** Several tables hold each id, so their length counts for more than the file's size. */
const MAX_ID_CHARACTERS = 64 * MAX_ROWS;

export interface List {
  rows: Row[];
  /** The header's own name for each role. */
  columnNames: Record<Role, string>;
  /** The names of the columns that play no part. */
  otherColumns: string[];
  /** A row below the payments that is their sum. */
  totalLine: number | undefined;
  /** Rows whose amount is zero. */
  zeroLines: number[];
  /** Rows of text, with no recipient. */
  noteLines: number[];
  delimiter: string;
  decimalMark: DecimalMark;
}

function checkIds(rows: Row[], problems: Problems): void {
  const seen = new Map<string, Row>();
  let characters = 0;
  for (const row of rows) {
    const loose = looseId(row.id);
    characters += Math.max(row.id.length, loose.length);
    if (characters > MAX_ID_CHARACTERS) {
      fail("limit_exceeded", `The ids have more than ${MAX_ID_CHARACTERS} characters in all. Split the list`);
    }
    const first = seen.get(loose);
    if (!first) seen.set(loose, row);
    else {
      const relation = first.id === row.id ? "is also in" : `is too like ${describe(first.id)} in`;
      problems.add(row.line, `the id ${describe(row.id)} ${relation} line ${first.line}. Each payment needs its own`);
    }
  }
}

function readPayments(drafts: Draft[], { read }: AmountReader, problems: Problems): Row[] {
  const rows: Row[] = [];
  const lastLine = drafts.findLast(({ kind }) => kind === "payment")?.line ?? 0;
  for (const { line, amount: text, payee, kind } of drafts) {
    if (kind === "total" && line < lastLine) {
      problems.add(line, "the recipient is missing. Only the last row may be a total. Label any other one Subtotal");
    }
    if (kind !== "payment") continue;
    const amount = read(text);
    if (isFault(amount)) problems.add(line, amount.fault);
    else if (payee) rows.push({ line, amount, ...payee });
  }
  return rows;
}

/** Each subtotal must be the sum of its section, and one total the sum of all. Returns that total. */
function checkTotals(drafts: Draft[], rows: Row[], { read }: AmountReader, terms: Terms, problems: Problems) {
  function check({ line, amount: text, kind }: Draft, sum: bigint): void {
    const stated = read(text);
    const truth = `the rows add up to ${showAmount(sum, terms.asset)}`;
    if (stated !== sum)
      problems.add(line, isFault(stated) ? stated.fault : `the ${kind} is ${describe(text)}, but ${truth}`);
  }

  const amounts = new Map(rows.map(({ line, amount }) => [line, amount]));
  let section = 0n;
  for (const draft of drafts) {
    section += amounts.get(draft.line) ?? 0n;
    if (draft.kind !== "subtotal") continue;
    check(draft, section);
    section = 0n;
  }
  // Beside the right one there may be others, as in another currency or with the fees.
  const totals = drafts.filter(({ kind }) => kind === "total");
  const sum = sumOf(rows);
  const total = totals.find(({ amount }) => read(amount) === sum) ?? totals[0];
  if (total) check(total, sum);
  return { total, otherLines: totals.filter((other) => other !== total).map(({ line }) => line) };
}

export async function readList(
  path: string,
  terms: Terms,
  { columns: named, decimalMark: given }: { columns: NamedColumns; decimalMark: DecimalMark | undefined },
): Promise<List> {
  const table = await readTable(path);
  const { asset } = terms;
  const problems = collectProblems();
  const { heading, columns } = findColumns(path, table.headings, { named, symbol: asset.symbol }, problems);
  const { delimiter, header } = heading;
  const sheet = { table, heading, columns, isRecipientNamed: named.to !== undefined };
  checkHeader(sheet, problems);
  const { drafts, otherColumns, zeroLines, noteLines } = readDrafts(sheet, terms, problems);
  const reader = amountReader({ texts: drafts.map(({ amount }) => amount), delimiter, given, asset });

  const rows = readPayments(drafts, reader, problems);
  checkIds(rows, problems);
  problems.check();
  if (!rows.length) fail("invalid_argument", `${showPath(path)} has no payment below its header`);
  const { total, otherLines } = checkTotals(drafts, rows, reader, terms, problems);
  problems.check();

  const nameOf = (role: Role) => header.cells[columns[role]] as string;
  return {
    rows,
    columnNames: { id: nameOf("id"), to: nameOf("to"), amount: nameOf("amount") },
    otherColumns,
    totalLine: total?.line,
    zeroLines,
    noteLines: [...noteLines, ...otherLines].sort((a, b) => a - b),
    delimiter,
    decimalMark: reader.mark,
  };
}
