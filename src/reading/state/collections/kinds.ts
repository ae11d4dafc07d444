// Hands a lookup or a list to the reader of the collection's kind.
import { type IntegerInput, toInteger } from "../../../bcs/integers.js";
import { fail } from "../../../errors.js";
import type { TypeTag } from "../../../move/type-tag.js";
import type { MoveValue } from "../../../move/value-codec.js";
import { isSnapshot, type Origin } from "../origin.js";
import { type BigOrderedMap, findInBigOrderedMap, listBigOrderedMap } from "./big-ordered-map.js";
import {
  type Collection,
  type Entry,
  type Key,
  type Range,
  readItem,
  type Table,
  type TableWithLength,
} from "./collection.js";
import { findInSmartTable, listSmartTable, type SmartTable } from "./smart-table.js";
import { findInSmartVector, listSmartVector, type SmartVector } from "./smart-vector.js";

export function entryTagsOf({ kind, typeArgs }: Origin): Pick<Collection, "keyTag" | "valueTag"> {
  const [keyTag, valueTag] = kind === "SmartVector" ? [{ type: "u64" } as const, ...typeArgs] : typeArgs;
  return { keyTag: keyTag as TypeTag, valueTag: valueTag as TypeTag };
}

/** The version at which to read a collection's entries. `undefined` is the newest. */
export function versionFor({ kind, version }: Origin, asked: IntegerInput | undefined): IntegerInput | undefined {
  if (!isSnapshot(kind)) return asked;
  if (asked === undefined || toInteger(asked) === version) return version;
  const advice = `Pass ledgerVersion ${asked} to getResource, and use the ${kind} that it returns`;
  fail("invalid_argument", `This ${kind} is from version ${version}, and cannot be read at another. ${advice}`);
}

export function findEntry(collection: Collection, key: Key): Promise<MoveValue | undefined> {
  const { fields, valueTag } = collection;
  switch (collection.kind) {
    case "Table":
      return readItem(collection, fields as Table, key.bytes, valueTag);
    case "TableWithLength":
      return readItem(collection, (fields as TableWithLength).inner, key.bytes, valueTag);
    case "SmartTable":
      return findInSmartTable(collection as SmartTable, key);
    case "BigOrderedMap":
      return findInBigOrderedMap(collection as BigOrderedMap, key);
    case "SmartVector":
      return findInSmartVector(collection as SmartVector, key);
  }
}

export function listEntries(collection: Collection, range: Range): AsyncIterable<Entry> | Iterable<Entry> {
  switch (collection.kind) {
    case "SmartTable":
      return listSmartTable(collection as SmartTable, range);
    case "BigOrderedMap":
      return listBigOrderedMap(collection as BigOrderedMap, range);
    case "SmartVector":
      return listSmartVector(collection as SmartVector, range);
    default:
      return fail(
        "unsupported",
        `A ${collection.kind} keeps no list of its keys, so a node cannot list it. Use getEntry, or the indexer`,
      );
  }
}
