// Every bundle that sends asks this one question of a module, so it is answered without the reader.
import { toHex } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { string } from "../../bcs/scalars.js";

/** A list of one attribute, whose kind is 5. A function's only other attribute is `#[view]`, which excludes this one. */
const ONLY_RANDOMNESS = "0105";

/**
 * Whether a module's bytecode, as lower-case hex, has the entry in its metadata that marks a function `#[randomness]`.
 * A constant could hold the same bytes, so use it only where a wrong yes does no harm.
 */
export function marksAsRandom(bytecode: string, functionName: string): boolean {
  return bytecode.includes(toHex(encode(string, functionName)).slice(2) + ONLY_RANDOMNESS);
}
