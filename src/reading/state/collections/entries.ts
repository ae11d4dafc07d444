import type { Connected } from "../../../api/connection.js";
import { PAGE_ALIASES, PAGE_KINDS } from "../../../api/list-options.js";
import { checkReadOptions, READ_ALIASES, READ_KINDS, type ReadOptions } from "../../../api/read-options.js";
import { describe, fail } from "../../../errors.js";
import { ANY, BOOLEAN, type Kinds } from "../../../internal/option-kinds.js";
import { checkOptions } from "../../../internal/options.js";
import type { HasEntries } from "../../../move/typed-value.js";
import type { MoveInput, MoveValue } from "../../../move/value-codec.js";
import { originOf } from "../origin.js";
import { type Collection, toKey } from "./collection.js";
import { entryTagsOf, findEntry, listEntries, versionFor } from "./kinds.js";

/** Which entries `iterateEntries` yields. */
export interface EntryListOptions<Key = MoveInput> extends ReadOptions {
  /** The most entries to yield in all. Defaults to every one. */
  limit?: number | undefined;
  /**
   * The key or the index to begin at. If there is no such entry, the list begins at the next in its direction. Defaults
   * to the first, or to the last with `reverse`. A `SmartTable` does not take it.
   */
  start?: Key | undefined;
  /** Goes from larger keys to smaller ones. Defaults to `false`. A `SmartTable` does not take it. */
  reverse?: boolean | undefined;
}

const LIST_KINDS: Kinds<EntryListOptions> = { ...READ_KINDS, limit: PAGE_KINDS.limit, start: ANY, reverse: BOOLEAN };
const LIST_ALIASES = {
  ...READ_ALIASES,
  limit: PAGE_ALIASES.limit,
  start: "offset|cursor|after|skip|(from|start)(key|index)?",
  reverse: "desc(ending)?|order(by)?|direction",
};

function open(owner: string, client: Connected, given: unknown, { ledgerVersion, signal }: ReadOptions): Collection {
  const origin = originOf(given);
  if (!origin) {
    fail(
      "invalid_argument",
      `${owner} needs a Table, TableWithLength, SmartTable, BigOrderedMap or SmartVector exactly as getResource ` +
        `returned it, and got ${describe(given)}. A copy has lost its types: read the resource again, or pass them to ` +
        "getTableItem. For a SimpleMap or an OrderedMap, use toMap",
    );
  }
  const options = { abi: origin.abi, ledgerVersion: versionFor(origin, ledgerVersion), signal };
  return { client, kind: origin.kind, fields: given, ...entryTagsOf(origin), options };
}

/**
 * Reads the value under a key of a `Table`, `TableWithLength`, `SmartTable` or `BigOrderedMap`, or at an index of a
 * `SmartVector`. Returns `undefined` only if there is no such entry.
 *
 * The first two are read at the newest version. The other three are read at the version of the resource that they came
 * from, so read the resource again to see later changes.
 *
 * @param collection - A field of what `getResource`, `getTableItem` or this function returned, and not a copy of it.
 * @throws `AptosError` with the code `invalid_argument` if the key does not fit, if `collection` is a copy, or if
 *   `ledgerVersion` is not the one that it must be read at. The code is `pruned` if the node no longer has that version,
 *   and `invalid_reply` if it lacks a part of the collection.
 * @example
 * declare const shop: { prices: HasEntries<string, bigint> }; // from getResource
 * const price = await getEntry(aptos, shop.prices, "tea");
 */
export async function getEntry<Value = MoveValue, KeyInput = MoveInput>(
  client: Connected,
  collection: object & HasEntries<unknown, Value, KeyInput>,
  key: NoInfer<KeyInput>,
  options: ReadOptions = {},
): Promise<Value | undefined> {
  checkReadOptions("getEntry", options);
  const opened = open("getEntry", client, collection, options);
  return findEntry(opened, await toKey(opened, key)) as never;
}

/**
 * Yields each `[key, value]` of a `SmartTable` or a `BigOrderedMap`, or each `[index, item]` of a `SmartVector`. All are
 * from the version of the resource that it came from. Memory does not grow with the number of entries.
 *
 * A `BigOrderedMap` comes in Move's order of its keys, and a `SmartTable` in no useful order.
 *
 * @param collection - A field of what `getResource`, `getTableItem` or `getEntry` returned, and not a copy of it.
 * @throws `AptosError` with the code `unsupported` for a `Table` or a `TableWithLength`, which no node can list. Its
 *   other errors are those of `getEntry`.
 * @example
 * declare const book: { bids: HasEntries<bigint, bigint> }; // from getResource
 * for await (const [price, size] of iterateEntries(aptos, book.bids, { reverse: true, limit: 10 })) {
 *   console.log(price, size);
 * }
 */
export async function* iterateEntries<Key = MoveValue, Value = MoveValue, KeyInput = MoveInput>(
  client: Connected,
  collection: object & HasEntries<Key, Value, KeyInput>,
  options: EntryListOptions<NoInfer<KeyInput>> = {},
): AsyncGenerator<[key: Key, value: Value]> {
  checkOptions("iterateEntries", options, LIST_KINDS, { aliases: LIST_ALIASES });
  const opened = open("iterateEntries", client, collection, options);
  const start = options.start === undefined ? undefined : await toKey(opened, options.start);
  const range = { start, reverse: !!options.reverse, limit: options.limit ?? undefined };
  for await (const entry of listEntries(opened, range)) yield entry as [Key, Value];
}
