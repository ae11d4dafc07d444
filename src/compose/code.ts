// Turns calls into instructions. It decides whether each argument is moved, copied or borrowed, and throws where the
// chain's verifier would.
import { locate } from "../bcs/codec.js";
import { fail, hasCode } from "../errors.js";
import * as op from "../move/bytecode/opcodes.js";
import type { Passed, TypeTag } from "../move/type-tag.js";
import { CAN_COPY, CAN_DROP } from "./abilities.js";
import { Borrows } from "./borrows.js";
import { type Argument, type Call, invalidCall, type PlainValue, type Signature, type Value } from "./calls.js";
import type { Slots } from "./slots.js";
import { appendUleb, type FunctionDeclaration, type Tables } from "./tables.js";

/** The verifier's limit on the values that are on the stack at once. */
const MAX_STACK = 1024;

const VECTOR_FUNCTIONS = new Map(op.VECTOR_FUNCTIONS.map((known) => [`0x1::vector::${known.name}`, known]));

const BYTES: TypeTag = { type: "vector", of: { type: "u8" } };
const UTF8: FunctionDeclaration = {
  module: { address: "0x1", name: "string" },
  name: "utf8",
  params: [BYTES],
  returns: [{ type: "struct", address: "0x1", module: "string", name: "String", typeArgs: [] }],
  typeParams: [],
};

/** A vector's length as an operand: eight bytes. `MAX_STACK` keeps it within two. */
const lengthOperand = (length: number): number[] => [length & 255, length >> 8, 0, 0, 0, 0, 0, 0];

export class Code {
  /** The instructions, one after another. */
  readonly bytes: number[] = [];
  /** The opcode of each instruction. */
  readonly opcodes: number[] = [];
  /** How many values the code pushes in all. */
  pushes = 0;
  private readonly indexes = new Map<Signature, number>();
  private readonly borrows = new Borrows();
  /** For each value that has left its slot, the argument that took it. */
  private readonly moved = new Map<Value, string>();
  /** For each value that the script has to use up, what an error about it begins with. */
  private readonly owed = new Map<Value, string>();

  constructor(
    calls: readonly Call[],
    private readonly slots: Slots,
    private readonly tables: Tables,
  ) {
    for (const call of calls) {
      try {
        this.call(call);
      } catch (error) {
        throw hasCode(error, "limit_exceeded") ? locate(error, call.subject) : error;
      }
    }
    for (const [value, subject] of this.owed) {
      if (this.moved.has(value)) continue;
      const advice = "Its last use must be a call that takes it by value";
      invalidCall(subject, `${value.name} is left over, and ${value.type.text} lacks drop. ${advice}`);
    }
    this.emit(op.RETURN);
  }

  private emit(opcode: number, index?: number, literal?: number[]): void {
    this.opcodes.push(opcode);
    this.bytes.push(opcode);
    if (index !== undefined) appendUleb(this.bytes, index);
    if (literal) this.bytes.push(...literal);
  }

  /** Emits an instruction that leaves one value on the stack. */
  private push(opcode: number, index?: number, literal?: number[]): void {
    this.pushes++;
    this.emit(opcode, index, literal);
  }

  private noteOwner(subject: string, value: Value): void {
    if (value.type.type === "value" && !this.slots.has(value, CAN_DROP)) this.owed.set(value, subject);
  }

  /** Values that are `storedWith` it never share its slot, even if unused: the one stored last would replace it. */
  private addLocal(value: Value, storedWith: readonly Value[] = []): void {
    const canReplace = (held: Value) =>
      !storedWith.includes(held) && (this.moved.has(held) || !this.owed.has(held)) && !this.borrows.isBorrowed(held);
    this.slots.addLocal(value, canReplace);
  }

  private indexOf(signature: Signature): number {
    const { handle, typeArgs } = signature;
    let index = this.indexes.get(signature);
    index ??= typeArgs.length ? this.tables.instantiation(handle, typeArgs) : this.tables.function(handle);
    this.indexes.set(signature, index);
    return index;
  }

