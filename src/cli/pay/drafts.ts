// Reads each row by itself. Its amount stays text, since reading that takes the whole list.
import { describe, fail } from "../../errors.js";
import { isZero } from "./amounts.js";
import { holdsAddress, isFigure, readId, readRecipient } from "./cells.js";
import { otherCurrencyIn, readAmountName } from "./column-names.js";
import { type Columns, ROLES } from "./columns.js";
import { isFault, type Problems } from "./problems.js";
import { claimOf, isResultsHeader, otherCellsOf } from "./results.js";
import { isTotalLabel, kindOfRow, setsRowsAside } from "./row-kinds.js";
import { columnName, type Heading, type Table, type TableRow } from "./table.js";
import { checkOfColumn, type Row, type Terms } from "./terms.js";

export const MAX_ROWS = 100_000;
/** The results repeat this many of a list's other columns. */
const MAX_OTHER_COLUMNS = 100;
const NOTE_COLUMN = /note|comment|memo|remark|description/i;
const NOTE_AMONG_ROWS = "the recipient is missing. A note belongs below the rows";
const SET_ASIDE = "this seems to set the rows below it aside. Remove them, or remove this line if they are to be paid";
const SWALLOWED = "a quotation mark makes the rows below part of one of this row's cells";

/** A table whose header has been found. */
export interface Sheet {
  table: Table;
  heading: Heading;
  columns: Columns;
  /** The user has chosen the recipient's column, so another column of addresses casts no doubt on it. */
  isRecipientNamed: boolean;
}

type Payee = Omit<Row, "line" | "amount">;

export interface Draft {
  line: number;
  kind: "payment" | "total" | "subtotal";
  amount: string;
  /** Absent in a total, and in a payment that has a problem. */
  payee: Payee | undefined;
}

export interface Drafts {
  drafts: Draft[];
  otherColumns: string[];
  zeroLines: number[];
  noteLines: number[];
}

/** Whether a cell of several lines holds a part of a payment: the end of its own row, or a later row. */
function hasSwallowed({ cells }: TableRow, delimiter: string): boolean {
  const isOfPayment = (part: string) => part.includes(delimiter) && holdsAddress(part);
  return cells.some((cell) => cell.includes("\n") && cell.split("\n").some(isOfPayment));
}

export function checkHeader({ heading: { delimiter, header, title }, columns }: Sheet, problems: Problems): void {
  if (isResultsHeader(header.cells.map(columnName))) {
    problems.add(header.line, "this is the header of a results file. Run the list itself again to pay what is left");
  }
  for (const row of [...title, header]) if (hasSwallowed(row, delimiter)) problems.add(row.line, SWALLOWED);
  for (const { line, cells } of title) {
    if (holdsAddress(cells[columns.to] ?? "") && cells[columns.amount]) {
      problems.add(line, "this looks like a payment, and is above the header. Move the header to the top");
    }
  }
  problems.check();
}

/** Whether a row's cells may not be the ones that its writer meant. */
function flawInShape({ heading: { delimiter, header }, columns }: Sheet, row: TableRow): string | undefined {
  const { cells } = row;
  const [amount = "", next = ""] = cells.slice(columns.amount);
  const nextName = header.cells[columns.amount + 1];
  // `0,5` would pass for a row of zero with a note, and be skipped.
  const isZeroWithNote = amount === "0" && NOTE_COLUMN.test(nextName ?? "");
  const isUnexpected = cells.length > header.cells.length || !nextName || isZeroWithNote;
  if (delimiter === "," && isUnexpected && /^\d+$/.test(amount) && /^\d[\d.]*$/.test(next)) {
    return `the amount ${describe(`${amount},${next}`)} seems to be split at its comma. Write it with a decimal point`;
  }
  if (cells.slice(header.cells.length).some(Boolean)) return "the row has more cells than the header";
  return hasSwallowed(row, delimiter) ? SWALLOWED : undefined;
}

/** A title or a note must not say that the amounts are in another unit, as `All amounts in USD` does. */
function checkUnit({ heading, columns }: Sheet, row: TableRow, { asset: { symbol } }: Terms, problems: Problems): void {
  const isOneFigure = isFigure(row.cells[columns.amount] ?? "");
  const isSection = row.line > heading.header.line && row.cells.filter(Boolean).length === 1;
  const isUnitKnown = readAmountName(heading.header.cells[columns.amount] as string, symbol).hasSymbol;
  if (isOneFigure || (isUnitKnown && !isSection)) return;
  // A row of units has one below each column.
  const unitCell = row.line > heading.header.line && row.cells[columns.amount];
  const unit = otherCurrencyIn(unitCell || row.cells.filter(Boolean).join(" "), symbol);
  if (!unit) return;
  const advice = `Nothing is converted. If every amount is in ${symbol}, remove this line`;
  problems.add(row.line, `it speaks of ${unit}, and this run pays ${symbol}. ${advice}`);
}

