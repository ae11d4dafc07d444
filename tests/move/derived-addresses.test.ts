import { createHash } from "node:crypto";
import * as official from "@aptos-labs/ts-sdk";
import {
  APT_ASSET,
  APT_COIN,
  address,
  codeObjectAddress,
  guidObjectAddress,
  multisigAddress,
  namedObjectAddress,
  namedTokenAddress,
  pairedAssetAddress,
  primaryStoreAddress,
  resourceAccountAddress,
  userDerivedObjectAddress,
  utf8,
} from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";
import { PROBE, step } from "../support/recordings.js";

const GOLD = `${PROBE}::money::Gold`;
const recorded = (name) => step("assets", `${name}: as JSON`).response.json[0];
const theirs = (result) => address(result.toUint8Array());

test("a named object and its primary store are where the chain put them", () => {
  const silver = namedObjectAddress(PROBE, utf8("silver"));
  expect(silver).toBe(recorded("silver's address").inner);
  const [owner] = step("assets", "primary store: as JSON").given.args;
  expect(primaryStoreAddress(owner, silver)).toBe(recorded("primary store"));
  expect(userDerivedObjectAddress(owner, silver)).toBe(recorded("primary store"));
});

test("a coin's paired asset is the chain's, however its type is written", () => {
  for (const type of [GOLD, GOLD.replace("0x00", "0x"), ` ${GOLD.replace("b9f", "B9F")} `]) {
    expect(pairedAssetAddress(type)).toBe(recorded("gold's paired asset").vec[0].inner);
  }
  expect(pairedAssetAddress(APT_COIN.replace("0x", "0x000"))).toBe(APT_ASSET);
  expect(() => pairedAssetAddress("u8")).toThrow(/a coin type/);
});

test("a generic coin's seed is its type without leading zeros", () => {
  const seed = `0x0::pool::Share<${GOLD.replace("0x00", "0x")}, 0x1::aptos_coin::AptosCoin>`;
  expect(pairedAssetAddress(`0x0::pool::Share<${GOLD},${APT_COIN}>`)).toBe(
    theirs(official.createObjectAddress(official.AccountAddress.A, seed)),
  );
});

test.each([
  ["send a coin", GOLD],
  ["send APT as an asset", APT_COIN],
  ["send APT as an asset", undefined],
])("the stores in the events of %s are the primary stores of %s", (name, asset) => {
  const { sender, payload } = step("assets", `${name}: submit`).given;
  const stores = step("assets", `${name}: result`).response.json.events.flatMap(({ data }) => data.store ?? []);
  expect([sender.address, payload.args.at(-2)].map((owner) => primaryStoreAddress(owner, asset))).toEqual(
    stores.map((store) => address(store, { pad: true })),
  );
});

test("multisig accounts and code objects match vectors computed from the framework's formulas", () => {
  expect(multisigAddress("0x1", 0)).toBe("0x8856e7b1009c8fd91ffae93361020daa4a10e938db079c414a607c5dcda2315e");
  expect(codeObjectAddress("0x1", 0)).toBe("0x37ed6d3ab1feda50843c839a2e1e2e13a7a511a60063444f90212e2467f7b99c");
});

test("addresses equal the official SDK's for random creators, seeds and names", () => {
  const creators = fc.uint8Array({ minLength: 32, maxLength: 32 });
  const names = fc.string({ unit: "grapheme" });
  const property = fc.property(creators, fc.uint8Array(), names, names, (bytes, seed, collection, name) => {
    const creator = new official.AccountAddress(bytes);
    expect(resourceAccountAddress(bytes, seed)).toBe(theirs(official.createResourceAddress(creator, seed)));
    expect(namedObjectAddress(bytes, seed)).toBe(theirs(official.createObjectAddress(creator, seed)));
    expect(userDerivedObjectAddress(bytes, PROBE)).toBe(
      theirs(official.createUserDerivedObjectAddress(creator, official.AccountAddress.from(PROBE))),
    );
    expect(namedTokenAddress(bytes, collection, name)).toBe(
      theirs(official.createTokenAddress(creator, collection, name)),
    );
  });
  fc.assert(property, { seed: 3, numRuns: 50 });
});

test("a GUID object hashes its number first", () => {
  const input = Buffer.from(`0200000000000400${PROBE.slice(2)}fd`, "hex");
  expect(guidObjectAddress(PROBE, 2n ** 50n + 2n)).toBe(`0x${createHash("sha3-256").update(input).digest("hex")}`);
});

test("a text seed is refused, since it could mean hex or UTF-8", () => {
  expect(() => namedObjectAddress(PROBE, "silver")).toThrow(/utf8\(text\)/);
});
