import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { parse } from "csv-parse/sync";
import { expect, onTestFinished, test } from "vitest";
import { rowOf, startIndexer } from "../indexer/hasura.js";
import { scratchFile, scratchFolder } from "../support/folders.js";
import { cli } from "./terminal.js";

const DAY = 86_400;
const rowsOf = (text, options) => parse(text, { columns: true, bom: true, ...options });

/** Alice gets 10 APT at noon on November 30, is busy on December 1, and gets 1 APT on each of the next two days. */
async function createBooks() {
  const node = createTestNode({ time: Date.UTC(2026, 10, 30, 12) / 1000 });
  const aptos = createClient({ network: "local", fetch: node.fetch });
  const [alice, bob] = [generateAccount(), generateAccount()];
  const token = node.createAsset({ symbol: '=1+1,"@x"', decimals: 2 });
  node.fund(bob, parseApt("100"));
  node.fund(bob, 500n, token);
  const pay = (from, to, apt, options) => aptos.send(from, transfer({ to, amount: parseApt(apt) }), options);
  await pay(bob, alice, "10");
  node.advanceTime(DAY);
  const receipts = [
    await pay(alice, bob, "2.5"),
    await pay(bob, alice, "0.00000001"),
    await pay(alice, bob, "1000", { maxGas: 20_000 }).catch((error) => error.receipt),
    await aptos.send(bob, transfer({ to: alice, amount: 125n, asset: token }), { feePayer: alice }),
  ];
  const closing = node.getBalance(alice);
  for (const _ of [2, 3]) {
    node.advanceTime(DAY);
    await pay(bob, alice, "1");
  }
  const { url, close } = await node.listen();
  onTestFinished(close);
  const run = (...args) => cli(["statement", alice.address, "--network", url, ...args]);
  return { node, alice, bob, token, receipts, closing, run };
}

const DECEMBER_1 = ["--from", "2026-12-01", "--to", "2026-12-01"];

test("lists a day's movements and fees between the chain's balances, and the next day opens where it closed", async () => {
  const { node, alice, receipts, closing, run } = await createBooks();
  const { status, out, err } = await run(...DECEMBER_1);
  const rows = rowsOf(out);
  const units = (cell) => (cell ? parseApt(cell) : 0n);
  expect(rows.map((row) => [row.type, units(row.in), units(row.out), row.hash])).toEqual([
    ["opening", 0n, 0n, ""],
    ["outflow", 0n, 250_000_000n, receipts[0].hash],
    ["fee", 0n, receipts[0].fee, receipts[0].hash],
    ["deposit", 1n, 0n, receipts[1].hash],
    ["fee", 0n, receipts[2].fee, receipts[2].hash],
    ["fee", 0n, receipts[3].fee, receipts[3].hash],
    ["closing", 0n, 0n, ""],
  ]);
  expect(rows[0]).toMatchObject({ time: "2026-12-01T00:00:00.000Z", balance: "10", account: alice.address });
  expect([status, rows[1].balance, ...rows.slice(-2).map((row) => units(row.balance))]).toEqual([
    0,
    "7.5",
    closing,
    closing,
  ]);
  expect(err).toMatch(
    /^Opening 10 APT, in 0.00000001 APT, out 2.5 APT, fees 0.\d+ APT, closing 7.\d+ APT. It adds up.$/,
  );

  const next = JSON.parse((await run("--from", "2026-12-02T01:00+01:00", "--json")).out);
  expect(next.opening).toEqual({ time: rows.at(-1).time, version: rows.at(-1).version, balance: `${closing}` });
  expect([next.movements.length, next.closing.balance]).toEqual([2, `${node.getBalance(alice)}`]);
  const quiet = await run("--from", "2026-12-02T01:00Z", "--to", "2026-12-02T02:00Z");
  expect(rowsOf(quiet.out).map(({ type }) => type)).toEqual(["opening", "closing"]);
});

test("writes a file that a spreadsheet does not run, and overwrites none", async () => {
  const { token, run } = await createBooks();
  const path = join(scratchFolder(), "december.csv");
  expect((await run(...DECEMBER_1, "--asset", token, "--decimal-mark", ",", "--out", path)).status).toBe(0);
  const text = readFileSync(path, "utf8");
  expect(text).toMatch(/^\uFEFFtime;version;.*\r\n/);
  expect(rowsOf(text, { delimiter: ";" }).map((row) => [row.type, row.in, row.balance, row.symbol])).toEqual([
    ["opening", "", "0", `'=1+1,'"@x"`],
    ["deposit", "1,25", "1,25", `'=1+1,'"@x"`],
    ["closing", "", "1,25", `'=1+1,'"@x"`],
  ]);
  const key = scratchFile("a key");
  expect(await run(...DECEMBER_1, "--out", key)).toMatchObject({
    status: 1,
    err: expect.stringContaining("already exists"),
  });
  expect(readFileSync(key, "utf8")).toBe("a key");
});

test("says so, and writes nothing, when the movements do not add up or the period cannot be read", async () => {
  const { node, alice, run } = await createBooks();
  node.fund(alice, 7n);
  node.advanceTime(1);
  const path = join(scratchFolder(), "out.csv");
  const failure = (words) => ({ status: 1, out: "", err: expect.stringMatching(words) });
  expect(await run("--from", "2026-12-02", "--out", path)).toEqual(failure(/does not add up.*But the chain has 9\./));
  expect(existsSync(path)).toBe(false);
  expect(await run("--from", "2026-12-01", "--to", "2026-12-03")).toEqual(failure(/Leave out --to/));
  node.prune();
  expect(await run(...DECEMBER_1)).toEqual(failure(/pruned.*archive node/));
});

test("reads only the transactions that an indexer names, and notices one that it lacks", async () => {
  const { node, alice, receipts, run } = await createBooks();
  const activities = receipts.map(({ version }) =>
    rowOf("fungible_asset_activities", {
      transaction_version: Number(version),
      owner_address: alice.address,
      asset_type: "0x1::aptos_coin::AptosCoin",
      type: "0x1::coin::CoinDeposit",
      is_gas_fee: false,
      amount: 1,
    }),
  );
  const status = rowOf("processor_status", { processor: "fungible_asset_processor", last_success_version: 1000 });
  const { indexerUrl, data } = await startIndexer({
    fungible_asset_activities: activities,
    processor_status: [status],
  });
  const scanned = await run(...DECEMBER_1);
  node.resetRequestCounts();
  expect(await run(...DECEMBER_1, "--indexer", indexerUrl)).toEqual(scanned);
  expect(node.requestCounts().getTransactions).toBe(receipts.length);
  data.fungible_asset_activities.splice(1, 1);
  expect((await run(...DECEMBER_1, "--indexer", indexerUrl)).err).toMatch(/does not add up.*try --scan/);
});

test.each([
  [[], "needs --from"],
  [["--from", "01/12/2026"], "--from takes a day such as"],
  [["--from", "2026-02-30"], "--from takes a day such as"],
  [["--from", "2026-12-01T25:00Z"], "--from takes a day such as"],
  [["--from", "2026-12-01 09:00"], "--from has no time zone"],
  [["--from", "2026-12-02", "--to", "2026-12-01"], "--to must come after --from"],
  [["--from", "2026-12-01", "--asset", ""], "--asset is empty"],
  [["--from", "2026-12-01", "--asset", "USDC"], "Anybody can use any symbol"],
])("%j is a mistake on the command line", async (args, words) => {
  const result = await cli(["statement", "0x1", "--network", "local", ...args]);
  expect(result).toEqual({ status: 2, out: "", err: expect.stringContaining(words) });
});
