import { addressCodec } from "../bcs/address.js";
import { type AnyCodec, lazy, transform } from "../bcs/codec.js";
import { option, vector } from "../bcs/containers.js";
import { u64, u128 } from "../bcs/integers.js";
import { enumeration, struct } from "../bcs/records.js";
import { bool, bytes, string } from "../bcs/scalars.js";
import { fail, refuse } from "../errors.js";
import type { FieldAbi } from "./abi.js";
import type { Scope } from "./abi-cache.js";
import { formatType } from "./format-type.js";
import { parseType } from "./parse-type.js";
import { PRIMITIVES, type StructTag, type TypeTag } from "./type-tag.js";

/** Whatever can stand for a Move value. The parameter's type decides what is taken. */
export type MoveInput = boolean | number | bigint | string | object | null | undefined;
/** A decoded Move value. */
export type MoveValue =
  boolean | number | bigint | string | Uint8Array | null | MoveValue[] | { [field: string]: MoveValue };

/** The framework's structs that any call may take, so that their ABIs are never fetched. */
export const PLAIN_STRUCTS: Record<string, AnyCodec> = {
  "0x1::string::String": string,
  "0x1::object::Object": addressCodec,
  "0x1::fixed_point32::FixedPoint32": struct({ value: u64 }),
  "0x1::fixed_point64::FixedPoint64": struct({ value: u128 }),
};

/** The compiler gives a struct with no fields a `dummy_field` that is always false. */
const EMPTY_STRUCT = transform(
  bool,
  () => false,
  () => ({}),
);

/** A misspelt optional field would otherwise be sent as none. */
function knownFieldsOnly(codec: AnyCodec, fieldsOf: (value: { type?: unknown }) => object | undefined): AnyCodec {
  const check = (value: unknown) => {
    const fields = typeof value === "object" && value && fieldsOf(value);
    const stray = fields && Object.keys(value).find((key) => !Object.hasOwn(fields, key));
    return stray ? refuse(`only the fields ${Object.keys(fields)}`, stray) : value;
  };
  return transform(codec, check, (value) => value);
}

function declaredCodec(type: string, scope: Scope): AnyCodec {
  // Parsing holds the type to the limits of length and depth, which an ABI's generic fields could outgrow.
  const tag = parseType(type) as StructTag;
  const abi = scope.find(`${tag.address}::${tag.module}`, "structs", tag.name);
  const codecsOf = (fields: readonly FieldAbi[]) =>
    Object.fromEntries(
      fields.map(({ name, type }) => [
        abi.is_enum && name === "type" ? "$type" : name,
        valueCodec(parseType(type, tag.typeArgs), scope),
      ]),
    );
  if (abi.is_enum) {
    const variants = Object.fromEntries((abi.variants ?? []).map(({ name, fields }) => [name, codecsOf(fields)]));
    return knownFieldsOnly(enumeration(variants), ({ type }) => {
      const fields = variants[type as string];
      return fields && { type, ...fields };
    });
  }
  if ((abi.fields[0]?.name ?? "dummy_field") === "dummy_field") return EMPTY_STRUCT;
  const fields = codecsOf(abi.fields);
  return knownFieldsOnly(struct(fields), () => fields);
}

/** The codec of a Move type. A struct's ABI is looked up only when one of its values is met. */
export function valueCodec(tag: TypeTag, scope: Scope): AnyCodec {
  if (tag.type === "vector") return tag.of.type === "u8" ? bytes : vector(valueCodec(tag.of, scope));
  if (tag.type === "struct") {
    const name = `${tag.address}::${tag.module}::${tag.name}`;
    const [inner] = tag.typeArgs;
    if (name === "0x1::option::Option" && inner) return option(valueCodec(inner, scope));
    const type = formatType(tag);
    return PLAIN_STRUCTS[name] ?? lazy(() => scope.memo(type, () => declaredCodec(type, scope)));
  }
  if (tag.type === "function") return lazy(() => fail("unsupported", "function values cannot leave or enter Move"));
  return PRIMITIVES[tag.type === "signer" ? "address" : tag.type];
}
