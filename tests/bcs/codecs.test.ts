import { runInNewContext } from "node:vm";
import * as bcs from "aptos-sdk/bcs";
import { describe, expect, test } from "vitest";
import { bytesOf } from "../support/recordings.js";

const { encode, decode, toHex, u8, u16, u64, bool, string, bytes, vector, option, struct, enumeration, map } = bcs;
const hexOf = (codec, value) => toHex(encode(codec, value)).slice(2);
const pair = (item) => struct({ second: item, first: item });
const shape = enumeration({ Nothing: {}, Circle: { radius: u16 } });
const ONE = `${"00".repeat(31)}01`;

test.each([
  ["bool", bool, true, "01"],
  ["u16", u16, 0x1234, "3412"],
  ["u32", bcs.u32, 0xfffffffe, "feffffff"],
  ["u64", u64, 0x0102030405060708n, "0807060504030201"],
  ["u128", bcs.u128, 2n ** 64n, "00000000000000000100000000000000"],
  ["i8", bcs.i8, -128, "80"],
  ["i32", bcs.i32, -2, "feffffff"],
  ["i256", bcs.i256, -1n, "ff".repeat(32)],
  ["uleb128 127", bcs.uleb128, 127, "7f"],
  ["uleb128 16384", bcs.uleb128, 16384, "808001"],
  ["the largest uleb128", bcs.uleb128, 2 ** 32 - 1, "ffffffff0f"],
  ["text whose characters fit a byte", string, "é", "02c3a9"],
  ["text that begins with a byte order mark", string, "\ufeffa", "04efbbbf61"],
  ["text of 128 characters", string, "a".repeat(128), `8001${"61".repeat(128)}`],
  ["bytes", bytes, bytesOf("cafe"), "02cafe"],
  ["fixed bytes", bcs.fixedBytes(2), bytesOf("cafe"), "cafe"],
  ["an address", bcs.address, "0x1", ONE],
  ["an object", bcs.object, "0x1", ONE],
  ["a vector", vector(u16), [1, 2], "0201000200"],
  ["none", option(u8), null, "00"],
  ["some zero", option(u8), 0, "0100"],
  ["some none", option(option(u8)), { some: null }, "0100"],
  ["some some", option(option(u8)), { some: 5 }, "010105"],
  ["a struct with a field named some", option(struct({ some: u8 })), { some: 5 }, "0105"],
  ["a tuple", bcs.tuple([u8, string]), [1, "a"], "010161"],
  ["a generic struct, in declared order", pair(u8), { first: 1, second: 2 }, "0201"],
  ["a variant with no fields", shape, { type: "Nothing" }, "00"],
  ["a variant", shape, { type: "Circle", radius: 5 }, "010500"],
  ["a map, where 256 sorts before 1", map(u16, bool), new Map().set(1, true).set(256, false), "02000100010001"],
  ["a map, where b sorts before aa", map(string, u8), new Map().set("aa", 1).set("b", 2), "0201620202616101"],
  [
    "a transformed value",
    bcs.transform(
      u8,
      (date) => +date,
      (ms) => new Date(ms),
    ),
    new Date(7),
    "07",
  ],
])("%s", (_, codec, value, hex) => {
  expect(hexOf(codec, value)).toBe(hex);
  expect(decode(codec, `0x${hex}`)).toStrictEqual(value);
});

describe.each([8, 16, 32, 64, 128, 256])("%i bits", (bits) => {
  const half = 2n ** BigInt(bits - 1);
  test.each([
    ["u", 0n, 2n * half - 1n],
    ["i", -half, half - 1n],
  ])("%s takes its whole range and no more", (sign, min, max) => {
    const codec = Reflect.get(bcs, sign + bits);
    for (const value of [min, max]) {
      expect(decode(codec, encode(codec, `${value}`))).toBe(bits > 32 ? value : Number(value));
    }
    for (const value of [min - 1n, max + 1n, `${max + 1n}`, Number(max + 1n)]) {
      expect(() => encode(codec, value)).toThrow(`fits ${sign}${bits}`);
    }
  });
});

test.each([1.5, Number.NaN, 2 ** 53, "", " 1", "1\n", "0x1", "1.0", "+1", true, null, undefined, [1], {}])(
  "%j is no integer",
  (value) => {
    for (const codec of [u8, u64, bcs.i64]) expect(() => encode(codec, value)).toThrow(/expected an integer/);
  },
);

