import type { Connected } from "../api/connection.js";
import { type ReadOptions, readOptionsOf } from "../api/read-options.js";
import { isAbort, view } from "../api/reads.js";
import { utf8 } from "../bcs/bytes.js";
import { fail, refuse } from "../errors.js";
import { isObject } from "../guards.js";
import type { ModuleAbi } from "../move/abi.js";
import type { FunctionCall } from "../move/call.js";
import type { MoveInput } from "../move/value-codec.js";

export const STRING = "0x1::string::String";
export const BYTES = "vector<u8>";
/** An object of the call's first type argument. */
export const OBJECT = "0x1::object::Object<T0>";
export const optionOf = (type: string): string => `0x1::option::Option<${type}>`;

/** A parameter's type, with its value. */
export type Argument = readonly [type: string, value: MoveInput];

/** A call that brings its parameters' types, so that no ABI is fetched. */
export function call(id: string, args: readonly Argument[], typeArgs?: readonly string[]): FunctionCall {
  return {
    function: id,
    ...(typeArgs && { typeArgs }),
    params: args.map(([type]) => type),
    args: args.map(([, value]) => value),
  };
}

/** Calls a view. `Results` states what `returns` decodes to. The caller has checked `options`, and may have more. */
export function read<Results extends unknown[]>(
  { connection }: Connected,
  viewCall: FunctionCall,
  returns: readonly string[],
  options: ReadOptions | undefined,
): Promise<Results> {
  return view(connection, { ...viewCall, returns }, readOptionsOf(options ?? {})) as Promise<Results>;
}

/** The layouts of a module's structs, each as its fields' types in order, for a view that returns one. */
export function layouts(module: string, structs: Record<string, Record<string, string>>): ModuleAbi {
  return {
    address: "0x1",
    name: module,
    exposed_functions: [],
    structs: Object.entries(structs).map(([name, fields]) => ({
      name,
      fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
    })),
  };
}

/** Turns a view's abort into `undefined`. Any other error is thrown. */
export function undefinedIfAborted(error: unknown): undefined {
  if (!isAbort(error)) throw error;
}

/** Turns a view's abort into an error that says what is missing. Any other error is thrown. */
export function explainAbort(message: string): (error: unknown) => never {
  return (error) => {
    if (isAbort(error)) fail("not_found", message, error);
    throw error;
  };
}

/** Throws for text that the chain would reject, and names the field. The limits count bytes, not characters. */
export function checkText(name: string, text: string, limit: number): string {
  if (typeof text !== "string") refuse(`text as ${name}`, text);
  const size = text.length > limit ? text.length : utf8(text).length;
  return size > limit ? fail("limit_exceeded", `${name} is longer than its limit of ${limit} bytes of UTF-8`) : text;
}

export function checkList<T>(name: string, list: readonly T[]): readonly T[] {
  return Array.isArray(list) ? list : refuse(`an array as ${name}`, list);
}

/** A `Map` or an array would seem to have no entries, or the wrong ones. */
export function entriesOf<T>(name: string, record: Readonly<Record<string, T>>): [string, T][] {
  if (!isObject(record) || Symbol.iterator in record) refuse(`a plain object as ${name}`, record);
  return Object.entries(record);
}
