import type { FieldAbi } from "./abi.js";
import { listIn, type Scope, textIn } from "./abi-cache.js";
import { parseType } from "./parse-type.js";
import type { StructTag, TypeTag } from "./type-tag.js";

export interface Field {
  /** Its name in Move and in JSON. */
  name: string;
  /** Its name in a plain value. */
  key: string;
  /** Parsed only when a value needs it, so that a type which cannot be parsed does not break the other variants. */
  tag(): TypeTag;
}

/** A struct's fields, or an enum's fields by variant. */
export type Layout = Field[] | Map<string, Field[]>;

/** The compiler adds a `dummy_field`, which is always false, to a struct with no fields. */
export function isEmptyStruct(fields: Field[]): boolean {
  return (fields[0]?.name ?? "dummy_field") === "dummy_field";
}

/** What the ABIs say of a struct or an enum, with its type arguments in place. */
export function layoutOf(type: string, scope: Scope): Layout {
  // Parsing holds the type to the limits of length and depth, which an ABI's generic fields could outgrow.
  const { address, module, name, typeArgs } = parseType(type) as StructTag;
  const abi = scope.find(`${address}::${module}`, "structs", name);
  const fieldsOf = (holder: { fields: readonly FieldAbi[] }) =>
    listIn(holder, "fields").map((field): Field => {
      const name = textIn(field, "name");
      let tag: TypeTag | undefined;
      return {
        name,
        key: holder !== abi && name === "type" ? "$type" : name,
        tag: () => (tag ??= parseType(textIn(field, "type"), typeArgs)),
      };
    });
  if (!abi.variants?.length) return fieldsOf(abi);
  return new Map(listIn(abi, "variants").map((variant) => [textIn(variant, "name"), fieldsOf(variant)]));
}
