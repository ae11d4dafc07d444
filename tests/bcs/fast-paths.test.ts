import * as bcs from "aptos-sdk/bcs";
import { describe, expect, test } from "vitest";

const { encode, decode, toHex, u8, u16, bytes, string, vector, struct, tuple } = bcs;

describe("the reused buffer", () => {
  const KEY = new Uint8Array(32).fill(0xab);

  /** The buffer that the next encoding will use. */
  function reusedBuffer() {
    let buffer;
    encode({ write: (writer) => (buffer = writer.bytes) }, null);
    return buffer;
  }
  const leftovers = () => reusedBuffer().filter(Boolean);

  test("is no part of a result", () => {
    const buffer = reusedBuffer();
    const result = encode(bytes, KEY);
    expect(reusedBuffer()).toBe(buffer);
    expect(result.buffer).not.toBe(buffer.buffer);
    expect(result.buffer.byteLength).toBe(33);
  });

  test.each([
    ["a key", bytes, KEY],
    ["a value that makes it grow", vector(bytes), Array(1000).fill(KEY)],
    ["a value too large for it to be kept", vector(bytes), Array(10_000).fill(KEY)],
    ["text that is not ASCII", string, "abandon ábaco 的"],
    ["negative integers", tuple([bcs.i8, bcs.i32, bcs.i128, bcs.i16]), [-1, -1, -1n, -1]],
  ])("keeps nothing of %s", (_, codec, value) => {
    encode(codec, value);
    expect(leftovers()).toHaveLength(0);
  });

  test.each([
    ["a later field", tuple([bytes, u8]), [KEY, 256], /fits u8/],
    ["malformed text", string, "abandon ability \ud800", /well-formed/],
  ])("keeps nothing when %s is refused", (_, codec, value, message) => {
    expect(() => encode(codec, value)).toThrow(message);
    expect(leftovers()).toHaveLength(0);
  });
});

describe("a struct's fields", () => {
  const point = struct({ x: u8, y: u16, z: u8 });

  test.each([
    ["in order", { x: 1, y: 2, z: 3 }],
    ["reversed", { z: 3, y: 2, x: 1 }],
    ["partly in order", { x: 1, z: 3, y: 2 }],
    ["among others", { 0: 9, w: 9, x: 1, v: 9, y: 2, z: 3, u: 9 }],
    ["inherited", Object.assign(Object.create({ x: 1, y: 9 }), { y: 2, z: 3 })],
    ["not enumerable", Object.defineProperty({ x: 1, z: 3 }, "y", { get: () => 2 })],
  ])("are written as declared when given %s", (_, value) => {
    expect(toHex(encode(point, value))).toBe("0x01020003");
  });

  test.each([
    ["in order", { x: 1, y: -1, z: 3 }],
    ["out of order", { z: 3, y: -1, x: 1 }],
    ["missing", { x: 1, z: 3 }],
  ])("are named in an error when %s", (_, value) => {
    expect(() => encode(point, value)).toThrow(/at \.y: expected an integer/);
  });
});

test.each([0, 1, 255, 256, 257, 1000])("a vector of %i items has no gap and no spare item", (length) => {
  const values = Array.from({ length }, (_, i) => i);
  expect(decode(vector(u16), encode(vector(u16), values))).toStrictEqual(values);
});

test.each([
  ["00", "0x0"],
  ["01", "0x1"],
  ["0f", "0xf"],
  ["10", `0x${"10".padStart(64, "0")}`],
  ["0100", `0x${"0100".padStart(64, "0")}`],
  ["0101", `0x${"0101".padStart(64, "0")}`],
])("an address that ends in %s is short only if it is special", (end, expected) => {
  expect(decode(bcs.address, `0x${end.padStart(64, "0")}`)).toBe(expected);
});

test.each([0n, 1n << 31n, 1n << 63n, 1n << 64n, (1n << 192n) + 1n, (1n << 256n) - 1n])(
  "a u256 keeps each word of %s",
  (value) => {
    const littleEndian = Buffer.from(value.toString(16).padStart(64, "0"), "hex").reverse();
    expect([...encode(bcs.u256, value)]).toEqual([...littleEndian]);
    expect(decode(bcs.u256, littleEndian)).toBe(value);
  },
);
