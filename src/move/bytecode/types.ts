// The tables that spell out types. A script's parameters need no others, so only these are in a bundle that sends.
import { type Address, addressCodec } from "../../bcs/address.js";
import { string } from "../../bcs/scalars.js";
import type { Primitive } from "../type-tag.js";
import { ADDRESSES, type BytecodeFile, IDENTIFIERS, MODULE_HANDLES, SIGNATURES, STRUCT_HANDLES } from "./file.js";

/** A sum of copy 1, drop 2, store 4 and key 8. */
export type Abilities = number;

export interface ModuleHandle {
  /** In AIP-40 form. */
  address: Address;
  name: string;
}

/** A struct or an enum that the code names, its own or another module's. */
export interface StructHandle {
  module: ModuleHandle;
  name: string;
  abilities: Abilities;
  typeParams: { constraints: Abilities; isPhantom: boolean }[];
}

/** A type as bytecode has it. Unlike a `TypeTag`, it may be a reference or a type parameter. */
export type Token =
  | { type: Primitive | "signer" }
  | { type: "vector" | "reference" | "mutable"; of: Token }
  | { type: "struct"; handle: StructHandle; typeArgs: Token[] }
  | { type: "parameter"; index: number }
  | { type: "function"; abilities: Abilities; params: Token[]; returns: Token[] };

/** Rows are in the file's order, and a row holds the very objects of the rows that it refers to. */
export interface TypeTables {
  identifiers: string[];
  addresses: Address[];
  modules: ModuleHandle[];
  structs: StructHandle[];
  signatures: Token[][];
}

/** Each token's `type`, at the index of its byte. A struct is 8 without type arguments, and 11 with them. */
export const TOKEN_TYPES =
  ",bool,u8,u64,u128,address,reference,mutable,struct,parameter,vector,struct,signer,u16,u32,u256,function,i8,i16,i32,i64,i128,i256".split(
    ",",
  ) as (Token["type"] | "")[];
export const GENERIC_STRUCT = 11;
const MAX_TOKEN_DEPTH = 256;
/** The chain's own limit. One byte can refer to a name, so this also bounds the text of a type. */
const MAX_NAME_LENGTH = 255;

export function readToken(file: BytecodeFile, structs: readonly StructHandle[], depth = 0): Token {
  const { reader, list, pick } = file;
  if (depth > MAX_TOKEN_DEPTH) reader.fail("a type nested too deep");
  const inner = () => readToken(file, structs, depth + 1);
  const byte = reader.byte();
  const type = TOKEN_TYPES[byte] || reader.fail(`unknown type ${byte}`);
  if (type === "vector" || type === "reference" || type === "mutable") return { type, of: inner() };
  if (type === "struct") return { type, handle: pick(structs), typeArgs: byte === GENERIC_STRUCT ? list(inner) : [] };
  if (type === "parameter") return { type, index: reader.uleb() };
  if (type !== "function") return { type };
  const abilities = reader.uleb();
  const paramCount = reader.uleb();
  const returnCount = reader.uleb();
  return { type, abilities, params: list(inner, paramCount), returns: list(inner, returnCount) };
}

export function readNameTables(file: BytecodeFile): Pick<TypeTables, "identifiers" | "addresses" | "modules"> {
  const { reader, table, pick } = file;
  const identifiers = table(IDENTIFIERS, () => {
    const name = string.read(reader);
    return name.length > MAX_NAME_LENGTH ? reader.fail("too long a name") : name;
  });
  const addresses = table(ADDRESSES, () => addressCodec.read(reader));
  const modules = table(MODULE_HANDLES, () => ({ address: pick(addresses), name: pick(identifiers) }));
  return { identifiers, addresses, modules };
}

export function readTypeTables(file: BytecodeFile): TypeTables {
  const { reader, table, list, pick } = file;
  const { identifiers, addresses, modules } = readNameTables(file);
  const structs = table(STRUCT_HANDLES, () => ({
    module: pick(modules),
    name: pick(identifiers),
    abilities: reader.uleb(),
    typeParams: list(() => ({ constraints: reader.uleb(), isPhantom: reader.uleb() > 0 })),
  }));
  const signatures = table(SIGNATURES, () => list(() => readToken(file, structs)));
  return { identifiers, addresses, modules, structs, signatures };
}
