// The tables of a script: every name, type and constant that its code refers to by number.
import { addressCodec } from "../bcs/address.js";
import { encode } from "../bcs/codec.js";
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
/** The verifier's limits on one type. A struct or a type parameter counts as four nodes. */
const MAX_TYPE_NODES = 128;
const MAX_TYPE_DEPTH = 20;
/** The official composer's decoder reads only scripts that have this metadata. */
const COMPOSER_MARK = "aptos::script_composer";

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

export function uleb(value: number): Row {
  return value > 127 ? [(value & 127) | 128, ...uleb(value >>> 7)] : [value];
}

/** `flat` does the same, many times more slowly. */
const join = (rows: Row[]): Row => ([] as Row).concat(...rows);
const ulebs = (numbers: number[]): Row => join(numbers.map(uleb));

/** Each method adds a row unless an equal one is there, since the verifier allows no two, and returns its index. */
export class Tables {
  /** Many slots have the very same type. */
  private readonly tokens = new Map<AnyType, Row>();
  private version = BASE_VERSION;
  private readonly tables = new Map<number, Map<string, { index: number; row: Row }>>();

  constructor(private readonly modules: Modules) {}

  private add(kind: number, key: string, makeRow: () => Row): number {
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
    return this.add(IDENTIFIERS, name, () => [...encode(string, name)]);
  }

  private module({ address, name }: ModuleHandle): number {
    const addressIndex = this.add(ADDRESSES, address, () => [...encode(addressCodec, address)]);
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
    this.addRow(METADATA, [...encode(string, COMPOSER_MARK), 1, 0]);
  }

  /** Writes a script up to its code. `params` and `locals` are indexes of signatures. */
  write(writer: Writer, params: number, locals: number): void {
    // Version 7 is never chosen, so a function's row has both of these additions or neither.
    const isNewer = this.version >= FUNCTION_TYPES_VERSION;
    const rowEnd = (kind: number) =>
      isNewer && kind === FUNCTION_HANDLES ? [NO_ACCESS_SPECIFIERS, NO_ATTRIBUTES] : [];
    const tables = [...this.tables]
      .sort(([a], [b]) => a - b)
      .map(([kind, rows]) => ({ kind, content: join([...rows.values()].map(({ row }) => row.concat(rowEnd(kind)))) }));

    const start = writer.reserve(4);
    writer.view.setUint32(start, MAGIC, true);
    writer.raw(Uint8Array.of(this.version, 0, 0, isNewer ? FLAVOUR : 0, tables.length));
    let offset = 0;
    for (const { kind, content } of tables) {
      for (const number of [kind, offset, content.length]) writer.uleb(number);
      offset += content.length;
    }
    for (const { content } of tables) writer.raw(new Uint8Array(content));
    // Concrete types are in the tables, so the script has no type parameters.
    for (const number of [0, params, ...(isNewer ? [NO_ACCESS_SPECIFIERS] : []), locals]) writer.uleb(number);
  }
}
