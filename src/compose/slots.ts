// Where a script keeps each value: in a parameter, in a local, or among its constants.
import { toHex } from "../bcs/bytes.js";
import type { Passed } from "../move/type-tag.js";
import { abilitiesOf, CAN_COPY, CAN_DROP, isConstantType } from "./abilities.js";
import type { Argument, Call, PlainValue, Value } from "./calls.js";
import type { Modules } from "./modules.js";

export interface Layout {
  signers: number;
  /** Saves slots: it uses constants, has one parameter for equal values, and uses a local again once it is free. */
  isCompact: boolean;
}

export const STRING = "0x1::string::String";

/** Returns the arguments of all the calls in order, with each vector replaced by its items. */
export function argumentsOf(calls: readonly Call[]): Argument[] {
  const all: Argument[] = [];
  function add(argument: Argument): void {
    if (argument.value.kind === "vector") argument.value.items.forEach(add);
    else all.push(argument);
  }
  for (const { args } of calls) args.forEach(add);
  return all;
}

export class Slots {
  /** The type of each signer. One that a function keeps or changes cannot be a reference. */
  readonly signers: Passed[];
  /** The parameters after the signers. */
  readonly plainValues: PlainValue[] = [];
  /** What each local holds now. */
  readonly locals: Value[] = [];
  private readonly abilities = new Map<string, number>();
  private readonly numbers = new Map<Value, number>();
  private readonly usesLeft = new Map<Value, number>();
  /** For a plain value, the equal one whose parameter it shares. */
  private readonly shared = new Map<Value, Value>();

  constructor(
    calls: readonly Call[],
    private readonly layout: Layout,
    private readonly modules: Modules,
  ) {
    this.signers = Array.from({ length: layout.signers }, () => ({ type: "reference", of: { type: "signer" } }));
    const byContent = new Map<string, PlainValue>();
    for (const { value, passing } of argumentsOf(calls)) {
      if (value.kind === "signer") {
        this.numbers.set(value, value.index);
        if (passing !== "reference") this.signers[value.index] = value.type;
      } else if (value.kind === "plain" && !this.isConstant(value, passing)) {
        this.addParameter(value, passing, byContent);
      }
      const held = this.holderOf(value);
      this.usesLeft.set(held, (this.usesLeft.get(held) ?? 0) + 1);
    }
  }

  private addParameter(value: PlainValue, passing: Passed["type"], byContent: Map<string, PlainValue>): void {
    if (this.layout.isCompact && passing !== "mutable" && this.has(value, CAN_COPY | CAN_DROP)) {
      const content = `${value.type.text} ${toHex(value.bytes)}`;
      const equal = byContent.get(content);
      if (equal) return void this.shared.set(value, equal);
      byContent.set(content, value);
    }
    this.numbers.set(value, this.signers.length + this.plainValues.length);
    this.plainValues.push(value);
  }

  has(value: Value, abilities: number): boolean {
    const { text, of } = value.type;
    if (!this.abilities.has(text)) this.abilities.set(text, abilitiesOf(of, this.modules));
    return ((this.abilities.get(text) ?? 0) & abilities) === abilities;
  }

  /** A String is made from a constant on the way into its call. If it were stored, it would read as a call's result. */
  isConstant({ type }: PlainValue, passing: Passed["type"]): boolean {
    return this.layout.isCompact && (isConstantType(type.of) || (type.text === STRING && passing === "value"));
  }

  /** Returns the value whose slot holds this one. */
  holderOf(value: Value): Value {
    return this.shared.get(value) ?? value;
  }

  numberOf(value: Value): number {
    return this.numbers.get(value) as number;
  }

  isNeeded(value: Value): boolean {
    return !!this.usesLeft.get(value);
  }

  countUse(value: Value): void {
    this.usesLeft.set(value, (this.usesLeft.get(value) ?? 1) - 1);
  }

  /** Gives a value a local. `canReplace` says whether a value that is not needed again may be overwritten. */
  addLocal(value: Value, canReplace: (held: Value) => boolean): void {
    const { type, text } = value.type;
    const isFree = (held: Value) =>
      held.type.text === text && held.type.type === type && !this.isNeeded(held) && canReplace(held);
    const free = this.layout.isCompact ? this.locals.findIndex(isFree) : -1;
    const local = free < 0 ? this.locals.length : free;
    this.locals[local] = value;
    this.numbers.set(value, this.signers.length + this.plainValues.length + local);
  }

  get count(): number {
    return this.signers.length + this.plainValues.length + this.locals.length;
  }
}
