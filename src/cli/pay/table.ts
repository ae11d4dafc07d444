// Reads a table as spreadsheets save it. It knows nothing of what the columns are named, or hold.
import type { Options } from "csv-parse/sync";
import { fail } from "../../errors.js";
import { decodeText, readFileBytes, showPath, withPlainLineEnds } from "../../node/text-file.js";

export const MAX_FILE_BYTES = 32 * 2 ** 20;
/** The size of a whole sheet, all of which a spreadsheet may save as empty cells. */
const MAX_LINES = 2 ** 20;
const MAX_COLUMNS = 2 ** 14;
const MAX_ROW_BYTES = 2 ** 16;
export const MAX_HEADER_LINE = 100;
const DELIMITERS = [",", ";", "\t", "|"];
/** How ZIP files (.xlsx, .ods, .numbers) and older Excel files begin. */
const WORKBOOK = /^(504b0304|d0cf11e0)/;
const EMPTY_ROW = /^[,;|\t ]+$/gm;
const OUTER_BLANKS = /^[\s\p{Cf}]+|(?<![\s\p{Cf}])[\s\p{Cf}]+$/gu;

export interface TableRow {
  /** Where it begins, from 1. */
  line: number;
  /** Without the blanks around them. */
  cells: string[];
}

/** A row that may be the header, if the cells are separated by this delimiter. */
export interface Heading {
  delimiter: string;
  /** The rows above it. */
  title: TableRow[];
  header: TableRow;
  /** The first rows below it. */
  sample: TableRow[];
}

export interface Table {
  /** If not, the file is in some system's own code page, and only its ASCII characters are certain. */
  isUnicode: boolean;
  /** Each of the first rows, under each delimiter. */
  headings: Heading[];
  /** Goes through the rows below a header that are not empty. */
  forEachRow(heading: Heading, visit: (row: TableRow) => void): void;
}

/** A column's name, whatever its case and its spaces. */
export const columnName = (cell: string): string => cell.toLowerCase().replace(/[\s_-]/g, "");

/** `="007"` is how exports keep a cell as text. */
function cleanCell(cell: string): string {
  return (/^="([^"]*)"$/.exec(cell)?.[1] ?? cell).replace(OUTER_BLANKS, "");
}

function countOf(character: string, text: string | Buffer): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0 && count <= MAX_LINES; at = text.indexOf(character, at + 1)) count++;
  return count;
}

async function readText(path: string): Promise<{ utf8: Buffer; isUnicode: boolean }> {
  const bytes = Buffer.from(await readFileBytes(path, MAX_FILE_BYTES));
  // Before decoding, which takes memory for each line end.
  if (countOf("\n", bytes) > MAX_LINES || countOf("\r", bytes) > MAX_LINES) {
    fail("limit_exceeded", `${showPath(path)} has more than ${MAX_LINES} lines`);
  }
  const unicode = decodeText(bytes);
  const isWorkbook = WORKBOOK.test(bytes.toString("hex", 0, 4));
  // One stray NUL makes other text pass for UTF-16, in which its line ends are lost.
  const isGarbled = bytes.includes(0) && (unicode === undefined || (bytes.includes("\n") && !unicode.includes("\n")));
  if (isWorkbook || isGarbled) {
    const kind = isWorkbook ? "a workbook" : "not UTF-8 or UTF-16 text, or has a NUL character";
    fail("file_error", `${showPath(path)} is ${kind}. Save the list as CSV in UTF-8`);
  }
  const text = unicode ?? withPlainLineEnds(bytes.toString("latin1"));
  // The parser passes over an empty line far faster than over a row of empty cells.
  return { utf8: Buffer.from(text.replace(EMPTY_ROW, "")), isUnicode: unicode !== undefined };
}

export async function readTable(path: string): Promise<Table> {
  const { utf8, isUnicode } = await readText(path);
  const { parse, CsvError } = await import("csv-parse/sync");

  /** Returns the reason if the text is not CSV to its end. */
  function scan(delimiter: string, visit: (row: TableRow) => void, more?: Options): string | undefined {
    let lastLine = 0;
    try {
      parse(utf8, {
        ...more,
        delimiter,
        record_delimiter: "\n",
        trim: true,
        relax_quotes: true,
        relax_column_count: true,
        skip_empty_lines: true,
        skip_records_with_empty_values: true,
        max_record_size: MAX_ROW_BYTES,
        ignore_last_delimiters: MAX_COLUMNS,
        on_record(record: string[], { lines }) {
          lastLine = lines;
          const cells = record.map(cleanCell);
          if (cells.some(Boolean)) visit({ line: lines - countOf("\n", record.join("")), cells });
          return null;
        },
      });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      // The parser's own message quotes the file, which may be a key file given by mistake.
      const cause = error.code === "CSV_MAX_RECORD_SIZE" ? `is longer than ${MAX_ROW_BYTES} bytes, or ` : "";
      return `The row after line ${lastLine} ${cause}has a quotation mark that is not closed at the end of its cell`;
    }
  }

  const headings = DELIMITERS.flatMap((delimiter) => {
    const top: TableRow[] = [];
    scan(delimiter, (row) => top.push(row), { to_line: MAX_HEADER_LINE });
    return top.map((header, at) => ({ delimiter, title: top.slice(0, at), header, sample: top.slice(at + 1) }));
  });

  function forEachRow({ delimiter, header }: Heading, visit: (row: TableRow) => void): void {
    const flaw = scan(delimiter, (row) => row.line > header.line && visit(row), { from_line: header.line });
    if (flaw) fail("invalid_argument", `${flaw}. Nothing was sent`);
  }
  return { isUnicode, headings, forEachRow };
}
