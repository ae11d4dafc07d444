// Move's order of values, as `std::cmp::compare` has it. It is neither the order of their BCS nor JavaScript's.
import { longAddress } from "../../../bcs/address.js";
import { utf8 } from "../../../bcs/bytes.js";
import { fail } from "../../../errors.js";
import { fieldsOf } from "../../../guards.js";
import type { Scope } from "../../../move/abi-cache.js";
import { formatType, isOption, structName } from "../../../move/format-type.js";
import { type Field, layoutOf } from "../../../move/layout.js";
import type { StructTag, TypeTag } from "../../../move/type-tag.js";

type Ordered = number | bigint | boolean | string;

function compareScalars(a: Ordered, b: Ordered): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** The first items that differ decide. If none do, the shorter list comes first. */
function compareLists<Item>(a: ArrayLike<Item>, b: ArrayLike<Item>, compare: (a: Item, b: Item) => number): number {
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const order = compare(a[i] as Item, b[i] as Item);
    if (order) return order;
  }
  return a.length - b.length;
}

function compareFields(fields: Field[], a: unknown, b: unknown, scope: Scope): number {
  for (const { key, tag } of fields) {
    const order = compareValues(tag(), fieldsOf(a)[key], fieldsOf(b)[key], scope);
    if (order) return order;
  }
  return 0;
}

function compareStructs(tag: StructTag, a: unknown, b: unknown, scope: Scope): number {
  const name = structName(tag);
  const [inner] = tag.typeArgs;
  // JavaScript compares UTF-16, which puts an emoji before some characters that it follows in UTF-8.
  if (name === "0x1::string::String") return compareLists(utf8(a as string), utf8(b as string), compareScalars);
  if (name === "0x1::object::Object") return compareValues({ type: "address" }, a, b, scope);
  if (inner && isOption(tag)) {
    if (a === null || b === null) return compareScalars(a !== null, b !== null);
    const held = (option: unknown) => (isOption(inner) ? fieldsOf(option).some : option);
    return compareValues(inner, held(a), held(b), scope);
  }

  const type = formatType(tag);
  const layout = scope.memo(`order ${type}`, () => layoutOf(type, scope));
  if (Array.isArray(layout)) return compareFields(layout, a, b, scope);
  const variants = [...layout];
  const variantOf = (value: unknown) =>
    variants.find(([variant]) => variant === fieldsOf(value).type) ??
    fail("invalid_abi", `The ABI of ${type} lacks the variant of a key`);
  const [ofA, ofB] = [variantOf(a), variantOf(b)];
  return variants.indexOf(ofA) - variants.indexOf(ofB) || compareFields(ofA[1], a, b, scope);
}

/** Compares two decoded values of one type. The result is negative if `a` comes first, and 0 if they are equal. */
export function compareValues(tag: TypeTag, a: unknown, b: unknown, scope: Scope): number {
  switch (tag.type) {
    case "struct":
      return compareStructs(tag, a, b, scope);
    case "vector":
      return compareLists(a as unknown[], b as unknown[], (x, y) => compareValues(tag.of, x, y, scope));
    case "address":
      return compareScalars(longAddress(a as string), longAddress(b as string));
    default:
      return compareScalars(a as Ordered, b as Ordered);
  }
}
