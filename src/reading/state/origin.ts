// A decoded `Table` is only `{ handle }`, and a `SmartTable` is only true of the version that it was read at. So a read
// notes the type and the version on each collection that it decodes, where nothing prints, compares or copies them.
import { fieldsOf, isObject } from "../../guards.js";
import type { ModuleAbi } from "../../move/abi.js";
import type { Scope } from "../../move/abi-cache.js";
import { formatType, isOption, structName } from "../../move/format-type.js";
import { type Layout, layoutOf } from "../../move/layout.js";
import type { StructTag, TypeTag } from "../../move/type-tag.js";
import { PLAIN_STRUCTS } from "../../move/value-codec.js";

export type CollectionKind = "Table" | "TableWithLength" | "SmartTable" | "BigOrderedMap" | "SmartVector";

const KINDS: Record<string, CollectionKind> = {
  "0x1::table::Table": "Table",
  "0x1::table_with_length::TableWithLength": "TableWithLength",
  "0x1::smart_table::SmartTable": "SmartTable",
  "0x1::big_ordered_map::BigOrderedMap": "BigOrderedMap",
  "0x1::smart_vector::SmartVector": "SmartVector",
};

/** The read that a value came from. */
export interface Read {
  /** `undefined` if the reply did not show it. */
  readonly version: bigint | undefined;
  readonly abi: ModuleAbi | undefined;
}

/** What a decoded collection does not say of itself. */
export interface Origin extends Read {
  readonly kind: CollectionKind;
  readonly typeArgs: readonly TypeTag[];
}

/** A registered symbol works between two copies of the package, and a property works through a framework's proxy. */
const ORIGIN = Symbol.for("aptos-sdk.origin");

export function originOf(value: unknown): Origin | undefined {
  return isObject(value) ? Reflect.get(value, ORIGIN) : undefined;
}

/** Whether this kind keeps part of itself in the resource, so that its entries can be found only at that version. */
export function isSnapshot(kind: CollectionKind): boolean {
  return kind !== "Table" && kind !== "TableWithLength";
}

function mayHoldCollection(tag: TypeTag): boolean {
  if (tag.type === "vector") return mayHoldCollection(tag.of);
  return tag.type === "struct" && !Object.hasOwn(PLAIN_STRUCTS, structName(tag));
}

/** Notes the origin of each collection in a decoded value. Returns whether any of them needs the read's version. */
export function noteOrigins(type: TypeTag, decoded: unknown, scope: Scope, read: Read): boolean {
  const layouts = new Map<StructTag, Layout>();
  let hasSnapshot = false;

  function visitStruct(tag: StructTag, value: object): void {
    const kind = KINDS[structName(tag)];
    if (kind) {
      // Frozen, so that Vue and the like do not make it reactive.
      const origin: Origin = Object.freeze({ ...read, kind, typeArgs: tag.typeArgs });
      Object.defineProperty(value, ORIGIN, { value: origin, configurable: true, writable: true });
      hasSnapshot ||= isSnapshot(kind);
    }
    const layout = layouts.get(tag) ?? layoutOf(formatType(tag), scope);
    layouts.set(tag, layout);
    const values = fieldsOf(value);
    const fields = Array.isArray(layout) ? layout : layout.get(values.type as string);
    for (const field of fields ?? []) visit(field.tag(), values[field.key]);
  }

  function visit(tag: TypeTag, value: unknown): void {
    if (!isObject(value) || !mayHoldCollection(tag)) return;
    if (tag.type === "vector" && Array.isArray(value)) for (const item of value) visit(tag.of, item);
    if (tag.type !== "struct") return;
    const [inner] = tag.typeArgs;
    if (inner && isOption(tag)) visit(inner, isOption(inner) ? value.some : value);
    else visitStruct(tag, value);
  }

  visit(type, decoded);
  return hasSnapshot;
}
