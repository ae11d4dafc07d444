import { createPool, memoryJournal, parseApt, sendAll } from "aptos-sdk";
import { expect, test } from "vitest";
import { createWorld, failureOf, MAX_GAS, range } from "./world.js";

function setUp() {
  const world = createWorld(memoryJournal());
  const source = { taken: 0, closed: false };
  function* endless() {
    try {
      for (;;) {
        source.taken++;
        yield world.pay(1n);
      }
    } finally {
      source.closed = true;
    }
  }
  const results = [];
  const run = (items, options) =>
    sendAll(world.client(), world.alice, items, { maxGas: MAX_GAS, onResult: (r) => results.push(r), ...options });
  return { ...world, source, endless, results, run };
}

test("reports each result with the progress, and goes on after failures", async () => {
  const { run, pay, paid } = setUp();
  const items = [pay(1n), pay(-1n), null, pay(parseApt("500")), { payload: pay(2n), gasPrice: 150, row: 5 }];
  const reports = [];
  const total = await run(items, {
    concurrency: 1,
    onResult: (result, progress) => reports.push({ ...result, progress }),
  });
  expect(reports).toMatchObject([
    { index: 0, receipt: { gasPrice: 100n }, progress: { succeeded: 1, failed: 0, pending: 0 } },
    { index: 1, error: { name: "AptosError" } },
    { index: 2, error: { code: "invalid_argument" } },
    { index: 3, error: { outcome: "failed" }, progress: { succeeded: 1, failed: 3 } },
    { index: 4, item: { row: 5 }, receipt: { gasPrice: 150n, maxGas: BigInt(MAX_GAS) } },
  ]);
  expect([total, paid()]).toEqual([{ succeeded: 2, failed: 3, pending: 0 }, 3n]);
});

test("keeps the source's order, and takes no more than concurrency ahead of a slow reader", async () => {
  const { run, pay } = setUp();
  let [taken, reported, mostAhead] = [0, 0, 0];
  async function* items() {
    for (; taken < 60; yield pay(1n)) mostAhead = Math.max(mostAhead, ++taken - reported);
  }
  async function onResult({ index, receipt }) {
    expect(Number(receipt.sequenceNumber)).toBe(index);
    await new Promise(setImmediate);
    reported++;
  }
  await run(items(), { concurrency: 15, onResult });
  expect([mostAhead, reported]).toEqual([15, 60]);
});

test("reports while the source waits for input, and stops without it", async () => {
  const { run, pay, paid } = setUp();
  const controller = new AbortController();
  async function* items() {
    yield pay(1n);
    await new Promise(() => {});
  }
  const error = await failureOf(run(items(), { signal: controller.signal, onResult: () => controller.abort() }));
  expect([error.code, paid()]).toEqual(["aborted", 1n]);
});

test.each(["abort", "throw"])("reports every started call after an early exit by %s", async (how) => {
  const { run, endless, source, paid } = setUp();
  const controller = new AbortController();
  let reported = 0;
  function onResult({ receipt }) {
    if (receipt) reported++;
    if (how === "throw") throw new Error(`Enough after ${reported}`);
    controller.abort();
  }
  const error = await failureOf(run(endless(), { concurrency: 20, signal: controller.signal, onResult }));
  expect(error.message).toBe(how === "throw" ? "Enough after 1" : "The call was aborted");
  expect([source, reported, paid()]).toEqual([{ taken: 20, closed: true }, 20, 20n]);
});

test("reports every started call before it throws the source's error", async () => {
  const { run, pay, results } = setUp();
  function* items() {
    yield* [pay(1n), pay(2n)];
    throw new Error("Row 3 is malformed");
  }
  await expect(run(items())).rejects.toThrow("Row 3 is malformed");
  expect(results.map(({ receipt }) => receipt.success)).toEqual([true, true]);
});

test("takes nothing from an empty source or after an abort", async () => {
  const { run, endless, source } = setUp();
  expect(await run([])).toEqual({ succeeded: 0, failed: 0, pending: 0 });
  await expect(run(endless(), { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "aborted" });
  expect(source.taken).toBe(0);
});

test("sends through a pool, and pays nothing more when it is run again with the same keys", async () => {
  const { client, alice, funded, pay, paid } = setUp();
  const members = [alice, funded()];
  const items = range(20).map((i) => ({ payload: pay(1n), idempotencyKey: `k${i}` }));
  const senders = new Set();
  for (const order of [members, members.toReversed()]) {
    const aptos = client();
    const onResult = ({ receipt }) => senders.add(receipt.sender);
    expect((await sendAll(aptos, createPool(aptos, order), items, { onResult })).succeeded).toBe(20);
  }
  expect([senders.size, paid()]).toEqual([2, 20n]);
});

test("refuses bad input before it sends anything", async () => {
  const { run, client, alice, pay, paid } = setUp();
  const items = [pay(1n)];
  await expect(run(pay(1n))).rejects.toThrow(/an iterable/);
  await expect(run("text")).rejects.toThrow(/an iterable/);
  await expect(run(items, { concurrency: 0 })).rejects.toThrow(/concurrency/);
  await expect(run(items, { idempotencyKey: "k" })).rejects.toThrow("idempotencyKey belongs on each item");
  await expect(sendAll(client(), alice, items)).rejects.toThrow(/onResult/);
  await expect(sendAll(client(), alice.address, items, { onResult() {} })).rejects.toThrow(/a signer/);
  expect(paid()).toBe(0n);
});
