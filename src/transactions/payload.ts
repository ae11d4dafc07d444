import { type Address, type AddressInput, address } from "../bcs/address.js";
import type { BytesInput } from "../bcs/bytes.js";
import { type OfficialArguments, type OfficialCall, oneOf, toCall } from "../compat/calls.js";
import { OFFICIAL_FIELDS, type OfficialObject } from "../compat/official-transaction.js";
import { refuseWrapper } from "../compat/porting-hints.js";
import { checkRow } from "../compat/rows.js";
import { refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import type { FunctionCall, OwnCall } from "../move/call.js";
import type { MoveInput } from "../move/value-codec.js";
import { officialParts } from "./official-parts.js";
import type { Executable } from "./wire-payload.js";

/** A compiled script. Its parameters' types are read from its bytecode. */
export interface ScriptCall {
  /** The bytecode, as in a `.mv` file. */
  readonly script: BytesInput;
  /** The type arguments, as text. */
  readonly typeArgs?: readonly string[];
  /** The arguments, without the leading `signer` parameters. */
  readonly args?: readonly MoveInput[];
}

/** A call that is already encoded. `null` runs the proposal that a multisig account has stored. */
export interface EncodedCall {
  /** The entry function or script, with its arguments as BCS. */
  readonly executable: Executable | null;
}

/** A script as the official SDK or the legacy one takes it. */
export type OfficialScript = OfficialArguments & {
  /** The legacy SDK's tag, such as `"script_payload"`. It is not used. */
  readonly type?: string;
} & (
    | {
        /** The official SDK's name for `script`. */
        readonly bytecode: BytesInput;
      }
    | {
        /** Where the legacy SDK puts the script. */
        readonly code: {
          /** The compiled script, as hex. */
          readonly bytecode: string;
        };
      }
  );

/** The legacy form of a call by a multisig account. */
interface LegacyMultisig {
  /** The legacy SDK's tag, `"multisig_payload"`. It is not used. */
  readonly type?: string;
  /** The legacy SDK's name for `multisig`. */
  readonly multisig_address: string;
  /** The call. Without it, the proposal that the multisig account has stored runs. */
  readonly transaction_payload?: OfficialCall;
}

type OfficialPayload = OfficialCall | OfficialScript | LegacyMultisig | OfficialObject;

/**
 * What a transaction does, as plain data, in our own form or the official SDK's. With `multisig`, that account runs it
 * once its owners have approved. It may also be a payload object or a whole transaction that the official SDK built.
 */
export type Payload = (FunctionCall | ScriptCall | EncodedCall | OfficialPayload) & {
  /** The multisig account that runs the call. The sender must be one of its owners. */
  readonly multisig?: AddressInput | null;
  /** The official SDK's name for `multisig`. */
  readonly multisigAddress?: AddressInput;
};

/** A payload under our own names. It has at most one of `function`, `script` and `executable`. */
export type OwnPayload = Partial<OwnCall & ScriptCall & EncodedCall> & { readonly multisig: Address | null };

const PAYLOAD_FIELDS = [
  ...["function", "script", "executable", "typeArgs", "args", "bcsArgs", "abi", "params", "returns", "multisig"],
  ...["bytecode", "typeArguments", "functionArguments", "multisigAddress"],
  ...["type_arguments", "arguments", "multisig_address", "transaction_payload"],
];

const RUNNABLE_FIELDS = ["function", "script", "bytecode", "code", "executable", "transaction_payload"];

/** Turns a payload in any form into our own, and throws for one with a field that would be ignored. */
export function toPayload(payload: Payload): OwnPayload {
  const built = officialParts(payload);
  const outer = fieldsOf(payload);
  const isRunnable = RUNNABLE_FIELDS.some((name) => outer[name]);
  const isOfficialCopy = !isRunnable && outer.entryFunction;
  // Only an official object's bytes are read. With an added `multisig` ignored, the sender's own funds would be spent.
  if (built || isOfficialCopy) {
    if (!built || outer.multisig) refuse("an official object as it was built, not a copy or with multisig", payload);
    checkRow("An official object", payload, OFFICIAL_FIELDS, { homes: { multisig: "the call that builds it" } });
    return { executable: built.executable, multisig: built.multisig };
  }
  if (!isRunnable) refuseWrapper(payload, "a payload is { function, args }");
  const given = outer.transaction_payload ? { ...outer, ...fieldsOf(outer.transaction_payload) } : outer;
  const call = toCall(given);
  const used = [call.args, call.typeArgs];
  checkRow("A payload", given, PAYLOAD_FIELDS, {
    aliases: { function: "payload" },
    inUse: { to: used, amount: used, asset: used },
  });
  const { executable, code, bytecode = fieldsOf(code).bytecode } = given;
  const named = oneOf(given, "multisig", "multisigAddress", "multisig_address") as AddressInput | undefined;
  const multisig = named === undefined ? null : address(named);
  // The official SDK takes bytecode as hex with no `0x` too.
  const script = given.script ?? (typeof bytecode === "string" ? bytecode.replace(/^(0x)?/i, "0x") : bytecode);
  const runs = oneOf({ function: call.function, script, executable }, "function", "script", "executable");
  if ((!runs && !multisig) || ((!runs || executable) && (call.args ?? call.typeArgs))) {
    refuse("a payload with a function or a script", payload);
  }
  return Object.assign(call, { script, executable, multisig }) as OwnPayload;
}
