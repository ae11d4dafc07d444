import {
  APT_ASSET,
  APT_COIN,
  getAssetMetadata,
  getAssetSupply,
  getPairedCoinType,
  namedObjectAddress,
  pairedAssetAddress,
  utf8,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { aptos, fundedAccount, needsMoveVm, publishedProbe } from "./setup.js";

test("APT is described alike as a coin and as a fungible asset", async (context) => {
  needsMoveVm(context);
  for (const asset of [APT_COIN, APT_ASSET]) {
    expect(await getAssetMetadata(aptos, asset)).toMatchObject({ symbol: "APT", decimals: 8 });
  }
  expect(await getPairedCoinType(aptos, APT_ASSET)).toBe(APT_COIN);
});

test("a coin's and an asset's metadata are read, and minting shows in their supply", async (context) => {
  needsMoveVm(context);
  const [probe, minter] = [await publishedProbe(), await fundedAccount()];
  const gold = `${probe}::money::Gold`;
  const silver = namedObjectAddress(probe, utf8("silver"));
  expect(await getAssetMetadata(aptos, gold)).toMatchObject({ name: "Gold", symbol: "GLD", decimals: 6 });
  expect(await getAssetMetadata(aptos, silver)).toMatchObject({ name: "Silver", symbol: "SLV", decimals: 2 });

  for (const [asset, mint] of [
    [gold, "mint_gold"],
    [silver, "mint_silver"],
  ]) {
    const { version } = await aptos.send(minter, { function: `${probe}::money::${mint}`, args: [minter, 5] });
    // Others mint too, so the supply is read on both sides of this one transaction.
    const supplyAt = (ledgerVersion) => getAssetSupply(aptos, asset, { ledgerVersion });
    expect((await supplyAt(version)) - (await supplyAt(version - 1n))).toBe(5n);
  }
  expect(await getPairedCoinType(aptos, pairedAssetAddress(gold))).toBe(gold);
  expect(await getPairedCoinType(aptos, silver)).toBeNull();
  await expect(getAssetMetadata(aptos, minter)).rejects.toMatchObject({ code: "not_found" });
});
