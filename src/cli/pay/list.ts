// Turns a file into payments, and throws if any row is in doubt.
import { describe, fail } from "../../errors.js";
import { showPath } from "../../node/text-file.js";
import { amountReader, type DecimalMark } from "./amounts.js";
import { holdsAddress, looseId, readId, readRecipient } from "./cells.js";
import { collectProblems, isFault, type Problems } from "./problems.js";
import { claimOf, isResultsHeader } from "./results.js";
import { COLUMNS, columnName, readTable, type Table, type TableRow } from "./table.js";
import { checkOfColumn, type Row, showAmount, sumOf, type Terms } from "./terms.js";

const MAX_ROWS = 100_000;
/** Several tables hold each id, so their length counts for more than the file's size. */
const MAX_ID_CHARACTERS = 64 * MAX_ROWS;
const TOTAL = /^(grand\s*)?(totals?|totale|totaal|sum|summe|gesamt|suma|soma|итого|合计|合計)\s*:?$/i;

export interface List {
  rows: Row[];
  /** The names of the columns that play no part. */
  otherColumns: string[];
  /** A last row that is the sum of the others, and no payment. */
  totalLine: number | undefined;
  delimiter: string;
  decimalMark: DecimalMark;
}

/** A row whose amount is still text, since reading it takes the whole list. */
interface Draft {
  line: number;
  amount: string;
  payee: Pick<Row, "id" | "to" | "claim"> | undefined;
  isTotal: boolean;
}

const SWALLOWED = "a quotation mark makes the rows below part of one of this row's cells";

/** Whether a cell of several lines holds a part of a payment: the end of its own row, or a later row. */
function hasSwallowed({ cells }: TableRow, delimiter: string): boolean {
  const isOfPayment = (part: string) => part.includes(delimiter) && holdsAddress(part);
  return cells.some((cell) => cell.includes("\n") && cell.split("\n").some(isOfPayment));
}

function checkHeader({ delimiter, header, title }: Table, problems: Problems): void {
  const names = header.cells.map(columnName);
  if (isResultsHeader(names)) {
    problems.add(header.line, "this is the header of a results file. Run the list itself again to pay what is left");
  }
  for (const name of COLUMNS) {
    if (names.indexOf(name) !== names.lastIndexOf(name)) problems.add(header.line, `two columns are named ${name}`);
  }
  for (const row of [...title, header]) if (hasSwallowed(row, delimiter)) problems.add(row.line, SWALLOWED);
  for (const { line, cells } of title) {
    if (holdsAddress(cells[names.indexOf("to")] ?? "") && cells[names.indexOf("amount")]) {
      problems.add(line, "this looks like a payment, and is above the header. Move the header to the top");
    }
  }
  problems.check();
}

/** Whether a row's cells may not be the ones that its writer meant. */
function flawInShape({ delimiter, header }: Table, row: TableRow, amountAt: number): string | undefined {
  const { cells } = row;
  const [amount = "", next = ""] = cells.slice(amountAt);
  const isUnexpected = cells.length > header.cells.length || !header.cells[amountAt + 1];
  if (delimiter === "," && isUnexpected && /^\d+$/.test(amount) && /^\d[\d.]*$/.test(next)) {
    return `the amount ${describe(`${amount},${next}`)} seems to be split at its comma. Write it with a decimal point`;
  }
  if (cells.slice(header.cells.length).some(Boolean)) return "the row has more cells than the header";
  return hasSwallowed(row, delimiter) ? SWALLOWED : undefined;
}

function readDrafts(table: Table, terms: Terms, problems: Problems): Draft[] {
  const { header, isUnicode } = table;
  const names = header.cells.map(columnName);
  const positions = COLUMNS.map((name) => names.indexOf(name));
  const checks = names.flatMap((name, at) => {
    const check = positions.includes(at) ? undefined : checkOfColumn(name, terms);
    return check ? [{ at, check }] : [];
  });
  const drafts: Draft[] = [];

  table.forEachRow((row) => {
    const { line, cells } = row;
    const own = positions.map((at) => cells[at] ?? "");
    // Lists that were joined repeat their header.
    if (own.every((cell, i) => columnName(cell) === COLUMNS[i])) return;
    const [idText, toText, amount] = own as [string, string, string];
    const isBareAmount = /\d/.test(amount) && cells.filter(Boolean).length === 1;
    const isTotal =
      !/^0x/i.test(toText) && !holdsAddress(toText) && (isBareAmount || cells.some((cell) => TOTAL.test(cell)));
    const draft: Draft = { line, amount, payee: undefined, isTotal };
    // One more may be a total.
    if (drafts.push(draft) > MAX_ROWS + (isTotal ? 1 : 0)) {
      fail(
        "limit_exceeded",
        `The list has more than ${MAX_ROWS} rows. Split it. Rows that were run before must keep their journal; use a new journal for each other part`,
      );
    }
    const flaw = flawInShape(table, row, positions[2] as number);
    if (flaw) problems.add(line, flaw);
    if (flaw || isTotal) return;

    const id =
      TOTAL.test(idText) && /total/i.test(idText)
        ? { fault: "a total has a recipient. Remove the row" }
        : readId(idText, isUnicode);
    const to = readRecipient(toText);
    for (const cell of [id, to]) if (isFault(cell)) problems.add(line, cell.fault);
    if (isFault(id) || isFault(to)) return;
    if (to === terms.asset.id) problems.add(line, "the recipient is the asset's own address");
    for (const { at, check } of checks) {
      const difference = cells[at] && check(cells[at], to);
      if (difference)
        problems.add(line, `${describe(header.cells[at])} says ${describe(cells[at])}, but ${difference}`);
    }
    draft.payee = { id, to, claim: claimOf(names, cells) };
  });
  return drafts;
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

export async function readList(path: string, terms: Terms, given: DecimalMark | undefined): Promise<List> {
  const table = await readTable(path);
  const { delimiter, header } = table;
  const { asset } = terms;
  const problems = collectProblems();
  checkHeader(table, problems);
  const drafts = readDrafts(table, terms, problems);
  const { mark, read } = amountReader({ texts: drafts.map(({ amount }) => amount), delimiter, given, asset });

  const total = drafts.at(-1)?.isTotal ? drafts.pop() : undefined;
  const rows: Row[] = [];
  for (const { line, amount: text, payee, isTotal } of drafts) {
    const amount = isTotal ? { fault: "the recipient is missing. Only the last row may be a total" } : read(text);
    if (isFault(amount)) problems.add(line, amount.fault);
    else if (payee) rows.push({ line, id: payee.id, to: payee.to, amount, claim: payee.claim });
  }
  checkIds(rows, problems);
  problems.check();
  if (!rows.length) fail("invalid_argument", `${showPath(path)} has no payment below its header`);

  const stated = total && read(total.amount);
  if (total && stated !== sumOf(rows)) {
    const sum = `the rows add up to ${showAmount(sumOf(rows), asset)}`;
    problems.add(total.line, isFault(stated) ? stated.fault : `the total is ${describe(total.amount)}, but ${sum}`);
  }
  problems.check();

  const isOther = (name: string) => name && !(COLUMNS as readonly string[]).includes(columnName(name));
  return { rows, otherColumns: header.cells.filter(isOther), totalLine: total?.line, delimiter, decimalMark: mark };
}
