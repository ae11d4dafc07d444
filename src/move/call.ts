import { type Address, addressCodec } from "../bcs/address.js";
import { type BytesInput, toBytes } from "../bcs/bytes.js";
import { type AnyCodec, encode, locate } from "../bcs/codec.js";
import { vector } from "../bcs/containers.js";
import { struct } from "../bcs/records.js";
import { bytes, string } from "../bcs/scalars.js";
import { describe, fail, refuse } from "../errors.js";
import type { ModuleAbi } from "./abi.js";
import { listIn, type Scope } from "./abi-cache.js";
import { checkDeployment } from "./check-deployment.js";
import { formatType } from "./format-type.js";
import type { ArgsForm } from "./official-values.js";
import { parsePassed, parseType, parseTypeArgs } from "./parse-type.js";
import { type TypeTag, typeTag } from "./type-tag.js";
import { type MoveInput, valueCodec } from "./value-codec.js";

/** A call of an entry function or a view. */
export interface FunctionCall {
  /** The function, as `address::module::name`. The address may be short. */
  readonly function: string;
  /** One Move type for each type parameter, such as `"0x1::aptos_coin::AptosCoin"`. */
  readonly typeArgs?: readonly string[];
  /** One value for each parameter after the signers. */
  readonly args?: readonly MoveInput[];
  /** The module's ABI. Without it or `params`, the client fetches one, once. */
  readonly abi?: ModuleAbi;
  /** The parameters' types, in place of an ABI. They may use `T0`, `T1` and so on. */
  readonly params?: readonly string[];
  /** The types of a view's results, to go with `params`. */
  readonly returns?: readonly string[];
  /** Arguments that are already BCS, in place of `args`. Nothing checks them. */
  readonly bcsArgs?: readonly BytesInput[];
}

/** A call under our own names, which remembers whose rules its arguments follow. */
export type OwnCall = FunctionCall & { readonly argsForm?: ArgsForm | undefined };

/** A function call with its arguments encoded. */
export interface EntryFunction {
  /** Tells it from a script. */
  type: "EntryFunction";
  /** The module's address. */
  address: Address;
  /** The module's name. */
  module: string;
  /** The function's name. */
  name: string;
  /** The type arguments. */
  typeArgs: TypeTag[];
  /** Each argument as BCS. */
  args: Uint8Array[];
}

export const ENTRY_FUNCTION_FIELDS = {
  address: addressCodec,
  module: string,
  name: string,
  typeArgs: vector(typeTag),
  args: vector(bytes),
};
/** Also the layout of a view request. */
export const entryFunction = struct(ENTRY_FUNCTION_FIELDS);

export interface Parameter {
  tag: TypeTag;
  codec: AnyCodec;
  /** Names the argument in an error. */
  subject: string;
}

export interface Signature extends Omit<EntryFunction, "type" | "args"> {
  params: Parameter[];
  returns: TypeTag[] | undefined;
}

export function checkCount(owner: string, what: string, expected: number, given: readonly unknown[]): void {
  if (!Array.isArray(given) || given.length !== expected) {
    fail("invalid_argument", `${owner} takes ${expected} ${what}, got ${describe(given)}`);
  }
}

/** Returns the parameters that take an argument: all but the leading signers. */
export function parameters(
  owner: string,
  types: readonly string[],
  typeArgs: TypeTag[],
  scope: Scope,
  form?: ArgsForm,
): Parameter[] {
  const tags = types.map((type) => parsePassed(type, typeArgs).of);
  while (tags[0]?.type === "signer") tags.shift();
  return tags.map((tag, i) => ({
    tag,
    codec: valueCodec(tag, scope, form),
    subject: `${owner}, argument ${i + 1} (${formatType(tag)})`,
  }));
}

export function encodeArguments(owner: string, params: Parameter[], args: readonly MoveInput[] = []): Uint8Array[] {
  checkCount(owner, "arguments", params.length, args);
  return params.map(({ codec, subject }, i) => encode(codec, args[i], subject));
}

function resolve(call: OwnCall, kind: "entry" | "view", scope: Scope): Signature {
  let id: TypeTag | undefined;
  try {
    id = parseType(call.function);
  } catch {
    // Reported below, as a function's name and not as a type.
  }
  if (id?.type !== "struct" || id.typeArgs.length) refuse("a function as 0xaddress::module::name", call.function);
  const owner = formatType(id);
  checkDeployment(call.abi, owner);
  const typeArgs = parseTypeArgs(call.typeArgs);
  let { params, returns } = call;
  // Arguments that are already BCS need no types, though a view's results still do.
  const hasAllTypes = params || (call.bcsArgs && (returns || kind === "entry"));
  if (!hasAllTypes) {
    const abi = scope.find(`${id.address}::${id.module}`, "exposed_functions", id.name);
    // The oldest nodes do not say which functions are views. They reject a call of any other function themselves.
    if (abi[`is_${kind}`] === false) fail("invalid_argument", `${owner} is no ${kind} function`);
    checkCount(owner, "type arguments", listIn(abi, "generic_type_params").length, typeArgs);
    params = listIn(abi, "params");
    returns = kind === "view" ? listIn(abi, "return") : [];
  }
  try {
    return {
      ...id,
      typeArgs,
      params: parameters(owner, params ?? [], typeArgs, scope, call.argsForm),
      returns: returns?.map((type) => parseType(type, typeArgs)),
    };
  } catch (error) {
    throw locate(error, owner);
  }
}

export function signatureOf(call: OwnCall, kind: "entry" | "view", scope: Scope): Signature {
  const key = JSON.stringify([
    kind,
    call.function,
    call.typeArgs,
    call.params,
    call.returns,
    !call.bcsArgs,
    call.argsForm,
  ]);
  return scope.memo(key, () => resolve(call, kind, scope));
}

export function encodeCall(call: FunctionCall, { address, module, name, typeArgs, params }: Signature): EntryFunction {
  const args = call.bcsArgs?.map(toBytes) ?? encodeArguments(call.function, params, call.args);
  return { type: "EntryFunction", address, module, name, typeArgs, args };
}
