// A SmartVector keeps its first items in the resource, and the rest in a table of buckets that have one size.
import { readItems } from "../../../api/pager.js";
import type { MoveValue } from "../../../move/value-codec.js";
import {
  type Collection,
  type Entry,
  failBroken,
  type Key,
  type Range,
  readPart,
  type TableWithLength,
} from "./collection.js";

/** An array, or bytes if the items are `u8`. */
type Items = ArrayLike<MoveValue>;

export type SmartVector = Collection<{
  inline_vec: Items;
  big_vec: { buckets: TableWithLength; end_index: bigint; bucket_size: bigint } | null;
}>;

function lengthOf({ fields }: SmartVector): bigint {
  return BigInt(fields.inline_vec.length) + (fields.big_vec?.end_index ?? 0n);
}

/** Reads the items that are stored together with the one at `index`. `first` is the index of the first of them. */
async function readAround(vector: SmartVector, index: bigint): Promise<{ first: bigint; items: Items }> {
  const { inline_vec, big_vec } = vector.fields;
  const inlineLength = BigInt(inline_vec.length);
  if (index < inlineLength || !big_vec) return { first: 0n, items: inline_vec };
  const { buckets, bucket_size, end_index } = big_vec;
  if (!bucket_size) failBroken(vector, "its buckets have the size 0");
  const bucket = (index - inlineLength) / bucket_size;
  const items = await readPart<Items>(vector, buckets, bucket, "vector<T1>");
  const before = bucket * bucket_size;
  const expected = before + bucket_size < end_index ? bucket_size : end_index - before;
  if (BigInt(items.length) !== expected) {
    failBroken(vector, `its bucket ${bucket} holds ${items.length} items, and not ${expected}`);
  }
  return { first: inlineLength + before, items };
}

export async function findInSmartVector(vector: SmartVector, key: Key): Promise<MoveValue | undefined> {
  const index = key.value as bigint;
  if (index >= lengthOf(vector)) return undefined;
  const { first, items } = await readAround(vector, index);
  return items[Number(index - first)];
}

export function listSmartVector(vector: SmartVector, range: Range): AsyncIterable<Entry> | Iterable<Entry> {
  const { reverse, limit } = range;
  const last = lengthOf(vector) - 1n;
  const inVector = (index: bigint) => (index >= 0n && index <= last ? index : undefined);

  async function readPage(index: bigint) {
    const { first, items } = await readAround(vector, index);
    const entries = Array.from(items, (item, i): Entry => [first + BigInt(i), item]);
    const offset = Number(index - first);
    if (reverse) return { items: entries.slice(0, offset + 1).reverse(), next: inVector(first - 1n) };
    return { items: entries.slice(offset), next: inVector(first + BigInt(items.length)) };
  }

  const given = (range.start?.value as bigint | undefined) ?? (reverse ? last : 0n);
  const start = inVector(reverse && given > last ? last : given);
  return start === undefined ? [] : readItems(readPage, { start, pageSize: 1, limit });
}
