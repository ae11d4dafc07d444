// What the callback of `compose` holds in place of a value that exists only while the script runs.
import { fail } from "../errors.js";
import type { ResultValue, SignerValue } from "./calls.js";

declare const MOVE_TYPE: unique symbol;

/**
 * Stands for a call's result or for a signer. Pass it as an argument of a later call in the same script, by itself or
 * as an item of an array. It has no value that your program could read, compare or compute with.
 */
export interface ScriptValue<Tag = unknown> {
  /** Holds the Move type for the compiler. It does not exist at run time. */
  [MOVE_TYPE](tag: Tag): void;
}

export class Placeholder {
  constructor(
    /** The script that it belongs to. */
    readonly script: symbol,
    readonly standsFor: ResultValue | SignerValue,
  ) {}

  /** Without this, `amount + 1n` and `${name}` would turn into text that a call could take. */
  [Symbol.toPrimitive](): never {
    const advice = "Pass it unchanged to another call";
    fail("invalid_argument", `Only the running script knows the value of ${this.standsFor.name}. ${advice}`);
  }
}
