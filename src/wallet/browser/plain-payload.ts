import type { Connection } from "../../api/connection.js";
import { decode } from "../../bcs/codec.js";
import type { OwnCall } from "../../move/call.js";
import { encodeCall, signatureOf } from "../../move/call.js";
import { formatType } from "../../move/format-type.js";
import type { StructTag, TypeTag } from "../../move/type-tag.js";
import type { OwnPayload } from "../../transactions/payload.js";

/** A call in the plain form that a wallet encodes by itself. */
export interface PlainPayload {
  function: string;
  typeArguments: string[];
  functionArguments: unknown[];
  multisigAddress?: string;
}

const nameOf = (tag: StructTag) => `${tag.address}::${tag.module}::${tag.name}`;

/** Whether every wallet reads a plain value of this type in the same way. Some(None) has no plain form. */
function hasPlainForm(tag: TypeTag, inOption = false): boolean {
  if (tag.type === "vector") return hasPlainForm(tag.of);
  if (tag.type !== "struct") return true;
  if (nameOf(tag) === "0x1::option::Option") return !inOption && tag.typeArgs.every((of) => hasPlainForm(of, true));
  return nameOf(tag) === "0x1::string::String" || nameOf(tag) === "0x1::object::Object";
}

/** Wallets pass values on as JSON, which carries neither a bigint nor a Uint8Array, and take a string as UTF-8. */
function toPlain(value: unknown): unknown {
  // OneKey writes every number as an unsigned one.
  if (typeof value === "bigint" || (typeof value === "number" && value < 0)) return String(value);
  return typeof value === "object" && value ? Array.from(value as unknown[], toPlain) : value;
}

/** Undefined for a payload that has no plain form. The arguments are checked just as `send` checks them. */
export async function toPlainPayload({ abis }: Connection, payload: OwnPayload): Promise<PlainPayload | undefined> {
  const call = payload as OwnCall;
  if (call.function === undefined || call.bcsArgs) return undefined;
  return abis.use(call.abi, (scope) => {
    const signature = signatureOf(call, "entry", scope);
    const { args, typeArgs, module, name } = encodeCall(call, signature);
    if (!signature.params.every(({ tag }) => hasPlainForm(tag))) return undefined;
    return {
      function: `${signature.address}::${module}::${name}`,
      typeArguments: typeArgs.map(formatType),
      functionArguments: signature.params.map(({ codec }, i) => toPlain(decode(codec, args[i] as Uint8Array))),
      ...(payload.multisig && { multisigAddress: payload.multisig }),
    };
  });
}
