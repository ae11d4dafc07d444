import { createClient, generateAccount, generateMnemonic, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { afterAll, beforeEach, expect, test, vi } from "vitest";
import { hasPostgres, startPostgres } from "../node/journal/postgres-server.js";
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

const runProgram = () => import(scratchFile(codeBlocks("docs/guides/exchanges.md")[0].code, "exchange.ts"));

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
  exchange = await runProgram();
});

afterAll(async () => {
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
  await expect(exchange.requestWithdrawal("ethereum", 3, address.slice(0, 42), 1n)).rejects.toThrow(/Aptos address/);
  await expect(exchange.requestWithdrawal("cut off", 3, address.slice(0, -1), 1n)).rejects.toThrow(/cut off/);
  node.inject("lose-reply", { on: SUBMITS });
  await twice(exchange.payWithdrawals);
  await rowsOf("UPDATE withdrawals SET state = 'requested' WHERE id = 'w'");
  await exchange.payWithdrawals();
  expect([node.getBalance(address), await balanceOf(3)]).toEqual([60n, 40n]);
});

test("a withdrawal waits while the hot wallet is short, and is refunded once if it fails on the chain", async () => {
  const { address } = generateAccount();
  const { hotWallet, payWithdrawals } = exchange;
  await credit(4, parseApt("10") + FEE);
  await exchange.requestWithdrawal("large", 4, address, parseApt("10"));
  await payWithdrawals();
  expect([await balanceOf(4), printed.at(-1)]).toEqual([0n, expect.stringContaining("Withdrawal large waits")]);

  await exchange.sweepDeposits();
  const drain = () => outside.send(hotWallet, transfer({ to: wallet, amount: parseApt("10") }));
  node.inject((_, handle) => drain().then(() => handle()), { on: SUBMITS });
  await payWithdrawals();
  await payWithdrawals();
  expect([await balanceOf(4), node.getBalance(address)]).toEqual([parseApt("10"), 0n]);
});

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
