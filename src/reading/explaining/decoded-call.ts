import type { Bytes } from "../../bcs/bytes.js";
import type { MoveValue } from "../../move/value-codec.js";

/** One argument of a call. It has either a `value` or a `problem`. */
export interface DecodedArgument {
  /** Its Move type. Absent when the function's signature is not known. */
  type?: string;
  /** The decoded value. */
  value?: MoveValue;
  /** Why there is no value. */
  problem?: string;
  /** The argument's BCS. */
  bytes: Bytes;
}

/** A call as plain data. It has either a `function` or a `script`. */
export interface DecodedCall {
  /** The entry function, as `address::module::name`. */
  function?: string;
  /** The script's bytecode. */
  script?: Bytes;
  /** The type arguments. */
  typeArgs: string[];
  /** The arguments, without the signers. One that a script changes has a `problem` in place of its value. */
  args: DecodedArgument[];
  /**
   * The calls that a script makes, in order. Read these and not `args`, which a script is free to ignore. Absent for an
   * entry function, and for a script that does more than make calls.
   */
  calls?: DecodedScriptCall[];
}

/** One of the calls that a script makes. */
export interface DecodedScriptCall {
  /** The function, as `address::module::name`. */
  function: string;
  /** The type arguments. */
  typeArgs: string[];
  /** One argument for each parameter, signers included. */
  args: DecodedScriptArgument[];
}

/** What a script passes to one of its calls. Every number in it counts from 0. */
export type DecodedScriptArgument =
  | (DecodedArgument & {
      /** A value that the transaction holds. */
      from: "value";
    })
  | {
      /** One of the transaction's signers. */
      from: "signer";
      /** 0 is the sender, or the multisig account if one runs the script. The secondary signers follow. */
      signer: number;
    }
  | {
      /** What an earlier call returned. */
      from: "result";
      /** That call's index. */
      call: number;
      /** The index among its results. */
      result: number;
    }
  | {
      /** A vector that the script puts together. */
      from: "vector";
      /** Its items. */
      items: DecodedScriptArgument[];
    }
  | {
      /** A value that an earlier call took as `&mut`. It may have been changed to anything. */
      from: "changed";
      /** That call's index. */
      call: number;
      /** The index among its arguments. */
      argument: number;
    };
