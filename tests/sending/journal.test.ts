import { memoryJournal } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { AptosError } from "../../src/errors.js";
import { createJournal } from "../../src/sending/journal/journal.js";
import { memoryStore } from "../../src/sending/journal/store.js";
import { settle, useFakeTime } from "../support/fake-time.js";
import { testJournalContract } from "./journal-contract.js";
import { createWorld, entriesOf, failureOf, MAX_GAS, range, SUBMITS } from "./world.js";

const KEY = { idempotencyKey: "invoice-1" };

describe("a memory journal", () => testJournalContract(memoryJournal));

test.each(["", " ", "x".repeat(257), "\ud800", 7, null])("refuses the key %j", async (idempotencyKey) => {
  const { client, alice, pay, paid } = createWorld(memoryJournal());
  const aptos = client();
  await expect(aptos.send(alice, pay(1n), { idempotencyKey })).rejects.toThrow(/expected an idempotency key/);
  await aptos.send(alice, pay(2n));
  expect(paid()).toBe(2n);
});

test("refuses to prune without being told what", async () => {
  await expect(memoryJournal().prune()).rejects.toMatchObject({ code: "invalid_argument" });
});

test("a bad argument leaves the key free and the queue running", async () => {
  const { client, alice, pay, paid } = createWorld(memoryJournal());
  const aptos = client();
  await Promise.all([failureOf(aptos.send(alice, pay(-1n), KEY)), aptos.send(alice, pay(2n), KEY)]);
  expect(paid()).toBe(2n);
});

test("calls with and without keys commit in the order made, and all are listed", async () => {
  const journal = memoryJournal();
  const { client, alice, pay } = createWorld(journal);
  const aptos = client();
  const options = (i) => ({ maxGas: MAX_GAS, idempotencyKey: i % 20 ? `k${i}` : undefined });
  const receipts = await Promise.all(range(220).map((i) => aptos.send(alice, pay(1n), options(i))));
  expect(receipts.map(({ sequenceNumber }) => Number(sequenceNumber))).toEqual(range(220));
  expect(await entriesOf(journal)).toHaveLength(209);
});

describe("a store that fails", () => {
  function failingWhen(shouldFail) {
    const store = memoryStore();
    const swap = (key, expected, next) =>
      shouldFail(next) ? Promise.reject(new AptosError("journal_error", "full")) : store.swap(key, expected, next);
    return createJournal({ ...store, swap });
  }

  test("has nothing sent, and strands no later call", async () => {
    const { client, alice, pay, paid } = createWorld(failingWhen((next) => next.key === "k2"));
    const aptos = client();
    const calls = range(5).map((i) => aptos.send(alice, pay(10n ** BigInt(i)), { idempotencyKey: `k${i}` }));
    const results = await Promise.allSettled(calls);
    expect(results[2].reason.code).toBe("journal_error");
    expect(paid()).toBe(11011n);
  });

  test("still gives the receipt that it cannot store, and gives it again from the chain", async () => {
    const { client, alice, pay, paid } = createWorld(failingWhen((next) => next.state === "finished"));
    const receipt = await client().send(alice, pay(5n), KEY);
    expect([await client().send(alice, pay(5n), KEY), paid()]).toEqual([receipt, 5n]);
  });
});

