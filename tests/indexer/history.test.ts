import { accountHistory } from "aptos-sdk/indexer";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { PROBE, step } from "../support/recordings.js";
import { longOf, rowOf, startIndexer } from "./hasura.js";
import { LONG, SHORT } from "./samples.js";

const APT = "0x1::aptos_coin::AptosCoin";
const GOLD = `0x${PROBE.slice(4)}::money::Gold`;
const GOLD_ASSET = step("assets", "balance of gold by its paired asset").request.path.split("/").at(-1);
const OTHER = longOf(99);
const base = rowOf("fungible_asset_activities", {
  asset_type: longOf(10),
  gas_fee_payer_address: null,
  storage_refund_amount: 0,
});

const moved = (transaction_version, event_index, type, amount, rest) => ({
  ...base,
  transaction_version,
  event_index,
  type: `0x1::${type}`,
  amount,
  ...rest,
});
const fee = (version, amount, rest) =>
  moved(version, -1, "aptos_coin::GasFeeEvent", amount, { asset_type: APT, is_gas_fee: true, ...rest });

const ACTIVITIES = [
  fee(1, 700, { owner_address: OTHER }),
  moved(1, 0, "coin::WithdrawEvent", 5000, { asset_type: APT, owner_address: OTHER }),
  moved(1, 1, "coin::DepositEvent", 5000, { asset_type: APT }),
  fee(2, 600),
  moved(2, 0, "fungible_asset::Withdraw", 1),
  moved(2, 2, "fungible_asset::Withdraw", 2),
  moved(2, 3, "fungible_asset::Deposit", 3, { owner_address: OTHER }),
  fee(3, 500, { gas_fee_payer_address: OTHER }),
  moved(3, 0, "coin::CoinDeposit", 9007199254740993n, { asset_type: GOLD }),
  fee(4, 400, { owner_address: OTHER, gas_fee_payer_address: LONG }),
  fee(5, 300, { is_transaction_success: false }),
  fee(6, 200, { storage_refund_amount: 900 }),
  moved(6, 0, "fungible_asset::Frozen", null),
  moved(7, 0, "fungible_asset::Withdraw", 3, { asset_type: GOLD_ASSET }),
  moved(7, 1, "fungible_asset::Deposit", 8, { asset_type: null }),
];

async function history(activities, options) {
  const { client } = await startIndexer({ fungible_asset_activities: activities });
  return collect(accountHistory(client, SHORT, options));
}
const brief = (entries) =>
  entries.map(({ version, asset, amount, isGasFee }) => [Number(version), asset, amount, isGasFee]);

test("it has incoming transfers, sponsored fees and refunds, with signs", async () => {
  const entries = await history(ACTIVITIES, { oldestFirst: true });
  expect(brief(entries)).toEqual([
    [1, "0xa", 5000n, false],
    [2, "0xa", -3n, false],
    [2, "0xa", -600n, true],
    [3, GOLD_ASSET, 9007199254740993n, false],
    [4, "0xa", -400n, true],
    [5, "0xa", -300n, true],
    [6, "0xa", 700n, true],
    [7, GOLD_ASSET, -3n, false],
    [7, null, 8n, false],
  ]);
  expect(entries[5]).toMatchObject({
    owner: LONG,
    success: false,
    function: "text",
    timestamp: new Date("2024-04-17T02:14:25.687Z"),
  });
});

test.each([GOLD, GOLD_ASSET])("one asset's history has its rows of both forms: %s", async (asset) => {
  expect(brief(await history(ACTIVITIES, { asset }))).toEqual([
    [7, GOLD_ASSET, -3n, false],
    [3, GOLD_ASSET, 9007199254740993n, false],
  ]);
});

test("a range of versions includes both ends", async () => {
  const entries = await history(ACTIVITIES, { asset: "0xa", fromVersion: 2, toVersion: 4n });
  expect(entries.map(({ amount }) => amount)).toEqual([-400n, -3n, -600n]);
});

test("a transaction that spans pages is one entry", async () => {
  const airdrop = Array.from({ length: 250 }, (_, i) => moved(1, i, "fungible_asset::Withdraw", 2));
  expect(brief(await history(airdrop))).toEqual([[1, "0xa", -500n, false]]);
});

const withdrawn = (index, amount, rest) => moved(1, index, "fungible_asset::Withdraw", amount, rest);
const deposited = (index, amount, rest) => moved(1, index, "fungible_asset::Deposit", amount, rest);
const TODAY = { transaction_timestamp: "2026-01-15T00:00:00" };

test.each([
  ["a fee", [fee(1, 700), withdrawn(0, 9000), withdrawn(2, 700)], -9700n],
  ["a sponsor's fee", [fee(1, 700, { owner_address: OTHER, gas_fee_payer_address: LONG }), withdrawn(0, 700)], -700n],
  ["a net refund", [fee(1, 700, { storage_refund_amount: 1000 }), deposited(0, 300)], 300n],
  ["the rest of a fee that a CoinStore began to pay", [fee(1, 700), withdrawn(0, 300)], -700n],
  ["a small payment", [fee(1, 700), withdrawn(0, 300), deposited(1, 300, { owner_address: OTHER })], -1000n],
  ["a withdrawal of today that equals the fee", [fee(1, 700, TODAY), withdrawn(0, 700, TODAY)], -1400n],
])("the rows of %s count once", async (_, activities, total) => {
  for (const oldestFirst of [false, true]) {
    const entries = await history(activities, { oldestFirst });
    expect(entries.reduce((sum, { amount }) => sum + amount, 0n)).toBe(total);
  }
});

test("an asset under another name is an error", async () => {
  await expect(history([], { coinType: GOLD })).rejects.toThrow("Use asset");
});

test("an amount whose direction is unknown is not guessed", async () => {
  await expect(history([moved(8, 0, "fungible_asset::Seize", 1)])).rejects.toThrow("Seize at version 8");
});
