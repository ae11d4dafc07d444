import { createClient, encodeTransaction, transfer } from "aptos-sdk";
import { expect, test } from "vitest";
import { settle, useFakeTime } from "../support/fake-time.js";
import { setUp } from "./support.js";

useFakeTime();

test.each([
  ["lose-request", { code: "network_error" }, 0n],
  ["lose-reply", { code: "network_error" }, 1n],
  [{ status: 429 }, { code: "rate_limited", detail: expect.stringContaining("rate limit exceeded") }, 0n],
  [{ status: 502, body: "<html>" }, { status: 502, body: "<html>" }, 0n],
  [{ status: 500, body: { error_code: "internal_error" }, handled: true }, { error_code: "internal_error" }, 1n],
])("the fault %j strikes one submission", async (fault, error, paid) => {
  const { node, aptos, bob, signed } = setUp();
  const body = encodeTransaction(await signed());
  node.inject(fault, { on: "submitTransaction" });
  expect(await aptos.getBalance(bob)).toBe(0n);
  await expect(aptos.rest.submitTransaction({ body })).rejects.toMatchObject(error);
  expect(await aptos.getBalance(bob)).toBe(paid);
  await aptos.rest.submitTransaction({ body: encodeTransaction(await signed({ sequenceNumber: paid })) });
  expect(node.getBalance(bob)).toBe(paid + 1n);
});

test("a send whose reply is lost pays once", async () => {
  const { node, alice, bob } = setUp();
  node.inject("lose-reply", { on: ["submitTransaction", "submitBatchTransactions"] });
  const aptos = createClient({ network: "local", fetch: node.fetch });
  expect(await settle(aptos.send(alice, transfer({ to: bob, amount: 7n })))).toMatchObject({ success: true });
  expect(node.getBalance(bob)).toBe(7n);
});

test("faults strike in the order given, so many times, where their condition holds, until taken back", async () => {
  const { node, get } = setUp();
  node.inject({ status: 429, headers: { "retry-after": "2" } }, { times: 2 });
  const heal = node.inject(
    { status: 503 },
    { times: Number.POSITIVE_INFINITY, when: ({ url }) => url.pathname === "/v1" },
  );
  expect((await get("")).headers.get("retry-after")).toBe("2");
  const statuses = [];
  for (const path of ["", "", "/-/healthy", ""]) statuses.push((await get(path)).status);
  expect(statuses).toEqual([429, 503, 200, 503]);
  heal();
  expect((await get("")).status).toBe(200);
});

test("a delayed request sees the chain as it is on arrival", async () => {
  const { node, aptos, bob } = setUp();
  node.inject({ delayMs: 3000 });
  const start = Date.now();
  const balance = aptos.getBalance(bob);
  node.fund(bob, 9n);
  expect([await settle(balance), Date.now() - start]).toEqual([9n, 3000]);
});

test("a function can rewrite the node's reply", async () => {
  const { node, aptos } = setUp();
  node.inject(async (_, handle) => Response.json({ ...(await (await handle()).json()), epoch: "99" }));
  expect(await aptos.rest.getLedgerInfo()).toMatchObject({ epoch: "99", chain_id: 4 });
});

test("a node that lags shows an old chain, and accepts what has long committed", async () => {
  const { node, aptos, alice, bob, signed, submit, get } = setUp({ time: 1000 });
  const laggingAt = node.version;
  const transaction = await signed();
  const committed = await aptos.submit(transaction);
  const [parked] = await submit(5);
  node.advanceTime(30);
  const heal = node.inject({ laggingAt }, { times: Number.POSITIVE_INFINITY });

  expect(await aptos.getBalance(bob)).toBe(0n);
  expect((await aptos.rest.getAccount({ address: alice })).sequence_number).toBe("0");
  expect(await aptos.rest.getAccountTransactions({ address: alice, start: 0 })).toEqual([]);
  expect((await get(`/accounts/0x1?ledger_version=${node.version}`)).status).toBe(404);
  for (const hash of [committed.hash, parked]) {
    const { status, headers } = await get(`/transactions/wait_by_hash/${hash}`);
    expect([status, headers.get("x-aptos-ledger-version")]).toEqual([404, `${laggingAt}`]);
    expect(Math.floor(Number(headers.get("x-aptos-ledger-timestampusec")) / 1e6)).toBe(1000);
  }
  expect((await aptos.rest.submitTransaction({ body: encodeTransaction(transaction) })).hash).toBe(committed.hash);
  heal();
  expect(await aptos.getBalance(bob)).toBe(1n);
});
