// The file that says what became of each row. It is for people and their programs, and is never read back.

import { createReadStream } from "node:fs";
import { access, constants, stat } from "node:fs/promises";
import { dirname, format, parse } from "node:path";
import { buffer } from "node:stream/consumers";
import { fail } from "../../errors.js";
import { formatUnits, type Hex } from "../../index.js";
import { writeFileAtomically } from "../../node/atomic-write.js";
import { fileError, showPath } from "../../node/text-file.js";
import { APT } from "../asset.js";
import { asText, BYTE_ORDER_MARK, csvLine, quoted } from "../csv.js";
import { listedId, type Row, STATUS_COLUMN, type Terms } from "./terms.js";

/** The list's own columns come between these two groups. Version 0.2.0 wrote the first group alone. */
const FIRST_COLUMNS = ["id", "to", "amount", "status", "hash", "note"];
const LAST_COLUMNS = ["when", "time", "version", "fee"];
/** More than the longest header of a list, in UTF-16. */
const HEADER_BYTES = 2 ** 20;
const MAX_NOTE_LENGTH = 400;

/** `failed` committed and moved nothing. `unknown` may have been paid, or may yet be. `unpaid` was not, and cannot be. */
export type Status = "paid" | "failed" | "unknown" | "unpaid";

export interface Outcome {
  status: Status;
  hash?: Hex | undefined;
  note?: string | undefined;
  /** Present if a transaction has committed. */
  committed?: Committed | undefined;
}

export interface Committed {
  /** Whether that was before this run began. */
  isEarlier: boolean;
  time: Date;
  version: bigint;
  /** In octas. */
  fee: bigint;
}

/** What the results take over from the list. */
interface Layout {
  rows: Row[];
  /** The names of the columns that `otherCells` of each row holds. */
  otherColumns: string[];
  delimiter: string;
  decimalMark: string;
}

/** A number of the list's own, which must stay one so that it can be added up. */
const DECIMAL = /^-?(0|[1-9]\d{0,10})([.,]\d{1,8})?$/;

export function isResultsHeader(names: string[]): boolean {
  const rest = names.slice(FIRST_COLUMNS.length);
  const endsAsResults = !rest.length || `${rest.slice(-LAST_COLUMNS.length)}` === `${LAST_COLUMNS}`;
  return `${names.slice(0, FIRST_COLUMNS.length)}` === `${FIRST_COLUMNS}` && endsAsResults;
}

/** A list may be made from results, or be ticked off by hand. Without a hash column, "unknown" may mean anything. */
export function claimOf(names: string[], cells: string[]): Row["claim"] {
  const says = (name: RegExp, value: RegExp) => names.some((one, at) => name.test(one) && value.test(cells[at] ?? ""));
  if (says(STATUS_COLUMN, /^(already )?paid$/i) || says(/^(already|is)?paid\??$/, /^(yes|y|true|x|paid|✓|✔)$/i))
    return "paid";
  const status = cells[names.indexOf("status")]?.toLowerCase();
  return status === "unknown" && names.includes("hash") ? "unknown" : undefined;
}

/** Beside the list, or beside the journal if the list's folder is read-only. A journal on a server has no folder. */
export async function defaultResultsPath(list: string, journal = ""): Promise<string> {
  const { dir, name } = parse(list);
  const isWritable = await access(dirname(list), constants.W_OK).then(
    () => true,
    () => false,
  );
  return format({ dir: isWritable ? dir : parse(journal).dir, name, ext: ".results.csv" });
}

/** Cells of the list's own, each with the delimiter in front. */
export function otherCellsOf(cells: string[], delimiter: string): Uint8Array {
  return Buffer.from(cells.map((cell) => delimiter + quoted(DECIMAL.test(cell) ? cell : asText(cell))).join(""));
}

/** A reader that goes by names must not take a column of the list for one of ours. */
const unlikeOurs = (name: string): string =>
  [...FIRST_COLUMNS, ...LAST_COLUMNS].includes(name.toLowerCase()) ? `${name} (list)` : name;

/** Throws for a path that holds anything but earlier results, such as the list, the key or the journal. */
export async function checkResultsPath(path: string): Promise<void> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats) return;
  if (stats.isFile()) {
    const start = await buffer(createReadStream(path, { end: HEADER_BYTES })).catch((error) =>
      Promise.reject(fileError("read", path, error)),
    );
    // A spreadsheet may have saved it again, with other quotes and delimiters or as UTF-16.
    const names = start
      .toString("latin1")
      .replaceAll("\0", "")
      .split(/[\r\n]/)[0]
      ?.match(/[a-z]+/g);
    if (!stats.size || isResultsHeader(names ?? [])) return;
  }
  fail("already_exists", `${showPath(path)} is not a results file, and would be overwritten. Choose another --results`);
}

/** Writes the rows with the list's own delimiter and decimal mark, which suit the spreadsheet that saved it. */
export function writeResults(
  path: string,
  list: Layout,
  terms: Terms,
  outcomeOf: (row: Row) => Outcome,
): Promise<void> {
  const { delimiter, decimalMark } = list;
  const joined = (cells: string[]) => csvLine(cells, delimiter);
  const decimal = (amount: bigint, { decimals } = terms.asset) =>
    formatUnits(amount, decimals).replace(".", decimalMark);
  const toLine = (first: string[], others: Uint8Array | undefined, last: string[]) =>
    Buffer.concat([
      Buffer.from(joined(first)),
      others ?? Buffer.alloc(0),
      Buffer.from(`${delimiter}${joined(last)}\r\n`),
    ]);

  function committedCells({ isEarlier, time, version, fee }: Committed): string[] {
    return [isEarlier ? "earlier" : "now", time.toISOString().replace(/\.\d+/, ""), `${version}`, decimal(fee, APT)];
  }

  const lines = list.rows.map((row) => {
    const { status, hash = "", note = "", committed } = outcomeOf(row);
    const shownNote = asText(note.slice(0, MAX_NOTE_LENGTH));
    const first = [asText(listedId(row, terms)), row.to, decimal(row.amount), status, hash, shownNote];
    return toLine(first, row.otherCells, committed ? committedCells(committed) : LAST_COLUMNS.map(() => ""));
  });
  const header = toLine(FIRST_COLUMNS, otherCellsOf(list.otherColumns.map(unlikeOurs), delimiter), LAST_COLUMNS);
  const content = Buffer.concat([Buffer.from(BYTE_ORDER_MARK), header, ...lines]);
  return writeFileAtomically(path, content, { mode: 0o666, overwrite: true });
}
