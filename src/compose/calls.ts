// What a script is made from: calls whose functions and arguments have been found and checked one by one.
import { fail } from "../errors.js";
import type { FunctionHandle } from "../move/bytecode/tables.js";
import type { Passed, TypeTag } from "../move/type-tag.js";
import type { MoveValue } from "../move/value-codec.js";

/** The type of a parameter or a result. */
export interface ValueType extends Passed {
  /** `of` as text. Equal types have equal text. */
  text: string;
}

/** A function with its type arguments in place. */
export interface Signature {
  /** `address::module::name`. */
  id: string;
  handle: FunctionHandle;
  typeArgs: TypeTag[];
  params: ValueType[];
  returns: ValueType[];
}

interface Named {
  /** What an error calls it, such as "result 1 of call 2". */
  name: string;
  type: ValueType;
}

export interface SignerValue extends Named {
  kind: "signer";
  index: number;
}

export interface ResultValue extends Named {
  kind: "result";
}

/** A value that the caller gave. */
export interface PlainValue extends Named {
  kind: "plain";
  bytes: Uint8Array;
  /** Decoded from `bytes`, so that it shares nothing with the caller's data. */
  value: MoveValue;
}

/** A vector that the script puts together, because one of its items is a result. */
export interface VectorValue extends Named {
  kind: "vector";
  items: Argument[];
}

export type Value = SignerValue | ResultValue | PlainValue | VectorValue;

export interface Argument {
  /** Begins an error about it: "Call 2 (0x1::coin::deposit), argument 1". */
  subject: string;
  /** How the function takes it. */
  passing: Passed["type"];
  value: Value;
}

export interface Call {
  /** Begins an error about it: "Call 2 (0x1::coin::deposit)". */
  subject: string;
  signature: Signature;
  /** One for each parameter, signers included. */
  args: Argument[];
  results: ResultValue[];
}

/** Throws for calls that the chain would not run as a script. */
export function invalidCall(subject: string, problem: string): never {
  fail("invalid_script", `${subject}: ${problem}`);
}
