import { writeFileSync } from "node:fs";
import { createClient, generateAccount, generateMnemonic, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { hasPostgres, startPostgres } from "../node/journal/postgres-server.js";
import { bundle, run, temporaryPaths } from "../node/journal/processes.js";
import { needServer } from "../node/journal/servers.js";
import { SUBMITS } from "../sending/world.js";
import { scratchFile } from "../support/folders.js";
import { codeBlocks } from "./markdown.js";

const node = createTestNode();
const outside = createClient({ network: "local", fetch: node.fetch });
const wallet = generateAccount();
const printed = [];
const phrase = generateMnemonic();
let server;
let exchange;

const newPath = temporaryPaths();
const [{ code }] = codeBlocks("docs/guides/exchanges.md");
const runProgram = () => import(scratchFile(code, "exchange.ts"));

/** Runs the page's program once. The tests go on with its functions. */
beforeEach(async (context) => {
  needServer(context, hasPostgres, "PostgreSQL");
  if (server) return;
  server = await startPostgres();
  node.fund(wallet, parseApt("100"));
  vi.stubEnv("DATABASE_URL", server.url);
  vi.stubEnv("EXCHANGE_PHRASE", phrase);
  vi.stubGlobal("fetch", node.fetch);
  for (const method of ["log", "error"]) vi.spyOn(console, method).mockImplementation((line) => printed.push(line));
  process.argv[2] = "demo";
  exchange = await runProgram();
  process.argv.length = 2;
  await exchange.jobs.start();
});

afterAll(async () => {
  await exchange?.jobs.stop();
  await exchange?.pool.end();
  await server?.remove();
});

const FEE = parseApt("0.02");
const rowsOf = async (sql) => (await exchange.pool.query(sql)).rows;
const balanceOf = async (id) => BigInt((await rowsOf(`SELECT balance FROM customers WHERE id = ${id}`))[0].balance);
const twice = (step) => Promise.all([step(), step()]);

async function credit(customer, amount) {
  const to = await exchange.depositAddress(customer);
  const { version } = await outside.send(wallet, transfer({ to, amount }));
  await exchange.creditDeposits(version);
}

test("the program credits a deposit, sweeps it and pays a withdrawal", async () => {
  expect(printed).toEqual([[{ id: 1, balance: "148000000" }]]);
  const [{ recipient, state, hash }] = await rowsOf("SELECT * FROM withdrawals");
  expect([state, hash]).toEqual(["paid", node.committed(exchange.hotWallet)[0].hash]);
  const depositFee = node.committed(recipient)[0].fee;
  expect(node.getBalance(recipient)).toBe(parseApt("3.5") - depositFee);
  expect(node.getBalance(await exchange.depositAddress(1))).toBe(0n);
});

test("two followers that start over credit each deposit once, and no token that is only named APT", async () => {
  const to = await exchange.depositAddress(2);
  const asset = node.createAsset({ symbol: "APT" });
  node.fund(wallet, 7n, asset);
  await outside.send(wallet, transfer({ to, amount: 7n, asset }));
  await outside.send(wallet, transfer({ to, amount: parseApt("1") }));
  const { version } = await outside.send(wallet, transfer({ to, amount: 5n }));
  await twice(() => exchange.creditDeposits(version));
  await rowsOf("UPDATE follower SET position = '0'");
  await exchange.creditDeposits(version);
  expect([await balanceOf(1), await balanceOf(2)]).toEqual([parseApt("1.48"), parseApt("1") + 5n]);
  await twice(exchange.sweepDeposits);
  expect(node.getBalance(to)).toBe(5n);
});

test("a withdrawal is paid once, through a repeated request, a lost reply and a lost update", async () => {
  const { address } = generateAccount();
  await credit(3, 100n + FEE);
  await twice(() => exchange.requestWithdrawal("w", 3, address, 60n));
  await expect(exchange.requestWithdrawal("too much", 3, address, 40n)).rejects.toThrow(/balance_check/);
  await expect(exchange.requestWithdrawal("w", 3, address, 61n)).rejects.toThrow(/another withdrawal/);
  await expect(exchange.requestWithdrawal("ethereum", 3, address.slice(0, 42), 1n)).rejects.toThrow(/Ethereum/);
  await expect(exchange.requestWithdrawal("cut off", 3, address.slice(0, -1), 1n)).rejects.toThrow(/cut off/);
  node.inject("lose-reply", { on: SUBMITS });
  expect(await rowsOf("SELECT data FROM pgboss.job WHERE data->>'id' <> 'first'")).toEqual([{ data: { id: "w" } }]);
  await twice(() => exchange.payWithdrawal("w"));
  await rowsOf("UPDATE withdrawals SET state = 'requested' WHERE id = 'w'");
  await exchange.payWithdrawal("w");
  expect([node.getBalance(address), await balanceOf(3)]).toEqual([60n, 40n]);
});

test("a withdrawal waits while the hot wallet is short, and is refunded once if it fails on the chain", async () => {
  const { address } = generateAccount();
  const { hotWallet, payWithdrawal } = exchange;
  await credit(4, parseApt("10") + FEE);
  await exchange.requestWithdrawal("large", 4, address, parseApt("10"));
  await expect(payWithdrawal("large")).rejects.toMatchObject({ outcome: "rejected" });
  expect([await balanceOf(4), printed.at(-1)]).toEqual([0n, expect.stringContaining("Withdrawal large waits")]);

  await exchange.sweepDeposits();
  const drain = () => outside.send(hotWallet, transfer({ to: wallet, amount: parseApt("10") }));
  node.inject((_, handle) => drain().then(() => handle()), { on: SUBMITS });
  await payWithdrawal("large");
  await payWithdrawal("large");
  expect([await balanceOf(4), node.getBalance(address)]).toEqual([parseApt("10"), 0n]);
});

test("a cancelled withdrawal is refunded once and never paid, and one that has paid is not refunded", async () => {
  const { address } = generateAccount();
  await credit(6, 30n + 2n * FEE);
  await exchange.requestWithdrawal("cancelled", 6, address, 10n);
  await exchange.requestWithdrawal("too late", 6, address, 20n);
  await exchange.cancelWithdrawal("cancelled");
  await exchange.payWithdrawal("too late");
  // As if both processes had died before their updates.
  await rowsOf("UPDATE withdrawals SET state = 'requested' WHERE customer = 6");
  await rowsOf("UPDATE customers SET balance = 0 WHERE id = 6");
  await twice(() => exchange.payWithdrawal("cancelled"));
  await exchange.cancelWithdrawal("too late");
  await expect(exchange.cancelWithdrawal("misspelt")).rejects.toThrow("No withdrawal");
  expect([node.getBalance(address), await balanceOf(6)]).toEqual([20n, 10n]);
});

test("two worker processes pay each withdrawal once, though one is killed with its payments under way", async () => {
  const recipients = Array.from({ length: 40 }, () => generateAccount().address);
  node.fund(exchange.hotWallet, parseApt("10"));
  await credit(7, 40n * (FEE + 5n));
  for (const [i, to] of recipients.entries()) await exchange.requestWithdrawal(`job ${i}`, 7, to, 5n);

  const { url, close } = await node.listen();
  onTestFinished(close);
  vi.stubEnv("APTOS_URL", url);
  const source = newPath("exchange.ts");
  writeFileSync(source, code);
  const script = await bundle(source, newPath);
  const waiting = () => rowsOf("SELECT id FROM withdrawals WHERE customer = 7 AND state = 'requested'");
  const paid = () => recipients.filter((to) => node.getBalance(to));

  // The first worker's first submission reaches the node, and the reply is held back until the worker is dead.
  const victim = run(script, "worker");
  node.inject((_, handle) => handle().finally(() => victim.ended), { on: SUBMITS });
  await expect.poll(() => paid().length, { timeout: 30_000 }).toBeGreaterThan(0);
  const survivor = run(script, "worker");
  await expect
    .poll(() => rowsOf("SELECT FROM pgboss.job WHERE state = 'created'").then(({ length }) => length), {
      timeout: 30_000,
    })
    .toBeLessThan(30);
  victim.kill();
  await victim.ended;

  // The queue takes a dead worker's jobs back after minutes. Here they pass at once.
  async function retryLostJobs() {
    await rowsOf("UPDATE pgboss.job SET started_on = started_on - interval '1 hour', start_after = now()");
    await exchange.jobs.expire();
    return waiting();
  }
  await expect.poll(retryLostJobs, { timeout: 40_000, interval: 1000 }).toEqual([]);
  survivor.child.kill("SIGTERM");
  expect((await survivor.ended).code).toBe(0);
  expect(await rowsOf("SELECT FROM pgboss.job WHERE retry_count > 0")).not.toEqual([]);
  expect(recipients.map((to) => node.getBalance(to))).toEqual(recipients.map(() => 5n));
  expect(await balanceOf(7)).toBe(0n);
}, 120_000);

test("no address is given out that the books do not watch, as after a change of phrase", async () => {
  await rowsOf(`INSERT INTO customers VALUES (5, '${generateAccount().address}')`);
  const before = node.getBalance(wallet);
  const error = await credit(5, 100n).catch((error) => error);
  expect([node.getBalance(wallet), await balanceOf(5)]).toEqual([before, 0n]);
  expect(error.message).toContain("EXCHANGE_PHRASE");
});

test.each([
  ["no phrase", undefined, "Set DATABASE_URL and EXCHANGE_PHRASE"],
  ["another phrase", generateMnemonic(), "another EXCHANGE_PHRASE"],
])("a server with %s does not start", async (_, given, message) => {
  const customers = await rowsOf("SELECT * FROM customers ORDER BY id");
  vi.stubEnv("DATABASE_URL", server.url);
  vi.stubEnv("EXCHANGE_PHRASE", given);
  vi.stubGlobal("fetch", node.fetch);
  const sent = node.committed().length;
  await expect(runProgram()).rejects.toThrow(message);
  expect([node.committed().length, await rowsOf("SELECT * FROM customers ORDER BY id")]).toEqual([sent, customers]);
});