describe("over time", () => {
  useFakeTime();

  test("records the new signing of a call whose first one expired", async () => {
    const journal = memoryJournal();
    const { node, client, alice, pay, paid } = createWorld(journal);
    const recorded = new Set();
    const swallowFirstSigning = async (_, handle) => {
      recorded.add((await journal.get("invoice-1")).hash);
      if (recorded.size > 1) return handle();
      node.advanceTime(10);
      return Response.json({}, { status: 202 });
    };
    node.inject(swallowFirstSigning, { on: SUBMITS, times: Infinity });
    const { hash } = await settle(client().send(alice, pay(5n), KEY));
    expect([[...recorded].indexOf(hash), paid()]).toEqual([1, 5n]);
  });

  test("resends a resumed attempt that is silently dropped", async () => {
    const { node, client, alice, pay, interrupted } = createWorld(memoryJournal());
    const { hash } = await settle(interrupted(pay(5n), KEY));
    node.inject({ status: 202, body: {} }, { on: SUBMITS, times: 3 });
    expect((await settle(client().send(alice, pay(5n), KEY))).hash).toBe(hash);
  });

  test("resumes attempts side by side, so that their order does not matter", async () => {
    const { client, alice, pay, interrupted } = createWorld(memoryJournal());
    const options = (i) => ({ idempotencyKey: `k${i}`, maxGas: MAX_GAS });
    const hashes = [];
    for (const i of [2, 1, 0]) {
      hashes.push((await settle(interrupted(pay(i), { ...options(i), sequenceNumber: i }))).hash);
    }
    const aptos = client();
    const receipts = await settle(Promise.all([2, 1, 0].map((i) => aptos.send(alice, pay(i), options(i)))));
    expect(receipts.map(({ hash }) => hash)).toEqual(hashes);
  });

  test("signs anew when a rival took the open attempt's number", async () => {
    const { client, alice, pay, paid, interrupted } = createWorld(memoryJournal());
    await settle(interrupted(pay(5n), KEY));
    await settle(client().send(alice, pay(100n)));
    expect((await settle(client().send(alice, pay(5n), KEY))).sequenceNumber).toBe(1n);
    expect(paid()).toBe(105n);
  });

  test("pays two equal payouts that a restart would sign into the same bytes", async () => {
    const { node, client, alice, pay, paid, interrupted } = createWorld(memoryJournal());
    const fixed = { maxGas: MAX_GAS, expiresAt: node.time + 600 };
    const { hash } = await settle(interrupted(pay(5n), { ...fixed, idempotencyKey: "a" }));
    const aptos = client();
    const b = await settle(aptos.send(alice, pay(5n), { ...fixed, idempotencyKey: "b" }));
    const a = await settle(aptos.send(alice, pay(5n), { ...fixed, idempotencyKey: "a" }));
    expect([a.hash, b.sequenceNumber, paid()]).toEqual([hash, 1n, 10n]);
  });

  test.each([
    ["the chain stands still", (node) => node.holdBlocks()],
    ["the node refuses every request", (node) => node.inject({ status: 401 }, { times: Infinity })],
    ["the node has pruned it", (node) => [node.releaseBlocks(), node.advanceTime(600), node.prune()]],
  ])("an open key stays open and unknown while %s", async (_, trouble) => {
    const journal = memoryJournal();
    const { node, client, alice, pay, paid, interrupted } = createWorld(journal);
    node.holdBlocks();
    const { hash } = await settle(interrupted(pay(5n), { ...KEY, delivered: true }));
    trouble(node);
    const before = paid();
    expect(await settle(client().send(alice, pay(5n), KEY))).toMatchObject({ outcome: "unknown", hash });
    expect([await journal.get("invoice-1"), paid()]).toMatchObject([{ state: "open", hash }, before]);
  });

  test("an aborted call is rejected only if its key is free", async () => {
    const { client, alice, pay, interrupted } = createWorld(memoryJournal());
    const aborted = () => settle(client().send(alice, pay(5n), { ...KEY, signal: AbortSignal.abort() }));
    expect((await aborted()).outcome).toBe("rejected");
    const { hash } = await settle(interrupted(pay(5n), KEY));
    expect(await aborted()).toMatchObject({ outcome: "unknown", hash });
  });

  test("aborting a call that joined another leaves the first alone", async () => {
    const { node, client, alice, pay } = createWorld(memoryJournal());
    const aptos = client();
    const controller = new AbortController();
    const abortFirst = (_, handle) => {
      controller.abort();
      return handle();
    };
    node.inject(abortFirst, { on: SUBMITS });
    const first = aptos.send(alice, pay(5n), KEY);
    const joined = await settle(aptos.send(alice, pay(5n), { ...KEY, signal: controller.signal }));
    expect([joined.outcome, (await settle(first)).success]).toEqual(["unknown", true]);
  });
});
