import { addressCodec } from "../bcs/address.js";
import { locate } from "../bcs/codec.js";
import { Reader } from "../bcs/reader.js";
import { string } from "../bcs/scalars.js";
import { AptosError } from "../errors.js";
import { messageOf } from "../guards.js";

const PRIMITIVE_TOKENS = ",bool,u8,u64,u128,address,,,,,,,signer,u16,u32,u256,,i8,i16,i32,i64,i128,i256".split(",");
const MAX_TOKEN_DEPTH = 256;
/** One byte can refer to a long name, so the total length of the names that are used has a limit. */
const MAX_NAME_CHARACTERS = 2 ** 20;
const MODULE_HANDLES = 1;
const STRUCT_HANDLES = 2;
const SIGNATURES = 5;
const IDENTIFIERS = 7;
const ADDRESSES = 8;

function readSignature(code: Uint8Array): { typeParamCount: number; params: string[] } {
  const reader = new Reader(code);
  if (reader.uint(4) !== 0x0beb1ca1) reader.fail("no Move magic number ending");
  reader.skip(4);

  function repeat<T>(count: number, read: () => T): T[] {
    const items: T[] = [];
    while (items.length < count) items.push(read());
    return items;
  }
  const headers = repeat(reader.uleb(), () => ({ kind: reader.byte(), offset: reader.uleb(), size: reader.uleb() }));
  const contents = reader.skip(headers.reduce((total, header) => total + header.size, 0));
  const typeParamCount = repeat(reader.uleb(), () => reader.uleb()).length;
  const paramsIndex = reader.uleb();

  function table<T>(kind: number, read: () => T): T[] {
    const { offset = 0, size = 0 } = headers.find((header) => header.kind === kind) ?? {};
    const rows: T[] = [];
    for (reader.offset = contents + offset; reader.offset < contents + offset + size; ) rows.push(read());
    return rows;
  }
  let characters = 0;
  function pick<T extends { length: number }>(rows: T[], index = reader.uleb()): T {
    const row = rows[index] ?? reader.fail(`no table row ${index}`);
    characters += row.length;
    return characters > MAX_NAME_CHARACTERS ? reader.fail("too many names") : row;
  }

  const identifiers = table(IDENTIFIERS, () => string.read(reader));
  const addresses = table(ADDRESSES, () => addressCodec.read(reader));
  const modules = table(MODULE_HANDLES, () => `${pick(addresses)}::${pick(identifiers)}`);
  const structs = table(STRUCT_HANDLES, () => {
    const name = `${pick(modules)}::${pick(identifiers)}`;
    reader.uleb();
    repeat(reader.uleb() * 2, () => reader.uleb());
    return name;
  });

  function token(depth: number): string {
    if (depth > MAX_TOKEN_DEPTH) reader.fail("a type nested too deep");
    const inner = () => token(depth + 1);
    const kind = reader.byte();
    if (kind === 6 || kind === 7) return `&${inner()}`;
    if (kind === 8) return pick(structs);
    if (kind === 9) return `T${reader.uleb()}`;
    if (kind === 10) return `vector<${inner()}>`;
    if (kind === 11) return `${pick(structs)}<${repeat(reader.uleb(), inner)}>`;
    if (kind !== 16) return PRIMITIVE_TOKENS[kind] || reader.fail(`unknown type ${kind}`);
    // No argument can be a function, so its abilities, parameters and results are skipped.
    reader.uleb();
    repeat(reader.uleb() + reader.uleb(), inner);
    return "||";
  }
  const signatures = table(SIGNATURES, () => repeat(reader.uleb(), () => token(0)));
  return { typeParamCount, params: pick(signatures, paramsIndex) };
}

/** Reads a compiled script's parameter types, written as in an ABI. */
export function scriptSignature(code: Uint8Array): { typeParamCount: number; params: string[] } {
  try {
    return readSignature(code);
  } catch (error) {
    throw new AptosError("invalid_script", messageOf(locate(error, "Not a compiled Move script")));
  }
}
