// A function's instructions. They have no total length, so even skipping them takes the size of every operand.
import type { BytecodeFile } from "./file.js";

export interface Instruction {
  opcode: number;
  /** The slot, table index or branch target, for an opcode that has one. */
  index?: number;
  /** A number to push, or the length of a vector to pack or unpack, in little-endian bytes. */
  literal?: Uint8Array;
}

const LAST_OPCODE = 0x68;
/** The first and last opcode of each run whose instructions have an index. */
const INDEXED = [
  [0x03, 0x05],
  [0x07, 0x07],
  [0x0a, 0x13],
  [0x29, 0x2d],
  [0x36, 0x47],
  [0x4e, 0x5a],
] as const;
/** The opcodes that push an unsigned and a signed number of 1, 2, 4, 8, 16 and 32 bytes. */
const PUSH_NUMBER = [
  [0x31, 0x5b],
  [0x48, 0x5c],
  [0x49, 0x5d],
  [0x06, 0x5e],
  [0x32, 0x5f],
  [0x4a, 0x60],
];
/** Packing and unpacking a vector have its length in 8 bytes, after the index. */
const WITH_LENGTH = [0x40, 0x46];
const PACK_CLOSURE = [0x58, 0x59];

/** Reads a count and that many instructions. */
export function readCode({ reader, list }: BytecodeFile): Instruction[] {
  return list(() => {
    const opcode = reader.byte();
    if (!opcode || opcode > LAST_OPCODE) reader.fail(`unknown instruction ${opcode}`);
    const instruction: Instruction = { opcode };
    if (INDEXED.some(([first, last]) => opcode >= first && opcode <= last)) instruction.index = reader.uleb();
    const width = PUSH_NUMBER.findIndex((opcodes) => opcodes.includes(opcode));
    if (width >= 0) instruction.literal = reader.raw(2 ** width);
    if (WITH_LENGTH.includes(opcode)) instruction.literal = reader.raw(8);
    // The mask of captured arguments is a uleb of up to 64 bits, which is more than `uleb` reads.
    if (PACK_CLOSURE.includes(opcode)) while (reader.byte() > 127);
    return instruction;
  });
}
