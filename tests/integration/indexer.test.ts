import { balanceChanges, generateAccount, transfer, transferMany } from "aptos-sdk";
import * as indexer from "aptos-sdk/indexer";
import { beforeEach, expect, test } from "vitest";
import { MAKERS, SAMPLES } from "../indexer/samples.js";
import { collect } from "../support/collect.js";
import { aptos, clientOptions, fundedAccount, testNode } from "./setup.js";

// A local network runs an indexer only on request, so its usual port is not assumed.
const hasIndexer =
  !testNode && (clientOptions.indexerUrl || (clientOptions.network && clientOptions.network !== "local"));
const waitMs = 50_000;

beforeEach((context) => {
  context.skip(!hasIndexer, "no indexer; set APTOS_INDEXER_URL, or APTOS_NETWORK to a hosted network");
});

test.each(Object.entries(SAMPLES))("the indexer takes %s", async (name, filters) => {
  for (const filter of filters) {
    expect(await indexer.getRows(aptos, MAKERS[name](filter), { limit: 1 })).toEqual([]);
  }
});

test("a balance is there once the indexer has the receipt", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const receipt = await aptos.send(alice, transfer({ to: bob.address, amount: 1234n }));
  const query = indexer.balanceQuery({ owner: bob, asset: "0xa" });
  expect(await indexer.getRows(aptos, query, { minVersion: receipt, waitMs })).toMatchObject([
    { owner_address: bob.address, amount: 1234n, is_primary: true },
  ]);
  expect(await indexer.countRows(aptos, indexer.balancesQuery({ owner: bob }))).toBe(1);
  const text =
    "query ($owner: String) { rows: current_fungible_asset_balances(where: { owner_address: { _eq: $owner } }) { amount } }";
  expect(`${(await indexer.queryIndexer(aptos, text, { owner: bob })).rows[0].amount}`).toBe("1234");
});

test("an account's history agrees with its receipts and adds up to its balance, past 100 rows", async () => {
  const [alice, bob] = await Promise.all([fundedAccount(), fundedAccount()]);
  const payments = Array.from({ length: 120 }, () => ({ to: bob.address, amount: 1n }));
  await aptos.send(alice, transferMany({ payments }));
  const receipt = await aptos.send(bob, transfer({ to: alice.address, amount: 5n }), { feePayer: alice });

  for (const { address } of [alice, bob]) {
    const history = await collect(indexer.accountHistory(aptos, address, { minVersion: receipt, waitMs }));
    expect(history.reduce((total, { amount }) => total + amount, 0n)).toBe(await aptos.getBalance(address));
    const latest = history.filter(({ version }) => version === receipt.version);
    expect(latest).toMatchObject(balanceChanges(receipt).filter(({ owner }) => owner === address));
    expect(Math.abs(latest[0].timestamp.getTime() - Number(receipt.timestamp / 1000n))).toBeLessThan(1000);
  }
});
