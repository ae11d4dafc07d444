import { addressCodec } from "../bcs/address.js";
import type { Bytes } from "../bcs/bytes.js";
import { type AnyCodec, lazy, transform } from "../bcs/codec.js";
import { option, vector } from "../bcs/containers.js";
import { u64, u128 } from "../bcs/integers.js";
import { enumeration, struct } from "../bcs/records.js";
import { bool, bytes, string } from "../bcs/scalars.js";
import { fail, refuse } from "../errors.js";
import type { Scope } from "./abi-cache.js";
import { formatType, structName } from "./format-type.js";
import { type Field, isEmptyStruct, layoutOf } from "./layout.js";
import { type ArgsForm, takingOfficial } from "./official-values.js";
import { PRIMITIVES, type TypeTag } from "./type-tag.js";

/** Any argument of a Move function. The parameter's type decides which values are accepted. */
export type MoveInput = boolean | number | bigint | string | object | null | undefined;
/** A decoded Move value. */
export type MoveValue =
  boolean | number | bigint | string | Bytes | null | MoveValue[] | { [field: string]: MoveValue };

/** The framework's structs that any call may take, so that their ABIs are never fetched. */
export const PLAIN_STRUCTS: Record<string, AnyCodec> = {
  "0x1::string::String": string,
  "0x1::object::Object": addressCodec,
  "0x1::fixed_point32::FixedPoint32": struct({ value: u64 }),
  "0x1::fixed_point64::FixedPoint64": struct({ value: u128 }),
};

const EMPTY_STRUCT = transform(
  bool,
  (value) => (typeof value === "object" && value ? false : refuse("an object with no fields", value)),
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

function declaredCodec(type: string, moduleId: string, scope: Scope): AnyCodec {
  const layout = layoutOf(type, scope);
  const codecOf = ({ tag }: Field) => {
    try {
      return valueCodec(tag(), scope);
    } catch {
      // The error is thrown later, and only if a value has this field.
      return lazy(() => valueCodec(tag(), scope));
    }
  };
  const codecsOf = (fields: Field[]) => Object.fromEntries(fields.map((field) => [field.key, codecOf(field)]));
  if (Array.isArray(layout)) {
    const fields = codecsOf(layout);
    return knownFieldsOnly(isEmptyStruct(layout) ? EMPTY_STRUCT : struct(fields), () => fields);
  }
  const variants = Object.fromEntries([...layout].map(([name, fields]) => [name, codecsOf(fields)]));
  const codec = enumeration(variants);
  const read: AnyCodec["read"] = (reader) => {
    // Move allows 127 variants, so a variant's number is one byte.
    const index = reader.bytes[reader.offset] ?? 0;
    if (index >= layout.size) scope.noteUnknownVariant(moduleId, index);
    return codec.read(reader);
  };
  return knownFieldsOnly({ ...codec, read }, ({ type }) => {
    if (typeof type === "string" && !layout.has(type)) scope.noteUnknownVariant(moduleId, type);
    const fields = variants[type as string];
    return fields && { type, ...fields };
  });
}

function plainCodec(tag: TypeTag, scope: Scope, form: ArgsForm | undefined): AnyCodec {
  if (tag.type === "vector") return tag.of.type === "u8" ? bytes : vector(valueCodec(tag.of, scope, form));
  if (tag.type === "function") return lazy(() => fail("unsupported", "function values cannot leave or enter Move"));
  if (tag.type !== "struct") return PRIMITIVES[tag.type === "signer" ? "address" : tag.type];
  const name = structName(tag);
  const [inner] = tag.typeArgs;
  if (name === "0x1::option::Option" && inner) return option(valueCodec(inner, scope, form));
  const type = formatType(tag);
  const declared = lazy(() => scope.memo(type, () => declaredCodec(type, `${tag.address}::${tag.module}`, scope)));
  // Other SDKs write a struct's options and enums in other ways than ours, and than each other.
  const readOnly = { ...declared, write: () => fail("invalid_argument", "a struct or an enum must be passed in args") };
  return PLAIN_STRUCTS[name] ?? (form ? readOnly : declared);
}

/** The codec of a Move type. A struct's ABI is looked up only when a value of it is encoded or decoded. */
export function valueCodec(tag: TypeTag, scope: Scope, form?: ArgsForm): AnyCodec {
  return takingOfficial(plainCodec(tag, scope, form), form);
}
