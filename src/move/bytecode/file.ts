// The outer layout of compiled Move code, which modules and scripts share: a version, and tables found by their kind.
import { locate } from "../../bcs/codec.js";
import { Reader } from "../../bcs/reader.js";
import { AptosError } from "../../errors.js";
import { messageOf } from "../../guards.js";

export const MAGIC = 0x0beb1ca1;

/** The kind byte of each table that is read. */
export const MODULE_HANDLES = 1;
export const STRUCT_HANDLES = 2;
export const FUNCTION_HANDLES = 3;
export const FUNCTION_INSTANTIATIONS = 4;
export const SIGNATURES = 5;
export const CONSTANTS = 6;
export const IDENTIFIERS = 7;
export const ADDRESSES = 8;
export const STRUCT_DEFINITIONS = 10;
export const FUNCTION_DEFINITIONS = 12;
export const FRIENDS = 15;
export const METADATA = 16;

/** No transaction can carry more, not even one of governance. One byte may become an object, so this bounds memory. */
export const MAX_BYTECODE_BYTES = 2 ** 20;

/** Compiled code whose table headers have been read. */
export interface BytecodeFile {
  version: number;
  /** Stands just after the tables, except while `table` runs. */
  reader: Reader;
  /** Calls `readRow` until a table's bytes end. An absent table has no rows. */
  table<T>(kind: number, readRow: () => T): T[];
  /** Calls `readItem` `count` times. The count is read first if it is left out. */
  list<T>(readItem: () => T, count?: number): T[];
  /** Returns a row of a table. The index is read if it is left out. */
  pick<T>(rows: readonly (T | undefined)[], index?: number): T;
}

/** Reads the headers. Like all that the file does, it throws `invalid_bcs` for damage. */
export function openFile(code: Uint8Array): BytecodeFile {
  const reader = new Reader(code);
  if (reader.uint(4) !== MAGIC) reader.fail("no Move magic number ending");
  if (code.length > MAX_BYTECODE_BYTES) reader.fail("more than 1 MiB of code starting");
  const version = reader.uint(3);
  // The fourth byte of the version names the chain's flavour of Move.
  reader.skip(1);

  function list<T>(readItem: () => T, count = reader.uleb()): T[] {
    const items: T[] = [];
    while (items.length < count) items.push(readItem());
    return items;
  }
  const headers = list(() => ({ kind: reader.byte(), offset: reader.uleb(), size: reader.uleb() }));
  const contents = reader.skip(headers.reduce((total, header) => total + header.size, 0));
  const afterTables = reader.offset;

  function table<T>(kind: number, readRow: () => T): T[] {
    const { offset = 0, size = 0 } = headers.find((header) => header.kind === kind) ?? {};
    const end = contents + offset + size;
    const rows: T[] = [];
    for (reader.offset = contents + offset; reader.offset < end; ) rows.push(readRow());
    if (reader.offset > Math.min(end, afterTables)) reader.fail(`table ${kind} overflows`);
    reader.offset = afterTables;
    return rows;
  }
  function pick<T>(rows: readonly (T | undefined)[], index = reader.uleb()): T {
    return rows[index] ?? reader.fail(`no table row ${index}`);
  }
  return { version, reader, table, list, pick };
}

/** Reads all that follows a module's tables: the index of its own handle. */
export function readSelfIndex({ reader }: BytecodeFile): number {
  const index = reader.uleb();
  return reader.offset < reader.bytes.length ? reader.fail("bytes left over, as in a script,") : index;
}

/** Runs `read` on compiled code. Damage of any kind throws `invalid_script` or `invalid_module`. */
export function readBytecode<T>(kind: "script" | "module", code: Uint8Array, read: (file: BytecodeFile) => T): T {
  try {
    return read(openFile(code));
  } catch (error) {
    throw new AptosError(`invalid_${kind}`, messageOf(locate(error, `Not a compiled Move ${kind}`)));
  }
}
