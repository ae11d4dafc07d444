// A lookup with types that the caller names, for a bare handle or for a collection that has lost its origin.
import type { Connected } from "../../../api/connection.js";
import type { ReadOptions } from "../../../api/read-options.js";
import { longAddress } from "../../../bcs/address.js";
import { decode, encode } from "../../../bcs/codec.js";
import { fail, hasCode, refuse } from "../../../errors.js";
import { fieldsOf, isObject } from "../../../guards.js";
import type { ModuleAbi } from "../../../move/abi.js";
import { formatType } from "../../../move/format-type.js";
import { parseType } from "../../../move/parse-type.js";
import type { TypeTag } from "../../../move/type-tag.js";
import type { MoveInputOf, MoveValueOf } from "../../../move/typed-value.js";
import { valueCodec } from "../../../move/value-codec.js";
import { type CollectionKind, isSnapshot, type Origin, originOf } from "../origin.js";
import { type AbiOption, checkStateOptions, withAbis } from "../state.js";
import { type Collection, type Key, toKey } from "./collection.js";
import { entryTagsOf, findEntry, versionFor } from "./kinds.js";

/** One item of a `Table<K, V>`, or of another collection. */
export interface TableKey<
  Key extends string = string,
  Value extends string = string,
  Abi extends ModuleAbi = ModuleAbi,
> {
  /** The Move type of the table's keys, such as `address`. It is `u64` for the index of a `SmartVector`. */
  readonly keyType: Key;
  /** The Move type of its values. */
  readonly valueType: Value;
  /** The key to look up, as a plain value. */
  readonly key: NoInfer<MoveInputOf<Key, Abi>>;
}

/** The type of each kind that keeps part of itself in the resource. `T0` is the key's type, and `T1` the value's. */
const SNAPSHOT_TYPES: Partial<Record<CollectionKind, string>> = {
  SmartTable: "0x1::smart_table::SmartTable<T0, T1>",
  BigOrderedMap: "0x1::big_ordered_map::BigOrderedMap<T0, T1>",
  SmartVector: "0x1::smart_vector::SmartVector<T1>",
};

function kindByShape(given: unknown): CollectionKind {
  const { handle, inner, num_buckets, root, inline_vec } = fieldsOf(given);
  if (handle !== undefined || !isObject(given)) return "Table";
  if (fieldsOf(inner).handle !== undefined) return "TableWithLength";
  if (num_buckets !== undefined) return "SmartTable";
  if (root !== undefined) return "BigOrderedMap";
  if (inline_vec !== undefined) return "SmartVector";
  const kinds = "a Table, TableWithLength, SmartTable, BigOrderedMap or SmartVector";
  return refuse(`a handle, or ${kinds} (for a SimpleMap or an OrderedMap, use toMap)`, given);
}

function failWrongType({ kind }: Collection, part: "key" | "value", named: TypeTag, actual: TypeTag): never {
  const advice = "getEntry needs no types";
  fail("invalid_type", `The ${kind}'s ${part}s are ${formatType(actual)}, and not ${formatType(named)}. ${advice}`);
}

function withOrigin(named: Collection, origin: Origin): Collection {
  const { keyTag, valueTag } = entryTagsOf(origin);
  if (formatType(keyTag) !== formatType(named.keyTag)) failWrongType(named, "key", named.keyTag, keyTag);
  if (formatType(valueTag) !== formatType(named.valueTag)) failWrongType(named, "value", named.valueTag, valueTag);
  const { abi = origin.abi, ledgerVersion, signal } = named.options;
  return { ...named, options: { abi, ledgerVersion: versionFor(origin, ledgerVersion), signal } };
}

/** Checks a copy against its type, since it may have been through JSON, or be anything at all. */
async function checkedCopy(named: Collection, type: string): Promise<Collection> {
  const { client, kind, keyTag, valueTag, options } = named;
  if (kind === "SmartVector" && keyTag.type !== "u64") failWrongType(named, "key", keyTag, { type: "u64" });
  if (options.ledgerVersion === undefined) {
    const advice =
      "Pass the ledgerVersion that its resource was read at, or pass it exactly as getResource returned it";
    fail("invalid_argument", `This ${kind} is a copy, and at another version its keys may have moved. ${advice}`);
  }
  const fields = await withAbis(client, options, (scope) => {
    const codec = valueCodec(parseType(type, [keyTag, valueTag]), scope);
    return decode(codec, encode(codec, named.fields, `The ${kind}`));
  });
  return { ...named, fields };
}

/** A table takes any type with the same bytes, such as `address` for an `Object`. Another would find no key at all. */
async function checkKeyFits(table: Collection, key: Key, origin: Origin): Promise<void> {
  const { keyTag } = entryTagsOf(origin);
  const options = { abi: origin.abi, signal: table.options.signal };
  await withAbis(table.client, options, (scope) => decode(valueCodec(keyTag, scope), key.bytes)).catch((error) => {
    throw hasCode(error, "invalid_bcs") ? failWrongType(table, "key", table.keyTag, keyTag) : error;
  });
}

/**
 * Reads and decodes an item of a table, with types that you name. Returns `undefined` if there is none. For a table in
 * a resource that you have read, `getEntry` is shorter and needs no types.
 *
 * @param table - A table's handle, or a decoded `Table`, `TableWithLength`, `SmartTable`, `BigOrderedMap` or
 *   `SmartVector`. The last three are read at the version of their resource, and a copy of one needs that
 *   `ledgerVersion`.
 * @throws `AptosError` with the code `invalid_argument` if the key does not fit `keyType`, `invalid_type` if the table
 *   is known to have other types, or `invalid_bcs` if the stored value does not fit `valueType`.
 * @example
 * declare const handle: string;
 * const points = await getTableItem(aptos, handle, { keyType: "address", valueType: "u64", key: alice.address });
 */
export async function getTableItem<Key extends string, Value extends string, Abi extends ModuleAbi>(
  client: Connected,
  table: string | object,
  item: TableKey<Key, Value, NoInfer<Abi>>,
  options: AbiOption<Abi> & ReadOptions = {},
): Promise<MoveValueOf<Value, Abi> | undefined> {
  checkStateOptions("getTableItem", options);
  const origin = originOf(table);
  const kind = origin?.kind ?? kindByShape(table);
  const handle = typeof table === "string" ? table : fieldsOf(table).handle;
  const fields = kind === "Table" ? { handle: longAddress(handle as string, { pad: true }) } : table;
  const keyTag = parseType(item?.keyType);
  let collection: Collection = { client, kind, fields, keyTag, valueTag: parseType(item.valueType), options };
  const type = SNAPSHOT_TYPES[kind];
  if (type) collection = origin ? withOrigin(collection, origin) : await checkedCopy(collection, type);

  const key = await toKey(collection, item.key);
  if (origin && !isSnapshot(kind)) await checkKeyFits(collection, key, origin);
  return findEntry(collection, key) as never;
}
