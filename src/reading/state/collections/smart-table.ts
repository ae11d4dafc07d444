// A SmartTable is a hash table whose buckets are the items of a table. It grows by splitting one bucket at a time.
import { readItems } from "../../../api/pager.js";
import { fail } from "../../../errors.js";
import type { MoveValue } from "../../../move/value-codec.js";
import {
  type Collection,
  type Entry,
  failBroken,
  type Key,
  type Range,
  readPart,
  type TableWithLength,
  withKeyOrder,
} from "./collection.js";
import { sipHash } from "./sip-hash.js";

export type SmartTable = Collection<{ buckets: TableWithLength; num_buckets: bigint; level: number; size: bigint }>;

type Bucket = { key: MoveValue; value: MoveValue }[];

/** Buckets are small, and their numbers are known, so a list reads this many side by side. */
const BUCKETS_AT_ONCE = 8;

function readBucket(table: SmartTable, index: bigint): Promise<Bucket> {
  return readPart(table, table.fields.buckets, index, "vector<0x1::smart_table::Entry<T0, T1>>");
}

/** The low `level + 1` bits of the hash pick the bucket. If that one has not been split off yet, one bit fewer does. */
function bucketOf({ fields }: SmartTable, key: Key): bigint {
  const index = BigInt.asUintN(fields.level + 1, sipHash(key.bytes));
  return index < fields.num_buckets ? index : BigInt.asUintN(fields.level, index);
}

export async function findInSmartTable(table: SmartTable, key: Key): Promise<MoveValue | undefined> {
  const bucket = await readBucket(table, bucketOf(table, key));
  return withKeyOrder(table, (compare) => bucket.find((entry) => compare(entry.key, key.value) === 0)?.value);
}

export function listSmartTable(table: SmartTable, { start, reverse, limit }: Range): AsyncIterable<Entry> {
  if (start || reverse) fail("invalid_argument", "A SmartTable has no order, so it takes neither start nor reverse");
  const { num_buckets: end, size } = table.fields;
  let seen = 0n;

  async function readPage(first: bigint, wanted: number) {
    const count = Math.min(wanted, Number(end - first));
    const buckets = await Promise.all(Array.from({ length: count }, (_, i) => readBucket(table, first + BigInt(i))));
    const items = buckets.flat().map(({ key, value }): Entry => [key, value]);
    const next = first + BigInt(count);
    seen += BigInt(items.length);
    if (next === end && seen !== size) failBroken(table, `its buckets hold ${seen} entries, and not ${size}`);
    return { items, next: next < end ? next : undefined };
  }
  return readItems(readPage, { start: 0n, pageSize: BUCKETS_AT_ONCE, limit });
}
