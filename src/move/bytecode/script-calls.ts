// Reads which calls a script makes, by running its code on descriptions in place of values. A script that the verifier
// would not accept never runs, so types and borrows need no check here.

import { fail } from "../../errors.js";
import type { Instruction } from "./code.js";
import { MAX_PUSHES } from "./limits.js";
import * as op from "./opcodes.js";
import type { CompiledScript } from "./script.js";
import type { Token } from "./types.js";

/** Where a value comes from. Every number counts from 0. */
export type Source =
  | { from: "signer"; signer: number }
  /** One of the payload's arguments. */
  | { from: "argument"; index: number }
  /** With `isString`, a `vector<u8>` that goes through `0x1::string::utf8` on the way into its call. */
  | { from: "constant"; token: Token; bytes: Uint8Array; isString?: boolean }
  | { from: "result"; call: number; result: number }
  | { from: "vector"; items: Source[] }
  /** What that call took as `&mut`, so that nothing is known of it any more. */
  | { from: "changed"; call: number; argument: number };

export interface TracedCall {
  /** `address::module::name`. */
  function: string;
  typeArgs: Token[];
  /** One for each parameter, signers included. */
  args: Source[];
  /** Those that it takes as `&mut`. */
  mutableArgs: Source[];
  /** How many instructions have run once its results are put away. Absent if they go straight into another call. */
  end?: number;
}

/** A slot's contents, or what a returned reference points at. */
interface Cell {
  source: Source;
}

interface Operand {
  /** Absent for a value that is no reference. */
  reference?: "reference" | "mutable" | undefined;
  cell: Cell;
}

interface Callee {
  id: string;
  typeArgs: Token[];
  paramCount: number;
  results: readonly string[];
}

const owned = (source: Source): Operand => ({ cell: { source } });

function unreadable(): never {
  fail("unsupported", "The script does more than make calls");
}

export function countSignerParams({ params }: CompiledScript): number {
  const isSigner = (token: Token) => (token.type === "reference" ? token.of : token).type === "signer";
  const firstOther = params.findIndex((token) => !isSigner(token));
  return firstOther < 0 ? params.length : firstOther;
}

function lengthOf({ literal = new Uint8Array() }: Instruction): number {
  return literal.reduceRight((length, byte) => length * 256 + byte, 0);
}

/** Returns the function that an instruction calls or stands for, if any. */
function calleeOf(script: CompiledScript, instruction: Instruction): Callee | undefined {
  const { opcode, index = 0 } = instruction;
  if (opcode === op.CALL || opcode === op.CALL_GENERIC) {
    const { handle = unreadable(), typeArgs = [] } =
      opcode === op.CALL ? { handle: script.functions[index] } : (script.instantiations[index] ?? unreadable());
    const { module, name, params, returns } = handle;
    const results = returns.map(({ type }) => type);
    return { id: `${module.address}::${module.name}::${name}`, typeArgs, paramCount: params.length, results };
  }
  const known = op.VECTOR_FUNCTIONS.find((candidate) => candidate.opcode === opcode);
  if (!known || lengthOf(instruction)) return undefined;
  const typeArgs = script.signatures[index] ?? unreadable();
  const results = known.result ? [known.result] : [];
  return { id: `0x1::vector::${known.name}`, typeArgs, paramCount: known.params, results };
}

/** Returns a script's calls in order. Throws `unsupported` if it branches, computes, or does anything else. */
export function traceCalls(script: CompiledScript): TracedCall[] {
  const signers = countSignerParams(script);
  const slots = script.params.map((token, i): Operand | undefined => ({
    reference: token.type === "reference" ? token.type : undefined,
    cell: { source: i < signers ? { from: "signer", signer: i } : { from: "argument", index: i - signers } },
  }));
  const stack: Operand[] = [];
  const calls: TracedCall[] = [];
  let pushes = 0;

  function push(operand: Operand): void {
    if (++pushes > MAX_PUSHES) unreadable();
    stack.push(operand);
  }
  const pop = () => stack.pop() ?? unreadable();
  const popMany = (count: number) => (count > stack.length ? unreadable() : stack.splice(stack.length - count));

  function call({ id, typeArgs, paramCount, results }: Callee, next: Instruction | undefined): void {
    const operands = popMany(paramCount);
    const args = operands.map(({ cell }) => cell.source);
    const [first] = args;
    const isPassedOn = next?.opcode !== op.STORE && next?.opcode !== op.POP;
    if (id === "0x1::string::utf8" && first?.from === "constant" && isPassedOn) {
      push(owned({ ...first, isString: true }));
      return;
    }
    const mutableArgs = args.filter((_, i) => operands[i]?.reference === "mutable");
    const call = calls.push({ function: id, typeArgs, args, mutableArgs }) - 1;
    for (const [argument, { reference, cell }] of operands.entries()) {
      if (reference === "mutable") cell.source = { from: "changed", call, argument };
    }
    for (const [result, type] of results.entries()) {
      const reference = type === "reference" || type === "mutable" ? type : undefined;
      push({ reference, cell: { source: { from: "result", call, result } } });
    }
  }

  /** Runs an instruction that leaves one value, and returns that value. */
  function evaluate(instruction: Instruction): Operand {
    const { opcode, index = 0 } = instruction;
    const held = () => slots[index] ?? unreadable();
    switch (opcode) {
      case op.COPY:
        return held().reference ? held() : owned(held().cell.source);
      case op.MOVE: {
        const moved = held();
        slots[index] = undefined;
        return moved;
      }
      case op.BORROW:
        return { reference: "reference", cell: held().cell };
      case op.BORROW_MUTABLY:
        return { reference: "mutable", cell: held().cell };
      case op.FREEZE:
        return { reference: "reference", cell: pop().cell };
      case op.READ_REFERENCE:
        return owned(pop().cell.source);
      case op.LOAD_U64:
        return owned({ from: "constant", token: { type: "u64" }, bytes: instruction.literal ?? unreadable() });
      case op.LOAD_CONSTANT: {
        const { token, value } = script.constants[index] ?? unreadable();
        return owned({ from: "constant", token, bytes: value });
      }
      case op.PACK_VECTOR:
        return owned({ from: "vector", items: popMany(lengthOf(instruction)).map(({ cell }) => cell.source) });
      default:
        return unreadable();
    }
  }

  if (script.code.at(-1)?.opcode !== op.RETURN) unreadable();
  for (const [i, instruction] of script.code.slice(0, -1).entries()) {
    const { opcode, index = 0 } = instruction;
    const callee = calleeOf(script, instruction);
    if (callee) call(callee, script.code[i + 1]);
    else if (opcode === op.STORE && index < script.params.length + script.locals.length) slots[index] = pop();
    else if (opcode === op.POP) pop();
    else push(evaluate(instruction));
    const latest = calls.at(-1);
    if (latest && !stack.length) latest.end ??= i + 1;
  }
  return stack.length ? unreadable() : calls;
}
