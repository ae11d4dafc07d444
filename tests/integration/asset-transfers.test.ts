import { generateAccount, transfer, transferMany } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { PROBE } from "../support/recordings.js";
import { aptos, fundedAccount, publishedProbe, testNode } from "./setup.js";

const GOLD = `${PROBE}::money::Gold`;
/** Above 2^53, where a JSON number would be rounded. */
const LARGE = 9_007_199_254_740_993n;

if (testNode) testNode.createAsset({ symbol: "GLD", coinType: GOLD });
const testSilver = testNode?.createAsset({ symbol: "SLV" });

/** Gives an account some of the probe package's coin or fungible asset, and tells the asset's name for a transfer. */
async function mint(metal, to, amount) {
  if (testNode) {
    const asset = metal === "gold" ? GOLD : testSilver;
    testNode.fund(to, amount, asset);
    return asset;
  }
  const money = `${await publishedProbe()}::money`;
  await aptos.send(to, { function: `${money}::mint_${metal}`, args: [to, amount] });
  return metal === "gold" ? GOLD : (await aptos.view({ function: `${money}::silver` }))[0];
}

describe.each([
  ["a coin", "gold"],
  ["a fungible asset", "silver"],
])("%s", (_, metal) => {
  test("is sent to one and to many, exactly", async () => {
    const [alice, bob, carol] = [await fundedAccount(), generateAccount(), generateAccount()];
    const asset = await mint(metal, alice, LARGE + 10n);
    await aptos.send(alice, transfer({ to: bob, amount: LARGE - 2n, asset }));
    const payments = [bob, carol].map((to) => ({ to, amount: 2n }));
    await aptos.send(alice, transferMany({ payments, asset }));

    expect(await Promise.all([alice, bob, carol].map((owner) => aptos.getBalance(owner, asset)))).toEqual([
      8n,
      LARGE,
      2n,
    ]);
    expect(await aptos.getBalance(bob)).toBe(0n);
  });

  test("cannot be overdrawn", async () => {
    const alice = await fundedAccount();
    const asset = await mint(metal, alice, 1n);
    await expect(aptos.send(alice, transfer({ to: generateAccount(), amount: 2n, asset }))).rejects.toMatchObject({
      outcome: "rejected",
      abort: { reason: "EINSUFFICIENT_BALANCE" },
    });
  });
});

test("APT is one balance, whether named by its coin type or by its asset", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  await aptos.send(alice, transfer({ to: bob, amount: 200n, asset: "0xa" }));
  await aptos.send(alice, transfer({ to: bob, amount: 300n, asset: "0x1::aptos_coin::AptosCoin" }));
  expect([await aptos.getBalance(bob, "0xa"), await aptos.getBalance(bob, "0x1::aptos_coin::AptosCoin")]).toEqual([
    500n,
    500n,
  ]);
});

test("an unknown coin has the balance 0", async () => {
  expect(await aptos.getBalance("0x1", "0x1::no::Such")).toBe(0n);
});
