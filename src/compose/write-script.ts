// Puts a script's slots, tables and code together, within the chain's limits.

import type { Bytes } from "../bcs/bytes.js";
import { encode } from "../bcs/codec.js";
import type { Writer } from "../bcs/writer.js";
import { fail } from "../errors.js";
import { MAX_PUSHES } from "../move/bytecode/limits.js";
import * as op from "../move/bytecode/opcodes.js";
import type { MoveValue } from "../move/value-codec.js";
import type { Call } from "./calls.js";
import { Code } from "./code.js";
import type { Modules } from "./modules.js";
import { type Layout, Slots } from "./slots.js";
import { Tables } from "./tables.js";

export const MAX_SLOTS = 255;
/** The limit on a whole transaction. */
const MAX_BYTES = 65_536;
/** The instructions that the official composer's decoder reads. */
const OFFICIAL_OPCODES = [
  op.COPY,
  op.MOVE,
  op.STORE,
  op.BORROW_MUTABLY,
  op.BORROW,
  op.CALL,
  op.CALL_GENERIC,
  op.RETURN,
];

/** A script payload, from `compose`. It is plain data, and goes wherever a payload does. */
export interface ComposedScript {
  /** The script's bytecode. */
  readonly script: Bytes;
  /** The values that its calls take, other than those that are constants in the bytecode. */
  readonly args: readonly MoveValue[];
}

/** Returns the payload in this layout, or says in words which limit it is over. */
export function writeInLayout(calls: readonly Call[], layout: Layout, modules: Modules): ComposedScript | string {
  const slots = new Slots(calls, layout, modules);
  const tables = new Tables(modules);
  const { opcodes, bytes: code, pushes } = new Code(calls, slots, tables);
  if (slots.count > MAX_SLOTS) return `hold ${slots.count} values at once, and the limit is ${MAX_SLOTS}`;
  if (pushes > MAX_PUSHES) return `pass ${pushes} values, and the limit is ${MAX_PUSHES}`;

  const params = tables.signature([...slots.signers, ...slots.plainValues.map(({ type }) => type)]);
  const locals = tables.signature(slots.locals.map(({ type }) => type));
  if (opcodes.every((opcode) => OFFICIAL_OPCODES.includes(opcode))) tables.markAsComposed();
  function write(writer: Writer): void {
    tables.write(writer, params, locals);
    writer.uleb(opcodes.length);
    writer.raw(new Uint8Array(code));
  }
  const script = encode({ write }, undefined);
  const size = slots.plainValues.reduce((total, { bytes }) => total + bytes.length, script.length);
  if (size > MAX_BYTES) return `take ${size} bytes, and a transaction's limit is ${MAX_BYTES}`;
  return { script, args: slots.plainValues.map(({ value }) => value) };
}

/** Values are the script's arguments as long as they fit, because that is where wallets and explorers show them. */
export function writeScript(calls: readonly Call[], signers: number, modules: Modules): ComposedScript {
  const usual = writeInLayout(calls, { signers, isCompact: false }, modules);
  const written = typeof usual === "string" ? writeInLayout(calls, { signers, isCompact: true }, modules) : usual;
  if (typeof written !== "string") return written;
  fail(
    "limit_exceeded",
    `A script of these ${calls.length} calls would ${written}. Make fewer calls in one transaction`,
  );
}
