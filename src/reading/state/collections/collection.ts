// What the readers of every kind of collection share: its types, its version, and reads of the table behind it.
import type { Connected } from "../../../api/connection.js";
import type { ReadOptions } from "../../../api/read-options.js";
import { ACCEPT_BCS } from "../../../api/rest.js";
import { longAddress } from "../../../bcs/address.js";
import { type Bytes, toHex } from "../../../bcs/bytes.js";
import { decode, encode } from "../../../bcs/codec.js";
import { type IntegerInput, u64 } from "../../../bcs/integers.js";
import { fail } from "../../../errors.js";
import { formatType } from "../../../move/format-type.js";
import { parseType } from "../../../move/parse-type.js";
import type { TypeTag } from "../../../move/type-tag.js";
import { type MoveValue, valueCodec } from "../../../move/value-codec.js";
import type { CollectionKind } from "../origin.js";
import { type AbiOption, readStored, withAbis } from "../state.js";
import { compareValues } from "./key-order.js";

/** A collection with all that it takes to read its entries. */
export interface Collection<Fields = unknown> {
  readonly client: Connected;
  readonly kind: CollectionKind;
  /** Its decoded value. */
  readonly fields: Fields;
  /** For a `SmartVector`, that of an index. */
  readonly keyTag: TypeTag;
  readonly valueTag: TypeTag;
  readonly options: AbiOption & ReadOptions;
}

export interface Table {
  readonly handle: string;
}

export interface TableWithLength {
  readonly inner: Table;
}

/** A key that has been checked, as it is stored and as it is decoded. */
export interface Key {
  readonly bytes: Bytes;
  readonly value: MoveValue;
}

export type Entry = [key: MoveValue, value: MoveValue];

/** Which entries to list. */
export interface Range {
  readonly start: Key | undefined;
  readonly reverse: boolean;
  readonly limit: number | undefined;
}

export function toKey({ client, keyTag, options }: Collection, given: unknown): Promise<Key> {
  return withAbis(client, options, (scope) => {
    const codec = valueCodec(keyTag, scope);
    const bytes = encode(codec, given, `The table key (${formatType(keyTag)})`);
    return { bytes, value: decode(codec, bytes) as MoveValue };
  });
}

/** Runs `work` with Move's order of the collection's keys. */
export function withKeyOrder<Result>(
  { client, keyTag, options }: Collection,
  work: (compare: (a: MoveValue, b: MoveValue) => number) => Result,
): Promise<Result> {
  return withAbis(client, options, (scope) => work((a, b) => compareValues(keyTag, a, b, scope)));
}

/** Reads an item of a table. Returns `undefined` if there is none. */
export function readItem(
  { client, options }: Collection,
  { handle }: Table,
  key: Bytes,
  tag: TypeTag,
): Promise<MoveValue | undefined> {
  const params = {
    table_handle: longAddress(handle, { pad: true }),
    body: { key: toHex(key) },
    signal: options.signal,
  };
  const request = (ledger_version: IntegerInput | undefined) =>
    client.connection.request("getRawTableItem", { ...params, ledger_version }, { headers: ACCEPT_BCS });
  return readStored(client, { tag, subject: `The table item (${formatType(tag)})`, request }, options);
}

/** Throws for storage that contradicts the collection. To return no entry would pass a failed read off as an answer. */
export function failBroken({ kind, options }: Collection, problem: string): never {
  const advice = "Read its resource again, from the same network, or try another node";
  fail("invalid_reply", `The ${kind} cannot be read at version ${options.ledgerVersion}: ${problem}. ${advice}`);
}

/**
 * Reads a bucket or a node, which must exist.
 *
 * @param type - Its Move type, in which `T0` is the collection's key type and `T1` its value type.
 */
export async function readPart<Part>(
  collection: Collection,
  table: TableWithLength | null | undefined,
  index: bigint,
  type: string,
): Promise<Part> {
  const tag = parseType(type, [collection.keyTag, collection.valueTag]);
  const part = table && (await readItem(collection, table.inner, encode(u64, index), tag));
  return (part as Part | undefined) ?? failBroken(collection, `the node does not have its part ${index}`);
}
