// Compares what the SDK reads of the collections in maps-module.ts with what the contract's own views say of them. It
// runs on a real node in tests/integration, and on that run's recording in tests/reading.
import { getEntry, getResource, iterateEntries, longAddress } from "aptos-sdk";
import { expect } from "vitest";
import { collect } from "./collect.js";
import { PROBE } from "./recordings.js";

const count = (length) => Array.from({ length }, (_, i) => i);
const STRING = "0x1::string::String";

/** Keys on which Move's order differs from that of their BCS, or from JavaScript's. */
export function smallCases() {
  const echo = `${PROBE}::echo`;
  const point = (i) => ({ y: BigInt((i % 2) * 511 + 1), x: i % 3, label: `${i * 7}` });
  const bytes = (...values) => Uint8Array.from(values);
  return [
    [
      "u64",
      [0n, 1n, 255n, 256n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 64n - 1n, ...count(29).map((i) => BigInt(i * 97 + 3))],
    ],
    [
      "i64",
      [-(2n ** 63n), -256n, -255n, -1n, 0n, 1n, 255n, 256n, 2n ** 63n - 1n, ...count(5).map((i) => BigInt(-9 - i))],
    ],
    [
      "address",
      [
        ...["0x0", "0x1", "0x9", "0xa", "0xf", longAddress("0x10", { pad: true }), longAddress("0x100", { pad: true })],
        ...["01", "0a", "10", "9f", "a0", "fe", "ff"].map((byte) => `0x${byte.repeat(32)}`),
      ],
    ],
    [STRING, ["", "a", "aa", "b", "B", "10", "9", "é", "\uffee", "😀", "\ufeffa", "z".repeat(130), "zz", "ab"]],
    [
      "vector<u8>",
      [bytes(), bytes(0), bytes(0, 0), bytes(2), bytes(10), bytes(1, 255), ...count(8).map((i) => bytes(i, 9, 40 * i))],
      "u8",
    ],
    [
      "0x1::option::Option<vector<u16>>",
      [null, [], [0], [256], [255], [1, 0], [1], [65535], [2, 2, 2], [10], [9, 1], [9], [3], [0, 0]],
      "0x1::option::Option<u64>",
    ],
    [`${echo}::Point`, count(14).map(point)],
    [
      `${echo}::Shape`,
      [
        ...count(7).map((i) => ({ type: "Line", _0: point(i % 2), _1: point(i) })),
        ...count(6).map((i) => ({ type: "Circle", radius: BigInt(i * 100) })),
        { type: "Nothing" },
      ],
    ],
  ].map(([keyType, keys, valueType = "u64"]) => {
    const valueAt = (i) => (valueType === "u8" ? i : valueType === "u64" || i % 2 ? BigInt(i) : null);
    return {
      name: keyType.replace(`${echo}::`, ""),
      typeArgs: [keyType, valueType],
      keys,
      values: count(keys.length).map(valueAt),
      // These are removed again, so they are keys that the maps lack.
      removed: keys.filter((_, i) => i % 4 === 3),
    };
  });
}

export function chunksOf(items, size) {
  return count(Math.ceil(items.length / size)).map((i) => items.slice(i * size, (i + 1) * size));
}

/** Runs `read` on each item, a few at a time. */
async function readEach(items, read) {
  const results = [];
  for (const chunk of chunksOf(items, 8)) results.push(...(await Promise.all(chunk.map(read))));
  return results;
}

/** The contract's own answers, in the form in which the SDK returns them. */
export function viewsOf(aptos, { publisher, owner, typeArgs }) {
  const [keyType, valueType] = typeArgs;
  const option = "0x1::option::Option";
  async function view(name, returns, ...keys) {
    const params = ["address", ...keys.map(() => `vector<${keyType}>`)];
    const call = { function: `${publisher}::maps::${name}`, typeArgs, params, returns: [returns] };
    return (await aptos.view({ ...call, args: [owner, ...keys] }))[0];
  }
  const unwrap = (found) => (found === null ? undefined : valueType.startsWith(option) ? found.some : found);
  return {
    async find(map, keys) {
      const values = [];
      for (const chunk of chunksOf(keys, 50)) {
        values.push(...(await view(map, `vector<${option}<${valueType}>>`, chunk)).reverse().map(unwrap));
      }
      return values;
    },
    order: () => view("order", `vector<${keyType}>`),
    list: async () => [...(await view("list", `vector<${valueType}>`))],
  };
}

export const mapsType = ({ publisher, typeArgs }) => `${publisher}::maps::Maps<${typeArgs.join(", ")}>`;

const asText = (value) => JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}` : part));

/** Looks up `keys` and as many indexes, as the contract's views do. Returns the results, for the caller to judge. */
export async function expectLookupsToAgree(aptos, where, keys, { inPlainTables = keys } = {}) {
  const views = viewsOf(aptos, where);
  const maps = await getResource(aptos, where.owner, mapsType(where));
  const found = {};
  for (const map of ["plain", "counted", "smart", "big"]) {
    const asked = map === "smart" || map === "big" ? keys : inPlainTables;
    found[map] = await readEach(asked, (key) => getEntry(aptos, maps[map], key));
    expect(found[map], map).toStrictEqual(await views.find(map, asked));
  }

  const list = await views.list();
  expect(await collect(iterateEntries(aptos, maps.list))).toStrictEqual(list.map((item, i) => [BigInt(i), item]));
  const indexes = [...keys.map((_, i) => Math.floor((i * list.length) / keys.length)), list.length - 1, list.length];
  const items = await readEach(indexes, (index) => getEntry(aptos, maps.list, index));
  expect(items).toStrictEqual(indexes.map((index) => list[index]));
  return { maps, found };
}

/** Lists both maps that can be listed. `entries` are in the order of their keys. */
export async function expectEntries(aptos, maps, entries) {
  const [ordered, hashed] = await Promise.all([maps.big, maps.smart].map((map) => collect(iterateEntries(aptos, map))));
  expect(ordered).toStrictEqual(entries);
  expect(hashed.map(asText).sort()).toEqual(entries.map(asText).sort());
  const last = await collect(iterateEntries(aptos, maps.big, { reverse: true, limit: 100 }));
  expect(last).toStrictEqual(entries.slice(-100).reverse());
}

/** Both of those for one of `smallCases`, whose answers are also known from what was put in. */
export async function expectSmallCase(aptos, where, { keys, values, removed }) {
  const { maps, found } = await expectLookupsToAgree(aptos, where, keys, { inPlainTables: keys.slice(2, 4) });
  const views = viewsOf(aptos, where);
  const order = await views.order();
  const inOrder = await views.find("big", order);
  await expectEntries(
    aptos,
    maps,
    order.map((key, i) => [key, inOrder[i]]),
  );
  const expected = keys.map((key, i) => (removed.includes(key) ? undefined : values[i]));
  const inTables = expected.slice(2, 4);
  expect(found).toStrictEqual({ plain: inTables, counted: inTables, smart: expected, big: expected });
  // Each has outgrown the part that its resource holds.
  expect([maps.big.root.is_leaf, maps.smart.level > 1, maps.list.big_vec === null]).toEqual([false, true, false]);
}
