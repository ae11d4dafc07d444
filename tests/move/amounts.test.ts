import { formatApt, formatUnits, parseApt, parseUnits } from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";

test("case: Decimal amounts", () => {
  expect(parseApt("0.29")).toBe(29000000n);
  expect(() => parseApt("0.000000001")).toThrow(/at most 8 decimals/);
  expect(() => parseUnits("1.5", 0)).toThrow(/at most 0 decimals/);
});

test.each([
  ["0", 0n],
  [".5", 50000000n],
  ["5.", 500000000n],
  [" 1.50\n", 150000000n],
  ["1.0000000000", 100000000n],
  ["184467440737.09551615", 2n ** 64n - 1n],
])("%j APT is %s octas", (text, octas) => {
  expect(parseApt(text)).toBe(octas);
});

test.each(["", ".", "-1", "+1", "1e3", "1,5", "1 000", "1.2.3", "0x10", "١", "1 APT", 0.29, 1n, null, "1".repeat(401)])(
  "amount %# is refused",
  (text) => {
    expect(() => parseApt(text)).toThrow(expect.objectContaining({ code: "invalid_amount" }));
  },
);

test("amounts are printed exactly", () => {
  expect([0, 1n, "100000000", 25000000, -50000000n].map(formatApt)).toEqual(["0", "0.00000001", "1", "0.25", "-0.5"]);
  expect(formatUnits(100n, 0)).toBe("100");
  expect(() => formatApt(0.5)).toThrow(/an integer/);
  for (const decimals of [-1, 1.5, 256, undefined]) expect(() => formatUnits(1, decimals)).toThrow(/decimals/);
});

test("what is printed is parsed back", () => {
  const property = fc.property(fc.bigInt(0n, 2n ** 256n - 1n), fc.nat(255), (units, decimals) => {
    expect(parseUnits(formatUnits(units, decimals), decimals)).toBe(units);
  });
  fc.assert(property, { seed: 1 });
});
