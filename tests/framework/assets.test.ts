import { AccountAddress } from "@aptos-labs/ts-sdk";
import { getAssetMetadata, getAssetSupply, getPairedCoinType, pairedAssetAddress, transferMany } from "aptos-sdk";
import { expect, test } from "vitest";
import { PROBE, step } from "../support/recordings.js";
import { aborted, clientOf, refusal, viewReply } from "./support.js";

const GOLD = `${PROBE}::money::Gold`;
const silver = step("assets", "silver's address: as JSON").response.json[0].inner;
const noUris = { iconUri: "", projectUri: "" };

test("a fungible asset's metadata takes one request and no ABI", async () => {
  const client = clientOf("assets");
  expect(await getAssetMetadata(client, silver)).toEqual({ name: "Silver", symbol: "SLV", decimals: 2, ...noUris });
  expect(client.requests).toHaveLength(1);
});

test("the two URIs keep their places", async () => {
  const reply = viewReply(1, (out) => {
    for (const text of ["N", "S", "", "icon", "project"]) out.serializeStr(text);
  });
  const metadata = await getAssetMetadata(clientOf(undefined, { "fungible_asset::metadata": reply }), silver);
  expect(metadata).toEqual({ name: "N", symbol: "S", decimals: 0, iconUri: "icon", projectUri: "project" });
});

test("a coin's metadata and supply are read, exactly", async () => {
  const client = clientOf("assets");
  expect(await getAssetMetadata(client, GOLD)).toEqual({ name: "Gold", symbol: "GLD", decimals: 6, ...noUris });
  expect(await getAssetSupply(client, GOLD)).toBe(2n ** 63n - 1n);
});

test("a fungible asset's supply goes through its hook, and is null when nobody counts", async () => {
  const read = (reply) =>
    getAssetSupply(clientOf(undefined, { "dispatchable_fungible_asset::derived_supply": reply }), silver);
  expect(await read(step("assets", "coin supply: as BCS"))).toBe(2n ** 63n - 1n);
  expect(await read(viewReply(1, (out) => out.serializeBool(false)))).toBeNull();
});

test("a paired asset leads back to its coin type", async () => {
  expect(await getPairedCoinType(clientOf("assets"), pairedAssetAddress(GOLD))).toBe(GOLD);
});

test("a generic coin's type gets full addresses, and an unpaired asset has none", async () => {
  const read = (write) => getPairedCoinType(clientOf(undefined, { "coin::paired_coin": viewReply(1, write) }), silver);
  const generic = await read((out) => {
    out.serializeBool(true);
    out.serialize(AccountAddress.ONE);
    out.serializeStr("pool");
    out.serializeStr(`Share<${GOLD.replace("0x00", "0x")}, u8>`);
  });
  expect(generic).toBe(`0x1::pool::Share<${GOLD}, u8>`);
  expect(await read((out) => out.serializeBool(false))).toBeNull();
});

test("a missing asset or coin is named", async () => {
  const client = clientOf(undefined, { "fungible_asset::metadata": aborted, "coin::supply": aborted });
  await expect(getAssetMetadata(client, PROBE)).rejects.toThrow(refusal("not_found", `no fungible asset at ${PROBE}`));
  await expect(getAssetSupply(client, GOLD)).rejects.toThrow(refusal("not_found", `no coin ${GOLD}`));
});

test("payments that are no array are refused", () => {
  expect(() => transferMany({ payments: { to: "0x1", amount: 1 } })).toThrow(
    refusal("invalid_argument", "an array as payments"),
  );
});
