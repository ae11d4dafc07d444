import { type BytesInput, toBytes } from "../bcs/bytes.js";
import { decode } from "../bcs/codec.js";
import { bytes } from "../bcs/scalars.js";
import type { Scope } from "../move/abi-cache.js";
import { checkCount, encodeArguments, encodeCall, type OwnCall, parameters, signatureOf } from "../move/call.js";
import { isValueObject } from "../move/official-values.js";
import { parseTypeArgs } from "../move/parse-type.js";
import { scriptSignature } from "../move/script.js";
import { PRIMITIVES, type TypeTag } from "../move/type-tag.js";
import { copy } from "./copy.js";
import { type OwnPayload, type Payload, toPayload } from "./payload.js";
import type { PayloadParts, Script, ScriptArgument } from "./wire-payload.js";

/** The variant in which an argument travels. A value object keeps the one that it has in the official SDK. */
function scriptVariant(tag: TypeTag, given: unknown, encoded: Uint8Array): ScriptArgument["type"] {
  const name = tag.type === "struct" && tag.name;
  if (isValueObject(given)) {
    if (given.toMoveVector) return "serialized";
    if ("data" in given && name === "Object") return "address";
    if ((typeof given.value === "string" && name === "String") || (given.values && encoded.length === 1))
      return "bytes";
  }
  if (tag.type in PRIMITIVES) return tag.type as keyof typeof PRIMITIVES;
  return tag.type === "vector" && tag.of.type === "u8" ? "bytes" : "serialized";
}

function encodeScript(call: OwnPayload, scope: Scope): Script {
  const owner = "The script";
  const code = new Uint8Array(toBytes(call.script as BytesInput));
  const signature = scriptSignature(code);
  const typeArgs = parseTypeArgs(call.typeArgs);
  checkCount(owner, "type arguments", signature.typeParamCount, typeArgs);
  const params = parameters(owner, signature.params, typeArgs, scope, call.argsForm);
  const encoded = encodeArguments(owner, params, call.args);
  const args = params.map(({ tag, codec }, i) => {
    const value = encoded[i] as Uint8Array;
    const type = scriptVariant(tag, call.args?.[i], value);
    return {
      type,
      value: type === "serialized" ? value : decode(type === "bytes" ? bytes : codec, value),
    } as ScriptArgument;
  });
  return { type: "Script", code, typeArgs, args };
}

/** Checks and encodes a payload's arguments. */
export function encodePayload(payload: Payload, scope: Scope): Omit<PayloadParts, "nonce"> {
  const own = toPayload(payload);
  const call = own as OwnCall;
  const executable =
    own.function !== undefined
      ? encodeCall(call, signatureOf(call, "entry", scope))
      : own.script !== undefined
        ? encodeScript(own, scope)
        : (own.executable ?? null);
  // What came encoded is still the caller's, who may change it for the next call.
  return { executable: own.executable || own.bcsArgs ? copy(executable) : executable, multisig: own.multisig };
}
