// The file that says what became of each row. It is for people and their programs, and is never read back.

import { access, constants, open, stat } from "node:fs/promises";
import { dirname, format, parse } from "node:path";
import { fail } from "../../errors.js";
import { formatUnits, type Hex } from "../../index.js";
import { writeFileAtomically } from "../../node/atomic-write.js";
import { readSpan } from "../../node/journal/file-format.js";
import { fileError, showPath } from "../../node/text-file.js";
import { printable } from "../../reading/explaining/printable.js";
import type { Asset, Row } from "./terms.js";

const HEADER = ["id", "to", "amount", "status", "hash", "note"];
const HEADER_BYTES = 128;
const MAX_NOTE_LENGTH = 400;

/** `failed` committed and moved nothing. `unknown` may have been paid, or may yet be. `unpaid` was not, and cannot be. */
export type Status = "paid" | "failed" | "unknown" | "unpaid";

export interface Outcome {
  status: Status;
  hash?: Hex | undefined;
  note?: string | undefined;
}

/** What the results take over from the list. */
interface Layout {
  rows: Row[];
  delimiter: string;
  decimalMark: string;
}

/** Words and short whole numbers, which a spreadsheet shows as they are. */
const PLAIN = /^(\p{L}|[1-9]\d{0,10}$|$)/u;
/** Words that it would take for a date or a truth value. */
const CONVERTED = /^(true|false)$|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s\d.,/-]+$/i;
/** A spreadsheet that is set to another delimiter would begin a cell here, with a formula. */
const INNER_FORMULA = /(?<=[,;|])(?=[ "]*[=+@-])/g;

export const isResultsHeader = (names: string[]): boolean => `${names}` === `${HEADER}`;

/** A list may be made from results, or be ticked off by hand. Without a hash column, "unknown" may mean anything. */
export function claimOf(names: string[], cells: string[]): Row["claim"] {
  const status = cells[names.indexOf("status")]?.toLowerCase();
  if (status === "paid") return "paid";
  return status === "unknown" && names.includes("hash") ? "unknown" : undefined;
}

/** Beside the list, or beside the journal if the list's folder is read-only. */
export async function defaultResultsPath(list: string, journal: string): Promise<string> {
  const { dir, name } = parse(list);
  const isWritable = await access(dirname(list), constants.W_OK).then(
    () => true,
    () => false,
  );
  return format({ dir: isWritable ? dir : parse(journal).dir, name, ext: ".results.csv" });
}

/** An apostrophe in front keeps a spreadsheet from running a text, and from making a number or a date of it. */
function asText(text: string): string {
  const safe = printable(text).replace(INNER_FORMULA, "'");
  return PLAIN.test(safe) && !CONVERTED.test(safe) ? safe : `'${safe}`;
}

const quoted = (cell: string): string => (/[",;|]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

/** Throws for a path that holds anything but earlier results, such as the list, the key or the journal. */
export async function checkResultsPath(path: string): Promise<void> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats) return;
  if (stats.isFile()) {
    const handle = await open(path).catch((error) => Promise.reject(fileError("read", path, error)));
    const start = await readSpan(handle, { offset: 0, length: HEADER_BYTES }).finally(() => handle.close());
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
  asset: Asset,
  outcomeOf: (row: Row) => Outcome,
): Promise<void> {
  const toLine = (cells: string[]) => Buffer.from(`${cells.map(quoted).join(list.delimiter)}\r\n`);
  const lines = list.rows.map((row) => {
    const { status, hash = "", note = "" } = outcomeOf(row);
    const amount = formatUnits(row.amount, asset.decimals).replace(".", list.decimalMark);
    return toLine([asText(row.id), row.to, amount, status, hash, asText(note.slice(0, MAX_NOTE_LENGTH))]);
  });
  // Without a byte-order mark, Excel takes UTF-8 for the system's code page.
  const content = Buffer.concat([Buffer.from("\uFEFF"), toLine(HEADER), ...lines]);
  return writeFileAtomically(path, content, { mode: 0o666, overwrite: true });
}
