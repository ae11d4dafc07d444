import { paddedAddress } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import type { FieldAbi } from "../../move/abi.js";
import type { Scope } from "../../move/abi-cache.js";
import { parseType } from "../../move/parse-type.js";
import type { StructTag, TypeTag } from "../../move/type-tag.js";

type Fields = Record<string, unknown>;

const OPTION = "0x1::option::Option";
const OBJECT = "0x1::object::Object";

/** The node drops the leading zeros of every address, alone or inside a type. */
export function trimAddresses(text: string): string {
  return text.replace(/\b0x0+(?=[\da-f])/g, "0x");
}

function structName(tag: TypeTag | undefined): string | undefined {
  return tag?.type === "struct" ? `${tag.address}::${tag.module}::${tag.name}` : undefined;
}

function parsed(type: string, scope: Scope): TypeTag {
  return scope.memo(`type ${type}`, () => parseType(type));
}

function declaredJson(tag: StructTag, value: Fields, scope: Scope): Fields {
  const abi = scope.find(`${tag.address}::${tag.module}`, "structs", tag.name);
  const variant = abi.is_enum ? abi.variants?.find(({ name }) => name === value.type) : undefined;
  const fieldJson = ({ name, type }: FieldAbi) => {
    const fieldTag = /\bT\d/.test(type) ? parseType(type, tag.typeArgs) : parsed(type, scope);
    const field = name === "dummy_field" ? false : value[variant && name === "type" ? "$type" : name];
    return [name, valueJson(fieldTag, field, scope)] as const;
  };
  const fields = (variant ?? abi).fields.map(fieldJson).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(variant ? [["__variant__", variant.name], ...fields] : fields);
}

/** A decoded Move value as the node's JSON. */
export function valueJson(type: TypeTag | string, value: unknown, scope: Scope): unknown {
  const tag = typeof type === "string" ? parsed(type, scope) : type;
  if (tag.type === "address") return trimAddresses(value as string);
  if (tag.type === "vector") {
    if (tag.of.type === "u8") return toHex(value as Uint8Array);
    return (value as unknown[]).map((item) => valueJson(tag.of, item, scope));
  }
  if (tag.type !== "struct") return typeof value === "bigint" ? `${value}` : value;
  switch (structName(tag)) {
    case "0x1::string::String":
      return value;
    case OBJECT:
      return { inner: trimAddresses(value as string) };
    case "0x1::fixed_point32::FixedPoint32":
    case "0x1::fixed_point64::FixedPoint64":
      return { value: `${value}` };
    case OPTION: {
      const inner = tag.typeArgs[0] as TypeTag;
      if (value === null) return { vec: [] };
      return { vec: [valueJson(inner, structName(inner) === OPTION ? (value as Fields).some : value, scope)] };
    }
    default:
      return declaredJson(tag, value as Fields, scope);
  }
}

/** An argument of a JSON view request, as its codec takes it. */
export function argumentFromJson(tag: TypeTag, json: unknown): unknown {
  const name = structName(tag);
  if (tag.type === "address" || name === OBJECT) return paddedAddress(Object(json).inner ?? json);
  if (tag.type === "vector" && Array.isArray(json)) return json.map((item) => argumentFromJson(tag.of, item));
  if (tag.type !== "struct" || name !== OPTION) return json;
  const inner = tag.typeArgs[0] as TypeTag;
  const [item] = argumentFromJson({ type: "vector", of: inner }, Object(json).vec) as unknown[];
  return item !== undefined && structName(inner) === OPTION ? { some: item } : item;
}
