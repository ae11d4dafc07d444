import { APT_COIN, createClient, explorerUrl, generateAccount, isAddress, shortAddress } from "aptos-sdk";
import { expect, test } from "vitest";
import { PROBE } from "../support/recordings.js";

const HASH = `0x${"ab".repeat(32)}`;

test("isAddress says what address takes", () => {
  expect([PROBE, PROBE.slice(4), "0xA", new Uint8Array(32), generateAccount()].every(isAddress)).toBe(true);
  expect([`0x${"ab".repeat(20)}`, "0xcafe", "alice.apt", ` ${PROBE}`, "", null, undefined, 1, {}].some(isAddress)).toBe(
    false,
  );
});

test("a short address keeps both ends of the whole form", () => {
  expect([PROBE.slice(4), "0xa"].map((value) => shortAddress(value))).toEqual(["0x0097…0346", "0xa"]);
  expect([6, 32].map((digits) => shortAddress(PROBE, { digits }))).toEqual(["0x0097b9…270346", PROBE]);
  expect(() => shortAddress("0xcafe")).toThrow(/an Aptos address/);
  expect(() => shortAddress(PROBE, { digits: 0 })).toThrow(/digits must be a whole number/);
});

test.each([
  [{ transaction: { hash: HASH, version: 7n } }, `txn/${HASH}`],
  [{ transaction: HASH.slice(2).toUpperCase() }, `txn/${HASH}`],
  [{ transaction: 2n ** 60n }, "txn/1152921504606846976"],
  [{ account: PROBE.slice(4) }, `account/${PROBE}`],
  [{ object: PROBE }, `object/${PROBE}`],
  [{ asset: "0xa" }, "fungible_asset/0xa"],
  [{ asset: APT_COIN }, "coin/0x1::aptos_coin::AptosCoin"],
  [{ asset: "0x1::m::LP<u8,u8>" }, "coin/0x1::m::LP%3Cu8,%20u8%3E"],
  [{ block: 0 }, "block/0"],
])("the explorer's page for %o is %s", (page, path) => {
  const expected = `https://explorer.aptoslabs.com/${path}?network=testnet`;
  expect([explorerUrl("testnet", page), explorerUrl(createClient("testnet"), page)]).toEqual([expected, expected]);
});

test("a link is never made of other text, or for a network that is not known", () => {
  for (const page of [
    { transaction: "../x?" },
    { account: "a/b" },
    { asset: "0x1::a::b#" },
    { block: "1/2" },
    {},
    null,
    { account: PROBE, block: 1 },
  ]) {
    expect(() => explorerUrl("mainnet", page)).toThrow(expect.objectContaining({ name: "AptosError" }));
  }
  for (const network of ["mainnet&x=1", createClient("http://127.0.0.1:8080"), undefined]) {
    expect(() => explorerUrl(network, { block: 1 })).toThrow(/mainnet, testnet, devnet or local/);
  }
});
