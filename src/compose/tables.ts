// The tables of a script: every name, type and constant that its code refers to by number.

import { addressCodec } from "../bcs/address.js";
import { encode } from "../bcs/codec.js";
import { struct } from "../bcs/records.js";
import { bytes, string } from "../bcs/scalars.js";
import type { Writer } from "../bcs/writer.js";
import { fail } from "../errors.js";
import {
  ADDRESSES,
  CONSTANTS,
  FUNCTION_HANDLES,
  FUNCTION_INSTANTIATIONS,
  IDENTIFIERS,
  MAGIC,
  METADATA,
  MODULE_HANDLES,
  SIGNATURES,
  STRUCT_HANDLES,
} from "../move/bytecode/file.js";
import { MAX_TYPE_DEPTH } from "../move/bytecode/limits.js";
import { GENERIC_STRUCT, type ModuleHandle, TOKEN_TYPES, type Token } from "../move/bytecode/types.js";
import type { Passed, TypeTag } from "../move/type-tag.js";
import { findStruct, type Modules } from "./modules.js";

/** The oldest version with u16, u32 and u256. A script has the oldest that it can, so that older nodes take it. */
const BASE_VERSION = 6;
const FUNCTION_TYPES_VERSION = 8;
/** Of signed integers, and of `$` in a name. */
const SIGNED_VERSION = 9;
/** Names the chain's flavour of Move, from version 7. */
const FLAVOUR = 0x0a;
const NO_ACCESS_SPECIFIERS = 1;
const NO_ATTRIBUTES = 0;
/** The verifier's limit on one type's size. A struct or a type parameter counts as four nodes. */
const MAX_TYPE_NODES = 128;
/** The official composer's decoder reads only scripts that have this metadata. */
const COMPOSER_MARK = "aptos::script_composer";
const METADATA_ROW = struct({ key: string, value: bytes });

type AnyType = Token | TypeTag | Passed;

export interface FunctionDeclaration {
  module: ModuleHandle;
  name: string;
  params: readonly AnyType[];
  returns: readonly AnyType[];
  typeParams: readonly number[];
}

/** A row's bytes. */
type Row = number[];
/** A row that is encoded at once stays as it is, since to spread typed bytes is slow. */
type StoredRow = Row | Uint8Array;

export function appendUleb(row: Row, value: number): void {
  for (; value > 127; value >>>= 7) row.push((value & 127) | 128);
  row.push(value);
}

function ulebs(numbers: readonly number[]): Row {
  const row: Row = [];
  for (const number of numbers) appendUleb(row, number);
  return row;
}

export const uleb = (value: number): Row => ulebs([value]);

/** `flat` does the same, many times more slowly. */
const join = (rows: Row[]): Row => ([] as Row).concat(...rows);

/** Each method adds a row unless an equal one is there, since the verifier allows no two, and returns its index. */
export class Tables {
  /** Many slots have the very same type. */
  private readonly tokens = new Map<AnyType, Row>();
  private version = BASE_VERSION;
  private readonly tables = new Map<number, Map<string, { index: number; row: StoredRow }>>();

  constructor(private readonly modules: Modules) {}

  private add(kind: number, key: string, makeRow: () => StoredRow): number {
    const table = this.tables.get(kind) ?? new Map();
    this.tables.set(kind, table);
    if (!table.has(key)) table.set(key, { row: makeRow(), index: table.size });
    return table.get(key).index;
  }

  private addRow(kind: number, row: Row): number {
    return this.add(kind, row.join(), () => row);
  }

  private needVersion(version: number): void {
    this.version = Math.max(this.version, version);
  }

  private identifier(name: string): number {
    if (name.includes("$")) this.needVersion(SIGNED_VERSION);
    return this.add(IDENTIFIERS, name, () => encode(string, name));
  }

  private module({ address, name }: ModuleHandle): number {
    const addressIndex = this.add(ADDRESSES, address, () => encode(addressCodec, address));
    return this.addRow(MODULE_HANDLES, ulebs([addressIndex, this.identifier(name)]));
  }

  private struct(module: ModuleHandle, name: string): number {
    const moduleId = `${module.address}::${module.name}`;
    return this.add(STRUCT_HANDLES, `${moduleId}::${name}`, () => {
      const { abilities, typeParams } = findStruct(this.modules, moduleId, name);
      const flags = typeParams.flatMap(({ constraints, isPhantom }) => [constraints, Number(isPhantom)]);
      return ulebs([this.module(module), this.identifier(name), abilities, typeParams.length, ...flags]);
    });
  }

