import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonOf } from "../../src/api/http.js";
import { parseJson } from "../../src/api/json.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated, valueOrRefusal } from "../support/fuzz.js";

const options = { timeout: FUZZ_TIMEOUT_MS };
const SAMPLE = String.raw`{"a\"": [9007199254740993, -18446744073709551616, 9007199254740991, 0.12345678901234567890, 1e-0000000000000002],
  "b": ":12345678901234567890\\", "__proto__":12345678901234567890}`;

test("only integers that a number cannot hold become bigints", () => {
  expect(Object.entries(parseJson(SAMPLE))).toEqual([
    ['a"', [9007199254740993n, -(2n ** 64n), 2 ** 53 - 1, 0.12345678901234568, 0.01]],
    ["b", ":12345678901234567890\\"],
    ["__proto__", 12345678901234567890n],
  ]);
});

test("a string of millions of escapes does not overflow the stack", () => {
  const [text, number] = parseJson(`["${"\\n".repeat(4_000_000)}", 9007199254740993]`);
  expect([text.length, number]).toEqual([4_000_000, 9007199254740993n]);
});

test("any integer and any text come back exactly", options, () => {
  const texts = fc.string({ unit: fc.constantFrom('"', "\\", ":", ",", "12345678901234567", "n") });
  const property = fc.property(fc.bigInt(), texts, (integer, text) => {
    const [before, parsed, after] = parseJson(`[${JSON.stringify(text)},${integer},${JSON.stringify(text)}]`);
    expect([before, BigInt(parsed), after]).toEqual([text, integer, text]);
  });
  fc.assert(property, FUZZ);
});

test("damaged JSON is refused, or agrees with JSON.parse but for its rounding", options, () => {
  const property = fc.property(mutated([SAMPLE], fc.constantFrom(...'"\\:,[]{}-+.e09 ')), (characters) => {
    const text = characters.join("");
    const parsed = valueOrRefusal(() => jsonOf({ status: 200, bytes: Buffer.from(text) }));
    if (parsed === undefined) return void expect(() => JSON.parse(text)).toThrow();
    const rounded = JSON.stringify(parsed, (_, value) => (typeof value === "bigint" ? Number(value) : value));
    expect(rounded).toBe(JSON.stringify(JSON.parse(text)));
  });
  fc.assert(property, FUZZ);
});
