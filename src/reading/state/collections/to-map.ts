import { describe, fail, refuse } from "../../../errors.js";
import { fieldsOf, isObject } from "../../../guards.js";
import type { MoveValue } from "../../../move/value-codec.js";

/** An entry of a decoded `SimpleMap` or `OrderedMap`. */
interface Pair<Key, Value> {
  /** The entry's key. */
  readonly key: Key;
  /** The value under it. */
  readonly value: Value;
}

/** A decoded `SimpleMap` or `OrderedMap`. */
type InlineMap<Key, Value> =
  | {
      /** The entries of a `SimpleMap`. */
      readonly data: readonly Pair<Key, Value>[];
    }
  | {
      /** The entries of an `OrderedMap`. */
      readonly entries: readonly Pair<Key, Value>[];
    };

/** Any value, but only if its type is not known to be something else. */
type Untyped<Given> = MoveValue extends Given ? Given : never;

function pairsOf(map: unknown): Pair<unknown, unknown>[] {
  const { type, data, entries } = fieldsOf(map);
  const pairs = type === "SortedVectorMap" ? entries : data;
  const isPair = (pair: unknown) => isObject(pair) && "key" in pair && "value" in pair;
  if (Array.isArray(pairs) && pairs.every(isPair)) return pairs;
  return refuse("a decoded SimpleMap or OrderedMap (for a map that is stored in a table, use iterateEntries)", map);
}

/**
 * Returns a decoded `SimpleMap` or `OrderedMap` as a `Map`, in the same order. It makes no request. The keys are as
 * they are decoded: a `u64` is a `bigint`, and an address is in the form that `address` returns.
 *
 * @param keyOf - Turns each key into a string or another primitive. A `Map` could never find a key that is a struct, a
 *   vector or bytes, so those need it.
 * @throws `AptosError` with the code `invalid_argument` if `map` is neither kind, if a key is an object, or if two keys
 *   become one.
 * @example
 * const prices = toMap({ data: [{ key: "tea", value: 3n }] });
 * console.log(prices.get("tea")); // 3n
 */
export function toMap<Key, Value, MapKey = Key>(
  map: InlineMap<Key, Value>,
  keyOf?: (key: Key) => MapKey,
): Map<MapKey, Value>;
/**
 * Returns a `SimpleMap` or an `OrderedMap` that was read with no ABI as a `Map`.
 *
 * @example
 * const [prices] = await aptos.view({ function: "0xcafe::shop::prices" });
 * console.log(toMap(prices).get("tea"));
 */
export function toMap<Given, MapKey = MoveValue>(
  map: Untyped<Given>,
  keyOf?: (key: MoveValue) => MapKey,
): Map<MapKey, MoveValue>;
export function toMap(map: unknown, keyOf: (key: never) => unknown = (key) => key): Map<unknown, unknown> {
  if (typeof keyOf !== "function") refuse("a function that turns a key into a string", keyOf);
  const result = new Map<unknown, unknown>();
  for (const pair of pairsOf(map)) {
    const key = keyOf(pair.key as never);
    if (isObject(key)) {
      const advice = "Pass toMap a function that turns a key into a string, such as toHex for bytes";
      fail("invalid_argument", `A Map could never find a key that is ${describe(key)}. ${advice}`);
    }
    if (result.has(key)) fail("invalid_argument", `Two keys of the map became ${describe(key)}, so one would be lost`);
    result.set(key, pair.value);
  }
  return result;
}
