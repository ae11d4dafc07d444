import { type AddressInput, address } from "../bcs/address.js";
import { type BytesInput, toBytes } from "../bcs/bytes.js";
import { decode } from "../bcs/codec.js";
import { refuse } from "../errors.js";
import type { Scope } from "../move/abi-cache.js";
import { checkCount, encodeArguments, encodeCall, type FunctionCall, parameters, signatureOf } from "../move/call.js";
import { checkFields } from "../move/fields.js";
import { parseTypeArgs } from "../move/parse-type.js";
import { scriptSignature } from "../move/script.js";
import { PRIMITIVES } from "../move/type-tag.js";
import type { MoveInput } from "../move/value-codec.js";
import type { Executable, PayloadParts, Script, ScriptArgument } from "./wire-payload.js";

/** A compiled script. Its parameters' types are read from its bytecode. */
export interface ScriptCall {
  readonly script: BytesInput;
  readonly typeArgs?: readonly string[];
  readonly args?: readonly MoveInput[];
}

/** A call that is already encoded. `null` runs the proposal that a multisig account has stored. */
export interface EncodedCall {
  readonly executable: Executable | null;
}

/** What a transaction does, as plain data. With `multisig`, that account runs it once its owners have approved. */
export type Payload = (FunctionCall | ScriptCall | EncodedCall) & { readonly multisig?: AddressInput | null };

function encodeScript(call: ScriptCall, scope: Scope): Script {
  const owner = "The script";
  const code = new Uint8Array(toBytes(call.script));
  const signature = scriptSignature(code);
  const typeArgs = parseTypeArgs(call.typeArgs);
  checkCount(owner, "type arguments", signature.typeParamCount, typeArgs);
  const params = parameters(owner, signature.params, typeArgs, scope);
  const encoded = encodeArguments(owner, params, call.args);
  const args = params.map(({ tag, codec }, i) => {
    const value = encoded[i] as Uint8Array;
    const type = tag.type in PRIMITIVES ? tag.type : tag.type === "vector" && tag.of.type === "u8" && "bytes";
    return (type ? { type, value: decode(codec, value) } : { type: "serialized", value }) as ScriptArgument;
  });
  return { type: "Script", code, typeArgs, args };
}

function checkPayloadFields(given: Partial<FunctionCall & ScriptCall & EncodedCall>): void {
  const { args, typeArgs } = given;
  const used = [args, typeArgs];
  checkFields(
    "A payload",
    given,
    ["function", "script", "executable", "typeArgs", "args", "bcsArgs", "abi", "params", "returns", "multisig"],
    {
      inUse: { to: used, amount: used, asset: used },
    },
  );
}

/** Checks and encodes a payload's arguments. */
export function encodePayload(payload: Payload, scope: Scope): Omit<PayloadParts, "nonce"> {
  const given: Partial<FunctionCall & ScriptCall & EncodedCall> & Pick<Payload, "multisig"> = payload ?? {};
  checkPayloadFields(given);
  const multisig = given.multisig === undefined || given.multisig === null ? null : address(given.multisig);
  const call = payload as FunctionCall;
  const executable =
    given.function !== undefined
      ? encodeCall(call, signatureOf(call, "entry", scope))
      : given.script !== undefined
        ? encodeScript(payload as ScriptCall, scope)
        : (given.executable ?? (multisig ? null : refuse("a payload with a function or a script", payload)));
  return { executable, multisig };
}
