import { paddedAddress } from "../../bcs/address.js";
import { toBytes } from "../../bcs/bytes.js";
import { fieldsOf } from "../../guards.js";
import type { Scope } from "../../move/abi-cache.js";
import { toJson } from "../../move/json.js";
import { parseType } from "../../move/parse-type.js";
import type { TypeTag } from "../../move/type-tag.js";
import type { MoveInput } from "../../move/value-codec.js";

const OPTION = "0x1::option::Option";
const OBJECT = "0x1::object::Object";

/** The node drops the leading zeros of every address, alone or inside a type. */
export function trimAddresses(text: string): string {
  return text.replace(/\b0x0+(?=[\da-f])/g, "0x");
}

function structName(tag: TypeTag): string | undefined {
  return tag.type === "struct" ? `${tag.address}::${tag.module}::${tag.name}` : undefined;
}

export function isObjectType(tag: TypeTag): boolean {
  return structName(tag) === OBJECT;
}

/** A decoded Move value as the node's JSON. */
export function valueJson(type: TypeTag | string, value: unknown, scope: Scope): unknown {
  const tag = typeof type === "string" ? scope.memo(`type ${type}`, () => parseType(type)) : type;
  return toJson(tag, value as MoveInput, scope);
}

/** An argument of a JSON view request, as its codec takes it. */
export function argumentFromJson(tag: TypeTag, json: unknown): unknown {
  if (tag.type === "address" || isObjectType(tag)) return paddedAddress((fieldsOf(json).inner ?? json) as string);
  if (tag.type === "vector" && Array.isArray(json)) return json.map((item) => argumentFromJson(tag.of, item));
  if (tag.type !== "struct" || structName(tag) !== OPTION) return json;
  const inner = tag.typeArgs[0] as TypeTag;
  const { vec } = fieldsOf(json);
  const [item] = typeof vec === "string" ? toBytes(vec) : (argumentFromJson({ type: "vector", of: inner }, vec) as []);
  if (item === undefined) return null;
  return structName(inner) === OPTION ? { some: item } : item;
}
