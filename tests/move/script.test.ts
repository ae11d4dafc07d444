import { encode, uleb128 } from "aptos-sdk/bcs";
import { expect, test } from "vitest";
import { scriptSignature } from "../../src/move/script.js";
import { bytesOf, step } from "../support/recordings.js";

const uleb = (n) => [...encode(uleb128, n)];

/** A script whose only signature is `count` tokens, and whose only struct is `0x0::name::name`. */
function scriptWith(count, tokens, name = "S") {
  const tables = [
    [1, [0, 0]],
    [2, [0, 0, 0, 0]],
    [5, [...uleb(count), ...tokens]],
    [7, [...uleb(name.length), ...Buffer.from(name)]],
    [8, Array(32).fill(0)],
  ];
  let offset = 0;
  const headers = tables.flatMap(([kind, rows]) => {
    offset += rows.length;
    return [kind, ...uleb(offset - rows.length), ...uleb(rows.length)];
  });
  return Uint8Array.from([...bytesOf("a11ceb0b0900000a"), 5, ...headers, ...tables.flatMap(([, rows]) => rows), 0, 0]);
}

test.each([
  ["generic script", 1, 1],
  ["rich arguments", 0, 1],
  ["two signers", 0, 2],
])("reads the parameters of the recorded script: %s", (name, typeParamCount, signers) => {
  const { script, params } = step("scripts", `${name}: submit`).given.payload;
  expect(scriptSignature(bytesOf(script))).toEqual({
    typeParamCount,
    params: [...Array(signers).fill("&signer"), ...params],
  });
});

test("knows every token", () => {
  const primitives = [1, 2, 3, 4, 5, 12, 13, 14, 15, 17, 18, 19, 20, 21, 22];
  const others = [
    [7, 2],
    [8, 0],
    [10, 9, 3],
    [11, 0, 2, 1, 2],
    [16, 0, 1, 1, 2, 1],
  ];
  expect(scriptSignature(scriptWith(20, [...primitives, ...others.flat()])).params).toEqual([
    ..."bool u8 u64 u128 address signer u16 u32 u256 i8 i16 i32 i64 i128 i256".split(" "),
    ...["&mut u8", "0x0::S::S", "vector<T3>", "0x0::S::S<bool, u8>", "|u8|bool"],
  ]);
});

test.each([
  ["nothing", new Uint8Array(), /input ends/],
  ["source text", Buffer.from("script { fun main() {} }"), /magic number/],
  ["an unknown token", scriptWith(1, [99]), /unknown type 99/],
  ["a missing struct", scriptWith(1, [8, 4]), /no table row 4/],
  ["a count that claims more than is there", bytesOf("a11ceb0b0900000affffffff0f"), /input ends/],
  ["endless nesting", scriptWith(1, Array(50_000).fill(10)), /nested too deep/],
  [
    "a long name used many times",
    scriptWith(1, [11, 0, ...uleb(9000), ...Array(9000).fill([8, 0]).flat()], "a".repeat(255)),
    /too many names/,
  ],
])("refuses %s", (_, code, message) => {
  expect(() => scriptSignature(code)).toThrow(message);
  expect(() => scriptSignature(code)).toThrow(/^Not a compiled Move script/);
});
