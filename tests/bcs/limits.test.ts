import { decodeTransaction, fromMoveJson } from "aptos-sdk";
import { bool, bytes, decode, encode, map, struct, tuple, u8, u64, uleb128, vector } from "aptos-sdk/bcs";
import { expect, test } from "vitest";
import { offline, refusal } from "../framework/support.js";

const TOO_MANY = refusal("limit_exceeded", /too many values to hold in memory/);
/** A list of `count` items, each `size` zero bytes. */
const zeros = (count, size = 1) => Buffer.concat([encode(uleb128, count), Buffer.alloc(count * size)]);

test.each([
  ["numbers", vector(bool), 2 ** 21, 1],
  ["structs", vector(struct({ a: u8, b: u8, c: u8 })), 2 ** 19, 3],
  ["tuples", vector(tuple([u8])), 2 ** 20, 1],
  ["byte strings", vector(bytes), 2 ** 19, 1],
])("a list of %s is decoded up to the limit, and refused past it", (_, codec, most, size) => {
  expect(decode(codec, zeros(most, size))).toHaveLength(most);
  expect(() => decode(codec, zeros(most + 1, size))).toThrow(TOO_MANY);
});

test("a map's entries count, and a long list of wide numbers has room", () => {
  expect(() => decode(map(u8, u8), zeros(2 ** 21 - 9, 2))).toThrow(TOO_MANY);
  expect(decode(vector(u64), zeros(2 ** 21 + 1, 8))).toHaveLength(2 ** 21 + 1);
});

test("a transaction has as many arguments as 64 KiB can hold, and no more", () => {
  const head = Uint8Array.of(...new Uint8Array(40), 2, ...new Uint8Array(32), 1, 97, 1, 97, 0);
  const noSignature = Uint8Array.of(...new Uint8Array(25), 4, 4);
  const withArguments = (count) => decodeTransaction(Buffer.concat([head, zeros(count), noSignature]));
  expect(withArguments(65_400).payload.args).toHaveLength(65_400);
  expect(() => withArguments(1_000_000)).toThrow(refusal("limit_exceeded", /at \.payload\.args: too many values/));
});

test("the node's JSON has the same limit", async () => {
  await expect(fromMoveJson(offline, "vector<bool>", Array(2 ** 21).fill(true))).rejects.toThrow(TOO_MANY);
});
