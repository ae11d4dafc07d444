import { readCode } from "./code.js";
import {
  type BytecodeFile,
  FRIENDS,
  FUNCTION_DEFINITIONS,
  readBytecode,
  readSelfIndex,
  STRUCT_DEFINITIONS,
} from "./file.js";
import { type Annotations, readAnnotations } from "./metadata.js";
import { type FunctionHandle, readTables, type Tables } from "./tables.js";
import { type ModuleHandle, readToken, type StructHandle, type Token } from "./types.js";

export interface Field {
  name: string;
  token: Token;
}

export interface StructDefinition {
  handle: StructHandle;
  kind: "native" | "struct" | "enum";
  /** Empty, except for a struct. */
  fields: Field[];
  /** Empty, except for an enum. */
  variants: { name: string; fields: Field[] }[];
}

export interface FunctionDefinition {
  handle: FunctionHandle;
  /** A `package` function is compiled as a friend function. */
  visibility: "private" | "public" | "friend";
  isEntry: boolean;
  isNative: boolean;
}

export interface CompiledModule extends Tables {
  /** The module itself. The other rows of `modules` are those that it uses. */
  self: ModuleHandle;
  friends: ModuleHandle[];
  structDefinitions: StructDefinition[];
  functionDefinitions: FunctionDefinition[];
  annotations: Annotations;
}

const STRUCT_KINDS = [undefined, "native", "struct", "enum"] as const;
const VISIBILITIES = ["private", "public", undefined, "friend"] as const;
const NATIVE_FLAG = 2;
const ENTRY_FLAG = 4;

function readStructDefinition(file: BytecodeFile, { structs, identifiers }: Tables): StructDefinition {
  const { reader, list, pick } = file;
  const readFields = () => list(() => ({ name: pick(identifiers), token: readToken(file, structs) }));
  const handle = pick(structs);
  const kind = STRUCT_KINDS[reader.byte()] ?? reader.fail("unknown kind of struct");
  return {
    handle,
    kind,
    fields: kind === "struct" ? readFields() : [],
    variants: kind === "enum" ? list(() => ({ name: pick(identifiers), fields: readFields() })) : [],
  };
}

function readFunctionDefinition(file: BytecodeFile, { functions, signatures }: Tables): FunctionDefinition {
  const { reader, list, pick } = file;
  const handle = pick(functions);
  const visibility = VISIBILITIES[reader.byte()] ?? reader.fail("unknown visibility");
  const flags = reader.byte();
  const isNative = (flags & NATIVE_FLAG) > 0;
  // The resources that it acquires, its locals and its code are read only to find the next row.
  list(() => reader.uleb());
  if (!isNative) {
    pick(signatures);
    readCode(file);
  }
  return { handle, visibility, isEntry: (flags & ENTRY_FLAG) > 0, isNative };
}

export function readModuleFile(file: BytecodeFile): CompiledModule {
  const { table, pick } = file;
  const tables = readTables(file);
  const selfIndex = readSelfIndex(file);
  return {
    ...tables,
    self: pick(tables.modules, selfIndex),
    friends: table(FRIENDS, () => ({ address: pick(tables.addresses), name: pick(tables.identifiers) })),
    structDefinitions: table(STRUCT_DEFINITIONS, () => readStructDefinition(file, tables)),
    functionDefinitions: table(FUNCTION_DEFINITIONS, () => readFunctionDefinition(file, tables)),
    annotations: readAnnotations(file),
  };
}

/** Reads a whole module. It does not verify it. Throws `invalid_module` if the bytes are not one. */
export function readModule(code: Uint8Array): CompiledModule {
  return readBytecode("module", code, readModuleFile);
}