/** Returns a function that reads all of a payment but its amount. `others` are the positions of the other columns. */
function payeeReader(sheet: Sheet, others: number[], terms: Terms, problems: Problems) {
  const { table, heading, columns } = sheet;
  const names = heading.header.cells.map(columnName);
  const checks = others.flatMap((at) => {
    const check = checkOfColumn(names[at] as string, terms, sheet.isRecipientNamed);
    return check ? [{ at, check }] : [];
  });
  const kept = others.slice(0, MAX_OTHER_COLUMNS);

  return ({ line, cells }: TableRow): Payee | undefined => {
    const [idText = "", toText = ""] = [cells[columns.id], cells[columns.to]];
    const id = isTotalLabel(idText)
      ? { fault: "a total has a recipient. Remove the row" }
      : readId(idText, terms.idPrefix, table.isUnicode);
    const to = readRecipient(toText);
    for (const cell of [id, to]) if (isFault(cell)) problems.add(line, cell.fault);
    if (isFault(id) || isFault(to)) return undefined;
    if (to === terms.asset.id) problems.add(line, "the recipient is the asset's own address");
    for (const { at, check } of checks) {
      const difference = cells[at] && check(cells[at], to);
      const claim = `${describe(heading.header.cells[at])} says ${describe(cells[at])}`;
      if (difference) problems.add(line, `${claim}, but ${difference}`);
    }
    const otherTexts = kept.map((at) => cells[at] ?? "");
    return {
      id,
      to,
      shortTo: /[\da-f]{64}/i.test(toText) ? undefined : toText,
      claim: claimOf(names, cells),
      otherCells: kept.length ? otherCellsOf(otherTexts, heading.delimiter) : undefined,
    };
  };
}

export function readDrafts(sheet: Sheet, terms: Terms, problems: Problems): Drafts {
  const { table, heading, columns } = sheet;
  const header = heading.header.cells;
  const positions = ROLES.map((role) => columns[role]);
  const others = header.flatMap((name, at) => (name && !positions.includes(at) ? [at] : []));
  const readPayee = payeeReader(sheet, others, terms, problems);
  const otherColumns = others.slice(0, MAX_OTHER_COLUMNS).map((at) => header[at] as string);
  const found: Drafts = { drafts: [], otherColumns, zeroLines: [], noteLines: [] };
  /** Notes that are problems if a payment follows them. */
  const notesBelow: { line: number; problem: string }[] = [];
  let lastId = "";
  let payments = 0;

  for (const row of heading.title) checkUnit(sheet, row, terms, problems);
  table.forEachRow(heading, (row) => {
    const { line, cells } = row;
    // Lists that were joined repeat their header.
    if (positions.every((at) => columnName(cells[at] ?? "") === columnName(header[at] as string))) return;
    const kind = kindOfRow(cells, columns, lastId);
    if (kind === "heading" || kind === "note") {
      found.noteLines.push(line);
      checkUnit(sheet, row, terms, problems);
      if (kind === "note") notesBelow.push({ line, problem: NOTE_AMONG_ROWS });
      else if (setsRowsAside(cells.join(""))) notesBelow.push({ line, problem: SET_ASIDE });
      return;
    }
    const amount = cells[columns.amount] ?? "";
    const flaw = flawInShape(sheet, row);
    if (flaw) problems.add(line, flaw);
    if (kind === "payment") {
      lastId = cells[columns.id] ?? "";
      for (const note of notesBelow.splice(0)) problems.add(note.line, note.problem);
    }
    if (kind !== "total" && isZero(amount, terms.asset.symbol)) {
      found.zeroLines.push(line);
      return;
    }
    if (kind === "payment") payments++;
    if (Math.max(payments, found.drafts.length - payments) > MAX_ROWS) {
      fail(
        "limit_exceeded",
        `The list has more than ${MAX_ROWS} rows. Split it. Rows that were run before must keep their journal; use a new journal for each other part`,
      );
    }
    found.drafts.push({ line, kind, amount, payee: kind === "payment" && !flaw ? readPayee(row) : undefined });
  });
  return found;
}