  private token(outermost: AnyType): Row {
    let nodes = 0;
    const write = (type: AnyType, depth: number): Row => {
      if (type.type === "value") return write(type.of, depth);
      nodes += type.type === "struct" || type.type === "parameter" ? 4 : 1;
      if (nodes > MAX_TYPE_NODES || depth > MAX_TYPE_DEPTH) fail("limit_exceeded", "a type is too large for the chain");
      const byte = TOKEN_TYPES.indexOf(type.type);
      const list = (items: readonly AnyType[]) => join(items.map((item) => write(item, depth + 1)));
      if ("of" in type) return [byte, ...list([type.of])];
      if (type.type === "parameter") return [byte, ...uleb(type.index)];
      if (type.type === "function") {
        this.needVersion(FUNCTION_TYPES_VERSION);
        const { abilities, params, returns } = type;
        return [byte, abilities, ...uleb(params.length), ...uleb(returns.length), ...list(params), ...list(returns)];
      }
      if (type.type !== "struct") {
        if (type.type.startsWith("i")) this.needVersion(SIGNED_VERSION);
        return [byte];
      }
      const index =
        "handle" in type
          ? this.struct(type.handle.module, type.handle.name)
          : this.struct({ address: type.address, name: type.module }, type.name);
      const { length } = type.typeArgs;
      return length
        ? [GENERIC_STRUCT, ...uleb(index), ...uleb(length), ...list(type.typeArgs)]
        : [byte, ...uleb(index)];
    };
    return write(outermost, 1);
  }

  signature(types: readonly AnyType[]): number {
    const row = uleb(types.length);
    for (const type of types) {
      const token = this.tokens.get(type) ?? this.token(type);
      this.tokens.set(type, token);
      row.push(...token);
    }
    return this.addRow(SIGNATURES, row);
  }

  function({ module, name, params, returns, typeParams }: FunctionDeclaration): number {
    return this.add(FUNCTION_HANDLES, `${module.address}::${module.name}::${name}`, () => {
      const indexes = [this.module(module), this.identifier(name), this.signature(params), this.signature(returns)];
      return ulebs([...indexes, typeParams.length, ...typeParams]);
    });
  }

  instantiation(declaration: FunctionDeclaration, typeArgs: readonly TypeTag[]): number {
    return this.addRow(FUNCTION_INSTANTIATIONS, ulebs([this.function(declaration), this.signature(typeArgs)]));
  }

  constant(type: TypeTag, value: Uint8Array): number {
    return this.addRow(CONSTANTS, [...this.token(type), ...encode(bytes, value)]);
  }

  markAsComposed(): void {
    this.add(METADATA, COMPOSER_MARK, () => encode(METADATA_ROW, { key: COMPOSER_MARK, value: [0] }));
  }

  /** Writes a script up to its code. `params` and `locals` are indexes of signatures. */
  write(writer: Writer, params: number, locals: number): void {
    // Version 7 is never chosen, so a function's row has both of these additions or neither.
    const isNewer = this.version >= FUNCTION_TYPES_VERSION;
    const rowEndOf = (kind: number) =>
      isNewer && kind === FUNCTION_HANDLES ? [NO_ACCESS_SPECIFIERS, NO_ATTRIBUTES] : [];
    const tables = [...this.tables].sort(([a], [b]) => a - b);
    function writeRow(row: StoredRow): void {
      const start = writer.reserve(row.length);
      writer.bytes.set(row, start);
    }

    const start = writer.reserve(4);
    writer.view.setUint32(start, MAGIC, true);
    writeRow([this.version, 0, 0, isNewer ? FLAVOUR : 0, tables.length]);
    let offset = 0;
    for (const [kind, rows] of tables) {
      let size = rows.size * rowEndOf(kind).length;
      for (const { row } of rows.values()) size += row.length;
      writeRow(ulebs([kind, offset, size]));
      offset += size;
    }
    for (const [kind, rows] of tables) {
      const rowEnd = rowEndOf(kind);
      for (const { row } of rows.values()) {
        writeRow(row);
        writeRow(rowEnd);
      }
    }
    // Concrete types are in the tables, so the script has no type parameters.
    for (const number of [0, params, ...(isNewer ? [NO_ACCESS_SPECIFIERS] : []), locals]) writer.uleb(number);
  }
}
