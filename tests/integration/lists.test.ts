import {
  type Account,
  getBlock,
  iterateAccountTransactions,
  iterateAuxiliaryInfo,
  iterateEvents,
  iterateModules,
  iterateResources,
  iterateTransactionSummaries,
  iterateTransactions,
  type Receipt,
  transfer,
} from "aptos-sdk";
import { beforeAll, expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { aptos, fundedAccount, needsMoveVm, publishedProbe, testNode } from "./setup.js";

const collectAs = async (iterator, pick) => (await collect(iterator)).map(pick);

let account: Account;
let receipts: Receipt[];
beforeAll(async () => {
  account = await fundedAccount();
  receipts = await Promise.all([1, 2, 3].map((amount) => aptos.send(account, transfer({ to: account, amount }))));
});

test("an account's transactions and summaries, in both directions", async () => {
  const hashes = receipts.map(({ hash }) => hash);
  const sent = (options) => collectAs(iterateAccountTransactions(aptos, account, options), ({ hash }) => hash);
  const summaries = (options) =>
    collectAs(iterateTransactionSummaries(aptos, account, options), (one) => one.transaction_hash);
  expect(await sent({ pageSize: 2 })).toEqual(hashes);
  expect(await sent({ pageSize: 2, reverse: true })).toEqual(hashes.toReversed());
  expect(await summaries({ pageSize: 2, start: receipts[0].version })).toEqual(hashes);
  expect(await summaries({ pageSize: 2, reverse: true, limit: 3 })).toEqual(hashes.toReversed());
});

test("a block holds the same transactions as the ledger's list", async () => {
  const block = await getBlock(aptos, { version: receipts[0].version });
  const hashes = block.transactions.map(({ hash }) => hash);
  const range = { start: block.first_version, limit: hashes.length, pageSize: 2 };
  expect(hashes).toContain(receipts[0].hash);
  expect(block.transactions.at(-1).version).toBe(block.last_version);
  expect(await collectAs(iterateTransactions(aptos, range), ({ hash }) => hash)).toEqual(hashes);
  expect((await getBlock(aptos, { height: block.block_height })).block_hash).toBe(block.block_hash);
});

test("auxiliary info is listed by version", async (context) => {
  context.skip(!!testNode, "the test node does not model auxiliary info");
  const list = iterateAuxiliaryInfo(aptos, { start: receipts[0].version, limit: 1 });
  expect(await collectAs(list, ({ version }) => BigInt(version))).toEqual([receipts[0].version]);
});

test("resources, one to a page", async () => {
  const types = await collectAs(iterateResources(aptos, account, { pageSize: 1 }), ({ type }) => type);
  expect(types).toContain("0x1::account::Account");
  expect(types).toEqual((await aptos.rest.getAccountResources({ address: account })).map(({ type }) => type));
});

test("the probe's modules, and a counter's events", async (context) => {
  needsMoveVm(context);
  const probe = await publishedProbe();
  const names = await collectAs(iterateModules(aptos, probe, { pageSize: 2 }), ({ abi }) => abi.name);
  expect(names.sort()).toEqual(["counter", "echo", "money"]);

  const owner = await fundedAccount();
  await aptos.send(owner, { function: `${probe}::counter::open` });
  for (const by of [1, 2, 3]) await aptos.send(owner, { function: `${probe}::counter::add`, args: [by] });
  const events = iterateEvents(aptos, owner, { handle: `${probe}::counter::Counter`, field: "steps" }, { pageSize: 2 });
  expect(await collectAs(events, ({ data }) => data.by)).toEqual(["1", "2", "3"]);
});
