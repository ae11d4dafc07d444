import { createPool, drain, memoryJournal, sendAll, settlePayment, signTransaction, speedUpPayment } from "aptos-sdk";
import { createMockWallet } from "aptos-sdk/testing";
import { connectWallet, sendWithWallet } from "aptos-sdk/wallet";
import { expect, test, vi } from "vitest";
import { createJournal } from "../../src/sending/journal/journal.js";
import { memoryStore } from "../../src/sending/journal/store.js";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { FIXED, outcomes, slow } from "./ends.js";
import { createWorld, failureOf, range } from "./world.js";

const virtualTest = (name, work) => test(name, () => inVirtualTime(work));
const NOTHING_LEFT = { open: [], stopped: [] };
const keysOf = (calls) => calls.map(({ idempotencyKey }) => idempotencyKey);

function counting(account) {
  const authenticate = vi.fn((message) => account.authenticate(message));
  return { ...account, authenticate };
}

virtualTest("lets submitted calls commit, and rejects the rest with nothing signed", async () => {
  const { node, client, alice, pay, paid } = createWorld(memoryJournal());
  const [aptos, signer] = [client(), counting(alice)];
  node.holdBlocks();
  const calls = range(130).map((i) => aptos.send(signer, pay(1n), { ...FIXED, idempotencyKey: `k${i}` }));
  const ends = outcomes(calls);
  await pause(1000);
  const [submitted, signatures] = [node.pending().length, signer.authenticate.mock.calls.length];
  expect(submitted).toBe(100);

  const draining = drain(aptos);
  await pause(500);
  node.releaseBlocks();
  const { open, stopped } = await draining;
  expect(await ends).toEqual(range(130).map((i) => (i < 100 ? "confirmed" : "rejected")));
  expect([open, keysOf(stopped).sort()]).toEqual([[], range(30).map((i) => `k${100 + i}`)]);
  expect([paid(), signer.authenticate.mock.calls.length]).toEqual([100n, signatures]);
  expect(performance.now()).toBeLessThan(5000);

  const error = await failureOf(aptos.send(signer, pay(1n)));
  expect([error.outcome, error.cause.code]).toEqual(["rejected", "draining"]);
  expect(await aptos.getBalance(alice)).toBe(node.getBalance(alice));
});

virtualTest("reports at its deadline what may still commit, in a form that another process can finish", async () => {
  const { node, client, alice, pay, paid } = createWorld(memoryJournal());
  const aptos = client();
  node.holdBlocks();
  const ends = outcomes([aptos.send(alice, pay(1n)), aptos.send(alice, pay(2n), { idempotencyKey: "k" })]);
  await pause(1000);
  const { open, stopped } = JSON.parse(JSON.stringify(await drain(aptos, { timeoutMs: 3000 })));
  expect(performance.now()).toBeLessThan(4050);
  expect([await ends, stopped, keysOf(open)]).toEqual([["unknown", "unknown"], [], [undefined, "k"]]);
  expect(open.map(({ hash, sender }) => [hash, sender])).toEqual(
    node.pending().map(({ hash }) => [hash, alice.address]),
  );
  // Nothing is left that would keep the process alive.
  node.resetRequestCounts();
  await pause(10_000);
  expect(node.requestCounts()).toEqual({});
  expect((await drain(aptos)).open).toHaveLength(2);

  // The key is open, so a repeat must not be called rejected.
  expect(await outcomes([aptos.send(alice, pay(2n), { idempotencyKey: "k" })])).toEqual(["unknown"]);
  node.releaseBlocks();
  await Promise.all([aptos.wait(open[0].pending), client().send(alice, pay(2n), { idempotencyKey: "k" })]);
  expect(paid()).toBe(3n);
  expect((await aptos.send(alice, pay(2n), { idempotencyKey: "k" })).hash).toBe(open[1].hash);
  expect(await drain(aptos)).toEqual(NOTHING_LEFT);
});

virtualTest("does not sign a transaction again that expires meanwhile, nor a filler", async () => {
  const { node, client, alice, pay, paid } = createWorld();
  const [aptos, signer] = [client(), counting(alice)];
  await aptos.send(signer, pay(1n));
  node.holdBlocks();
  const ends = outcomes(range(3).map(() => aptos.send(signer, pay(1n), FIXED)));
  await pause(1000);
  const draining = drain(aptos);
  node.advanceTime(120);
  node.releaseBlocks();
  const { open, stopped } = await draining;
  expect([await ends, open, stopped.length]).toEqual([["expired", "expired", "expired"], [], 3]);
  expect([paid(), signer.authenticate.mock.calls.length]).toEqual([1n, 4]);
});

virtualTest("drops a signature that arrives late, and asks no further signer", async () => {
  const { client, alice, funded, pay, submissions } = createWorld();
  const [aptos, feePayer] = [client(), counting(funded())];
  const ends = outcomes([aptos.send(slow(alice, 2000), pay(1n), { feePayer })]);
  await pause(1000);
  expect((await drain(aptos)).stopped).toHaveLength(1);
  await pause(5000);
  expect([await ends, submissions(), feePayer.authenticate.mock.calls]).toEqual([["rejected"], 0, []]);
});

virtualTest("keeps its deadline when the journal hangs, and then says nothing of the key", async () => {
  const store = memoryStore();
  const journal = createJournal({ ...store, read: (key) => pause(60_000).then(() => store.read(key)) });
  const { client, alice, pay, paid } = createWorld(journal);
  const aptos = client();
  const ends = outcomes([aptos.send(alice, pay(1n), { idempotencyKey: "k" })]);
  const report = await drain(aptos, { timeoutMs: 1000 });
  expect(performance.now()).toBeLessThan(1050);
  expect(report).toEqual({ open: [{ sender: alice.address, idempotencyKey: "k" }], stopped: [] });
  expect([await ends, paid()]).toEqual([["rejected"], 0n]);
});

