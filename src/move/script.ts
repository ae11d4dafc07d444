import { readBytecode } from "./bytecode/file.js";
import { createTokenWriter } from "./bytecode/token-text.js";
import { readTypeTables } from "./bytecode/types.js";

/** Reads a compiled script's parameter types, written as in an ABI. It reads no more of the script than that takes. */
export function scriptSignature(code: Uint8Array): { typeParamCount: number; params: string[] } {
  return readBytecode("script", code, (file) => {
    const { signatures } = readTypeTables(file);
    const typeParamCount = file.list(() => file.reader.uleb()).length;
    return { typeParamCount, params: file.pick(signatures).map(createTokenWriter()) };
  });
}
