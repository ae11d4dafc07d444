import { type Instruction, readCode } from "./code.js";
import { readBytecode } from "./file.js";
import { readTables, skipAccessSpecifiers, type Tables } from "./tables.js";
import type { Abilities, Token } from "./types.js";

export interface CompiledScript extends Tables {
  /** The constraints of each type parameter. */
  typeParams: Abilities[];
  /** The first slots, signers included. */
  params: Token[];
  /** The slots after the parameters. */
  locals: Token[];
  code: Instruction[];
}

/** Reads a whole script. It does not verify it. Throws `invalid_script` if the bytes are not one. */
export function readScript(code: Uint8Array): CompiledScript {
  return readBytecode("script", code, (file) => {
    const { reader, list, pick } = file;
    const tables = readTables(file);
    const typeParams = list(() => reader.uleb());
    const params = pick(tables.signatures);
    if (file.version >= 8) skipAccessSpecifiers(file);
    return { ...tables, typeParams, params, locals: pick(tables.signatures), code: readCode(file) };
  });
}
