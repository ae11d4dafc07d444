import { address, longAddress, shortAddress } from "aptos-sdk";
import { expect, test } from "vitest";
import { bytesOf, PROBE } from "../support/recordings.js";

test.each([
  PROBE,
  PROBE.toUpperCase(),
  PROBE.slice(2),
  PROBE.replace("0x00", "0x"),
  bytesOf(PROBE),
  { address: PROBE },
])("form %# of one address gives the same text", (value) => {
  expect(address(value)).toBe(PROBE);
});

test("only 0x0 to 0xf are written short", () => {
  expect(address(`0x${"0".repeat(63)}F`)).toBe("0xf");
  expect(address("0x10", { pad: true })).toBe(`0x${"0".repeat(62)}10`);
  expect(longAddress("0xA")).toBe(`0x${"0".repeat(63)}a`);
});

test("case: Ethereum address accepted", () => {
  const ethereum = `0x${"ab".repeat(20)}`;
  expect(() => address(ethereum)).toThrow(/60 to 64 hex digits/);
  expect(address(ethereum, { pad: true })).toBe(`0x${"0".repeat(24)}${"ab".repeat(20)}`);
  expect([address("0x1"), address("0xa"), address("1".repeat(60))]).toEqual(["0x1", "0xa", `0x0000${"1".repeat(60)}`]);
  for (const short of ["1", "01", "0x10", "0x010", `0x${"0".repeat(40)}`, `0x${"0".repeat(39)}1`, "1".repeat(59)])
    expect(() => address(short)).toThrow(/Aptos address/);
});

test.each(["", "0x", `${PROBE}0`, `${PROBE}\n`, PROBE.replace("9", "g"), 1, null, undefined, {}, new Uint8Array(20)])(
  "%j is no address, even with padding",
  (value) => {
    expect(() => address(value, { pad: true })).toThrow(expect.objectContaining({ code: "invalid_address" }));
  },
);

test("options are checked, and an index from map is not taken for them", () => {
  expect(() => address("0xcafe", { maxMissingChars: 63 })).toThrow(/Use pad/);
  expect(() => longAddress("0xcafe", { pad: "false" })).toThrow(/true or false/);
  expect(() => shortAddress(PROBE, { length: 6 })).toThrow(/Use digits/);
  for (const convert of [address, longAddress, shortAddress]) {
    expect([PROBE, PROBE].map(convert)).toEqual([convert(PROBE), convert(PROBE)]);
  }
});

test("a private key given by mistake is not quoted", () => {
  expect(() => address(`ed25519-priv-${PROBE}`)).toThrow(/got a text of 79 characters$/);
});