virtualTest("waits for a submit and its wait, and ends early on its signal", async () => {
  const { node, client, alice, pay } = createWorld();
  const aptos = client();
  const signed = await signTransaction(await aptos.build(alice, pay(1n)), alice);
  node.holdBlocks();
  const ends = outcomes([aptos.submit(signed).then((pending) => aptos.wait(pending))]);
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 2000);
  const { open } = await drain(aptos, { signal: controller.signal });
  expect([await ends, open.map(({ pending }) => pending.hash)]).toEqual([["unknown"], [node.pending()[0].hash]]);
  expect(Math.round(performance.now() / 1000)).toBe(2);
});

virtualTest("signs no faster copy, and waits for a key that is being settled", async () => {
  const { node, client, alice, pay, interrupted } = createWorld(memoryJournal());
  const [aptos, signer] = [client(), counting(alice)];
  node.holdBlocks();
  await interrupted(pay(1n), { delivered: true, idempotencyKey: "k" });
  const settling = settlePayment(aptos, "k");
  const draining = drain(aptos);
  expect((await failureOf(speedUpPayment(aptos, signer, "k"))).code).toBe("draining");
  await pause(2000);
  node.releaseBlocks();
  expect([await draining, (await settling).state, signer.authenticate.mock.calls]).toEqual([
    NOTHING_LEFT,
    "succeeded",
    [],
  ]);
});

virtualTest("stops sendAll on an endless source, and a pool moves no call", async () => {
  const { node, client, alice, funded, pay, paid } = createWorld();
  const aptos = client();
  function* endless() {
    for (;;) yield pay(1n);
  }
  const results = [];
  node.setRate(20);
  const options = { ...FIXED, concurrency: 20, onResult: (result) => results.push(result) };
  const sending = failureOf(sendAll(aptos, createPool(aptos, [slow(alice, 300), funded()]), endless(), options));
  await pause(1000);
  const { open, stopped } = await drain(aptos);
  expect([(await sending).code, open]).toEqual(["draining", []]);
  expect(stopped).toHaveLength(results.filter(({ error }) => error).length);
  expect(paid()).toBe(BigInt(results.filter(({ receipt }) => receipt).length));
});

test.each(range(10))("every outcome is true, and acting on them pays each call once (seed %i)", (seed) =>
  inVirtualTime(async (random) => {
    const { node, client, alice, pay, paid } = createWorld(memoryJournal());
    async function fetch(url, init) {
      await pause(random() * 200);
      if (random() < 0.1) throw new TypeError("fetch failed");
      const response = await node.fetch(url, init);
      await pause(random() * 200);
      if (random() < 0.1) throw new TypeError("fetch failed");
      return response;
    }
    const aptos = client({ fetch });
    node.setRate(4);
    // Each call has a bit of its own in Bob's balance.
    const calls = range(8).map((i) => ({
      amount: 4n ** BigInt(i),
      options: { idempotencyKey: random() < 0.5 ? `k${i}` : undefined, orderless: random() < 0.3 },
    }));
    const send = (from, { amount, options }) => from.send(slow(alice, random() * 100), pay(amount), options);
    const results = Promise.allSettled(calls.map((call) => pause(random() * 1000).then(() => send(aptos, call))));
    await pause(1000 + random() * 2000);
    if (random() < 0.3) node.dropPending(() => random() < 0.5);
    const { open } = await drain(aptos, { timeoutMs: random() * 1500 });
    const errors = (await results).map(({ reason }) => reason);
    const unknown = errors.filter((error) => error?.outcome === "unknown");
    expect(open.map(({ hash }) => hash)).toEqual(expect.arrayContaining(unknown.map(({ hash }) => hash)));

    await pause(70_000);
    const next = client();
    for (const [i, call] of calls.entries()) {
      const { outcome = "confirmed", pending } = errors[i] ?? {};
      const times = (paid() / call.amount) % 4n;
      if (outcome !== "unknown") expect(times, outcome).toBe(outcome === "confirmed" ? 1n : 0n);
      const mustAsk = outcome === "unknown" && !call.options.idempotencyKey;
      const [final] = mustAsk ? await outcomes([next.wait(pending)]) : [outcome];
      if (final !== "confirmed") await send(next, call);
    }
    expect(paid()).toBe(0b0101_0101_0101_0101n);
  }, seed),
);

test("prompts no wallet", async () => {
  const { client, alice, pay, paid } = createWorld();
  const aptos = client();
  const wallet = await connectWallet(createMockWallet(client(), { account: alice }));
  await sendWithWallet(aptos, wallet, pay(1n));
  await drain(aptos);
  expect([await outcomes([sendWithWallet(aptos, wallet, pay(1n))]), paid()]).toEqual([["rejected"], 1n]);
});

test("checks its options before it stops anything", async () => {
  const { client, alice, pay, paid } = createWorld();
  const aptos = client();
  for (const options of [{ timeoutMs: -1 }, { deadline: 5 }, 5000]) {
    await expect(drain(aptos, options)).rejects.toMatchObject({ code: "invalid_argument" });
  }
  await expect(drain(createPool(aptos, [alice]))).rejects.toThrow("expected a client");
  await aptos.send(alice, pay(1n));
  expect([paid(), await drain(aptos)]).toEqual([1n, NOTHING_LEFT]);
});
