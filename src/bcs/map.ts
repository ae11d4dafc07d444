import { refuse } from "../errors.js";
import { type Codec, encode, within } from "./codec.js";
import { vector } from "./containers.js";
import { BYTES_COST, claim } from "./room.js";

function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const index = a.findIndex((byte, i) => byte !== b[i]);
  return index < 0 ? a.length - b.length : (a[index] as number) - (b[index] ?? -1);
}

/**
 * Returns the codec of a BCS map, whose entries are sorted by the bytes of their keys. It encodes a `Map` or a list of
 * pairs, and a repeated key throws. Move's `SimpleMap` and `OrderedMap` are plain structs, and do not use this.
 *
 * @example
 * const scores = map(string, u8);
 * decode(scores, encode(scores, [["bob", 2]])).get("bob"); // 2
 */
export function map<KeyOut, KeyIn, ValueOut, ValueIn>(
  key: Codec<KeyOut, KeyIn>,
  value: Codec<ValueOut, ValueIn>,
): Codec<Map<KeyOut, ValueOut>, Iterable<readonly [KeyIn, ValueIn]>> {
  const entries = vector({
    write(writer, entry: { keyBytes: Uint8Array; value: ValueIn }) {
      writer.raw(entry.keyBytes);
      value.write(writer, entry.value);
    },
    read(reader) {
      const start = reader.offset;
      claim(reader, BYTES_COST);
      return {
        key: key.read(reader),
        keyBytes: reader.bytes.subarray(start, reader.offset),
        value: value.read(reader),
      };
    },
  });
  const firstOutOfOrder = (list: { keyBytes: Uint8Array }[]) =>
    list.findIndex((entry, i) => i > 0 && compareBytes((list[i - 1] as typeof entry).keyBytes, entry.keyBytes) >= 0);

  return {
    write(writer, pairs) {
      if (typeof pairs !== "object" || !pairs?.[Symbol.iterator])
        refuse("a Map or a list of [key, value] pairs", pairs);
      const sorted = Array.from(pairs, (pair, i) => {
        try {
          if (!Array.isArray(pair) || pair.length !== 2) refuse("a [key, value] pair", pair);
          return { key: pair[0], keyBytes: encode(key, pair[0], "key"), value: pair[1] };
        } catch (error) {
          throw within(error, `[${i}]`);
        }
      }).sort((a, b) => compareBytes(a.keyBytes, b.keyBytes));
      const repeated = sorted[firstOutOfOrder(sorted)];
      if (repeated) refuse("each key once", repeated.key);
      entries.write(writer, sorted);
    },
    read(reader) {
      const list = entries.read(reader);
      if (firstOutOfOrder(list) >= 0) reader.fail("repeated or unsorted keys in the map ending");
      return new Map(list.map((entry) => [entry.key, entry.value]));
    },
  };
}
