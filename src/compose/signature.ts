// Finds a function, and checks that a script may call it with these type arguments.

import { locate } from "../bcs/codec.js";
import { describe, fail } from "../errors.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import { instantiatePassed } from "../move/bytecode/instantiate.js";
import { checkCount, type FunctionCall } from "../move/call.js";
import { formatType } from "../move/format-type.js";
import { parseType, parseTypeArgs } from "../move/parse-type.js";
import type { Passed, StructTag, TypeTag } from "../move/type-tag.js";
import { checkTypeArgument, moduleOf, partsOf } from "./abilities.js";
import { invalidCall, type Signature, type ValueType } from "./calls.js";
import type { Modules } from "./modules.js";

export const valueType = ({ type, of }: Passed): ValueType => ({ type, of, text: formatType(of) });

function modulesIn(tag: TypeTag): string[] {
  return [...(tag.type === "struct" ? [moduleOf(tag)] : []), ...partsOf(tag).flatMap(modulesIn)];
}

function parseFunction(position: string, text: string): StructTag {
  const id = unlessItThrows(() => parseType(text));
  if (id?.type === "struct" && !id.typeArgs.length) return id;
  fail("invalid_argument", `${position}: expected a function as 0xaddress::module::name, got ${describe(text)}`);
}

function resolve(position: string, call: FunctionCall, modules: Modules): Signature {
  const name = parseFunction(position, call.function);
  const id = formatType(name);
  const subject = `${position} (${id})`;
  let typeArgs: TypeTag[];
  try {
    typeArgs = parseTypeArgs(call.typeArgs);
  } catch (error) {
    throw locate(error, subject);
  }
  modules.need([name, ...typeArgs].flatMap(modulesIn));

  const module = modules.get(moduleOf(name)) ?? invalidCall(subject, "there is no such module on this network");
  const { handle, visibility, isEntry } =
    module.functions.get(name.name) ?? invalidCall(subject, "its module has no such function, or it is inline");
  if (visibility !== "public") {
    const advice = isEntry ? ". Send it as a transaction of its own" : "";
    invalidCall(subject, `it is not public, and a script can call only public functions${advice}`);
  }
  if (id === "0x1::event::emit") invalidCall(subject, "a script may not emit a module event");
  checkCount(subject, "type arguments", handle.typeParams.length, typeArgs);
  for (const [i, typeArg] of typeArgs.entries()) {
    checkTypeArgument(`${subject}, type argument ${i + 1}`, typeArg, handle.typeParams[i] ?? 0, modules);
  }

  const params = handle.params.map((token) => valueType(instantiatePassed(token, typeArgs)));
  const returns = handle.returns.map((token) => valueType(instantiatePassed(token, typeArgs)));
  modules.need([...params, ...returns].flatMap(({ of }) => modulesIn(of)));
  return { id, handle, typeArgs, params, returns };
}

/** Returns the signature that the chain has. `position` is "Call 1" or the like. A call's own `params` play no part. */
export function findSignature(position: string, call: FunctionCall, modules: Modules): Signature {
  const key = call.typeArgs ? JSON.stringify([call.function, call.typeArgs]) : call.function;
  return modules.memo(key, () => resolve(position, call, modules));
}