test.each([
  [bool, 1, /true or false, got 1/],
  [string, 1, /well-formed string/],
  [string, "\ud800", /well-formed string/],
  [bytes, "0xabc", /0x hex/],
  [bytes, [256], /a byte, got 256/],
  [bytes, new Uint16Array(1), /expected bytes/],
  [bcs.fixedBytes(2), "0x00", /2 bytes, got 1 bytes/],
  [vector(u8), "12", /an array/],
  [bcs.tuple([u8, u8]), [1], /an array of 2, got an array of 1/],
  [bcs.tuple([u8, u8]), [1, -1], /at \[1\]/],
  [pair(u8), null, /fields second,first/],
  [vector(pair(vector(u8))), [{ second: [], first: [0, 300] }], /at \[0\]\.first\[1\]: .*u8, got 300/],
  [shape, { type: "constructor" }, /Nothing \| Circle/],
  [map(u8, u8), { 1: 2 }, /a Map or a list/],
  [map(u8, u8), [[1]], /at \[0\]: expected a \[key, value\] pair/],
  [map(u8, u8), new Map().set(1, 1).set("1", 2), /each key once/],
])("a bad value is named: %#", (codec, value, message) => {
  expect(() => encode(codec, value)).toThrow(message);
});

test.each([
  [bool, "02", /2 in place of 0 or 1/],
  [option(u8), "0200", /2 in place of 0 or 1/],
  [u8, "0000", /bytes left over at byte 1/],
  [u64, "00000000", /input ends/],
  [string, "02c328", /invalid UTF-8/],
  [string, "03eda080", /invalid UTF-8/],
  [string, "02c080", /invalid UTF-8/],
  [shape, "02", /unknown variant 2/],
  [shape, "8000", /malformed uleb128/],
  [map(u8, u8), "0202000100", /unsorted keys/],
  [map(u8, u8), "0201000100", /repeated/],
  [vector(pair(bool)), "010002", /at \[0\]\.first/],
])("decoding is strict: %#", (codec, hex, message) => {
  expect(() => decode(codec, `0x${hex}`)).toThrow(message);
});

test("case: Non-canonical ULEB128", () => {
  for (const hex of ["0x8080808080", "0x8000", "0xffffffff10", "0x808080808001"]) {
    expect(() => decode(bytes, hex)).toThrow(/malformed uleb128/);
  }
  expect(() => decode(bytes, "0x0501")).toThrow(/input ends/);
});

describe("limits", () => {
  test("a length that claims more than is there is refused before any item is read", () => {
    const unread = { write() {}, read: () => expect.unreachable() };
    for (const codec of [bytes, string, vector(unread), map(unread, unread)]) {
      expect(() => decode(codec, "0xffffffff0700")).toThrow(/2147483647/);
    }
  });

  test("items of no size cannot multiply", () => {
    const nothing = vector(struct({}));
    expect(decode(nothing, "0x03")).toEqual([{}, {}, {}]);
    expect(() => decode(vector(nothing), `0x64${"ffff03".repeat(100)}`)).toThrow(/items of no size|a length of/);
  });

  test("structs nest 500 deep, as on chain", () => {
    const list = bcs.lazy(() => struct({ next: option(list) }));
    const nested = (depth) => `0x${"01".repeat(depth - 1)}00`;
    const deepest = decode(list, nested(500));
    expect(() => decode(list, nested(501))).toThrow(/nested more than 500 deep/);
    expect(() => encode(list, { next: deepest })).toThrow(/nested more than 500 deep/);
    expect(toHex(encode(list, deepest))).toBe(nested(500));
  });

  test("recursion through vectors alone is held too, and so is a value that contains itself", () => {
    const tree = bcs.lazy(() => vector(tree));
    const cycle = [];
    cycle.push(cycle);
    expect(() => decode(tree, new Uint8Array(100_000).fill(1))).toThrow(/nested more than 500 deep/);
    expect(() => encode(tree, cycle)).toThrow(/nested more than 500 deep/);
    expect(decode(tree, "0x0100")).toEqual([[]]);
  });

  test("names that JavaScript would reorder or lose are refused", () => {
    expect(() => struct({ b: u8, 1: u8 })).toThrow(/another field name/);
    expect(() => struct({ ["__proto__"]: u8 })).toThrow(/another field name/);
    expect(() => enumeration({ A: { type: u8 } })).toThrow(/another field name/);
    expect(() => enumeration({ 1: {} })).toThrow(/another variant name/);
  });
});

test("results share no memory with the input or with each other", () => {
  const input = Buffer.from([9, 1, 7]).subarray(1);
  const decoded = decode(bytes, input);
  input.fill(0);
  const first = encode(u8, 1);
  encode(u8, 2);
  expect([decoded, first]).toEqual([Uint8Array.of(7), Uint8Array.of(1)]);
});

test("a large value, and an encoding inside an encoding", () => {
  const values = Array.from({ length: 40_000 }, (_, i) => BigInt(i));
  const wrapped = bcs.transform(
    bytes,
    (list) => encode(vector(u64), list),
    (inner) => decode(vector(u64), inner),
  );
  const both = bcs.tuple([u8, wrapped]);
  expect(decode(both, encode(both, [1, values]))).toEqual([1, values]);
});

test("takes bytes from another realm", () => {
  expect(hexOf(bytes, runInNewContext("new Uint8Array([7])"))).toBe("0107");
});