  private call({ subject, signature, args, results }: Call): void {
    const { id, typeArgs } = signature;
    const vectorFunction = VECTOR_FUNCTIONS.get(id);
    // Rows get their numbers in the order in which they are needed, and a function comes before its arguments.
    const index = vectorFunction ? undefined : this.indexOf(signature);
    const pushesBefore = this.pushes;
    for (const argument of args) this.argument(argument);
    if (this.pushes - pushesBefore > MAX_STACK) fail("limit_exceeded", `its arguments have over ${MAX_STACK} parts`);

    if (vectorFunction) {
      const { opcode } = vectorFunction;
      const hasLength = opcode === op.PACK_VECTOR || opcode === op.UNPACK_VECTOR;
      this.emit(opcode, this.tables.signature(typeArgs), hasLength ? lengthOperand(0) : []);
    } else {
      this.emit(typeArgs.length ? op.CALL_GENERIC : op.CALL, index);
    }
    this.pushes += results.length;

    // A reference that stayed in a slot would go on borrowing, so one that is never used is dropped at once.
    const kept: Value[] = results.filter((result) => result.type.type === "value" || this.slots.isNeeded(result));
    this.borrows.endCall(kept.filter(({ type }) => type.type !== "value"));
    for (const result of kept) {
      this.noteOwner(subject, result);
      this.addLocal(result, kept);
    }
    // The last result is on top.
    for (const result of [...results].reverse()) {
      if (kept.includes(result)) this.emit(op.STORE, this.slots.numberOf(result));
      else this.emit(op.POP);
    }
  }

  private argument({ subject, passing, value }: Argument): void {
    if (value.kind === "signer" && this.slots.signers[value.index]?.type === "reference") {
      this.push(op.COPY, value.index);
      return;
    }
    if (value.kind === "vector") {
      for (const item of value.items) this.argument(item);
      const itemTypes = value.items.slice(0, 1).map((item) => item.value.type.of);
      this.push(op.PACK_VECTOR, this.tables.signature(itemTypes), lengthOperand(value.items.length));
    } else if (value.kind === "plain" && this.slots.isConstant(value, passing)) {
      this.constant(value);
    } else {
      if (value.kind === "plain") this.noteOwner(subject, this.slots.holderOf(value));
      this.fromSlot(subject, this.slots.holderOf(value), passing);
      return;
    }
    if (passing === "value") return;
    // Only what is in a slot can be borrowed.
    this.noteOwner(subject, value);
    this.addLocal(value);
    this.emit(op.STORE, this.slots.numberOf(value));
    this.fromSlot(subject, value, passing);
  }

  private constant({ type, bytes: encoded }: PlainValue): void {
    const isString = type.of.type === "struct";
    this.push(op.LOAD_CONSTANT, this.tables.constant(isString ? BYTES : type.of, encoded));
    if (isString) this.push(op.CALL, this.tables.function(UTF8));
  }

  private fromSlot(subject: string, value: Value, passing: Passed["type"]): void {
    const taker = this.moved.get(value);
    if (taker) invalidCall(subject, `${value.name} lacks copy, and is already used up. It went to: ${taker}`);
    this.slots.countUse(value);
    const slot = this.slots.numberOf(value);
    const isLastUse = !this.slots.isNeeded(value);
    const isReference = value.type.type !== "value";

    if (!isReference && passing === "value") {
      // Even a value with copy is moved at its last use, since it may lack drop.
      const mustStay = !isLastUse || (this.borrows.isBorrowed(value) && !this.owed.has(value));
      const isCopied = mustStay && this.slots.has(value, CAN_COPY);
      this.borrows.check(subject, value, !isCopied);
      this.push(isCopied ? op.COPY : op.MOVE, slot);
      if (!isCopied) this.moved.set(value, subject);
      return;
    }

    const isMutable = passing === "mutable";
    this.borrows.check(subject, value, isMutable);
    if (passing !== "value") this.borrows.lend(value, isMutable);
    if (!isReference) {
      this.push(isMutable ? op.BORROW_MUTABLY : op.BORROW, slot);
      return;
    }
    this.push(isLastUse ? op.MOVE : op.COPY, slot);
    if (isLastUse) this.borrows.release(value);
    if (passing === "value") this.push(op.READ_REFERENCE);
    else if (passing !== value.type.type) this.push(op.FREEZE);
  }
}
