import { toHex } from "../bcs/bytes.js";
import { decode, encode } from "../bcs/codec.js";
import { fail, hasCode } from "../errors.js";
import { fieldsOf } from "../guards.js";
import type { Scope } from "./abi-cache.js";
import { checkCount, type EntryFunction, entryFunction, type OwnCall, signatureOf } from "./call.js";
import { formatType, structName } from "./format-type.js";
import type { TypeTag } from "./type-tag.js";

/** The node decodes a BCS request only 8 containers deep, and the request itself is one. */
const MAX_BCS_DEPTH = 7;

/** How many containers the node's decoder enters for a type: two for a struct and one for a vector. */
function containerDepth(tag: TypeTag): number {
  if (tag.type === "vector") return 1 + containerDepth(tag.of);
  return tag.type === "struct" ? Math.max(0, ...tag.typeArgs.map(containerDepth)) + 2 : 1;
}

/**
 * Returns a decoded argument as the JSON that the node reads. A struct is left as it is, and the node rejects it if
 * that is wrong. `toJson` can convert structs, but would add to every bundle that has `view`.
 */
function jsonArgument(tag: TypeTag, value: unknown, isNested = false): unknown {
  if (tag.type === "vector") {
    return Array.isArray(value) ? value.map((item) => jsonArgument(tag.of, item, true)) : toHex(value as Uint8Array);
  }
  if (tag.type !== "struct") return value;
  const name = structName(tag);
  if (name === "0x1::object::Object" && isNested) return { inner: value };
  if (name !== "0x1::option::Option") return value;
  const of = tag.typeArgs[0] as TypeTag;
  const item = of.type === "struct" && structName(of) === name ? fieldsOf(value).some : value;
  const items = value === null ? [] : [item];
  return { vec: jsonArgument({ type: "vector", of }, of.type === "u8" ? Uint8Array.from(items) : items) };
}

/** A view's request: BCS, or JSON if its type arguments are too deep for that. */
export function viewRequest(call: OwnCall, encoded: EntryFunction, scope: Scope) {
  const { args, typeArgs } = encoded;
  if (typeArgs.every((tag) => containerDepth(tag) <= MAX_BCS_DEPTH)) return encode(entryFunction, encoded);

  // The node reads JSON as if every type parameter were `address`. So each argument's bytes are decoded under that
  // assumption, and written as JSON. A 256-bit integer in a caller's `params` may stand for a type parameter, and has
  // an address's size, so only the ABI can tell how the node will read it.
  const mayHideTypeParameter = /256/.test(`${call.params}`);
  const trustedParams = mayHideTypeParameter ? undefined : call.params;
  const params = args.length ? trustedParams : [];
  const asRead = signatureOf(
    { function: call.function, typeArgs: typeArgs.map(() => "address"), params },
    "view",
    scope,
  );
  checkCount(call.function, "arguments", asRead.params.length, args);
  const written = asRead.params.map(({ tag, codec }, i) => {
    try {
      return jsonArgument(tag, decode(codec, args[i] as Uint8Array));
    } catch (error) {
      if (!hasCode(error, "invalid_bcs")) throw error;
      return fail(
        "unsupported",
        `${call.function}: the node cannot take generic argument ${i + 1} with types this deep`,
      );
    }
  });
  const { address, module, name } = encoded;
  return { function: `${address}::${module}::${name}`, type_arguments: typeArgs.map(formatType), arguments: written };
}
