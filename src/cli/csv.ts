// CSV that is safe to open in a spreadsheet.

import { printable } from "../reading/explaining/printable.js";

/** Without this in front, Excel takes UTF-8 for the system's code page. */
export const BYTE_ORDER_MARK = "\uFEFF";

/** Words and short whole numbers, which a spreadsheet shows as they are. */
const PLAIN = /^(\p{L}|[1-9]\d{0,10}$|$)/u;
/** Words that it would take for a date or a truth value. */
const CONVERTED = /^(true|false)$|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s\d.,/-]+$/i;
/** A spreadsheet that is set to another delimiter would begin a cell here, with a formula. */
const INNER_FORMULA = /(?<=[,;|])(?=[ "]*[=+@-])/g;

/** An apostrophe in front keeps a spreadsheet from running a text, and from making a number or a date of it. */
export function asText(text: string): string {
  const safe = printable(text).replace(INNER_FORMULA, "'");
  return PLAIN.test(safe) && !CONVERTED.test(safe) ? safe : `'${safe}`;
}

export const quoted = (cell: string): string => (/[",;|]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

/** Joins cells, with no line end. Text from outside must have passed through `asText`. */
export const csvLine = (cells: string[], delimiter: string): string => cells.map(quoted).join(delimiter);
