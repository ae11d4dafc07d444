// An outcome is about the idempotency key, whichever process or run signed its transaction.
import { createClient, generateAccount, memoryJournal, transfer } from "aptos-sdk";
import { createGasStation } from "aptos-sdk/server";
import { gasStation } from "aptos-sdk/signers";
import { expect, test } from "vitest";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { FIXED, outcomes } from "./ends.js";
import { createWorld, failureOf, range } from "./world.js";

/** A gas station in front of `node`, as a `fetch`. */
function stationFor({ node, funded }) {
  const rules = { functions: ["0x1::aptos_account::transfer"], maxFee: 10n ** 8n };
  const handler = createGasStation(createClient({ network: "local", fetch: node.fetch }), funded(), rules);
  return (url, init) => handler(new Request(url, { ...init, signal: null }));
}

test.each([1, 2, 5])("a payout that is repeated pays each key once, where pages hold %i entries", (pageSize) =>
  inVirtualTime(async () => {
    const world = createWorld(memoryJournal(), { maxTransactionsPageSize: pageSize });
    const { node, client, alice, pay, paid } = world;
    const station = stationFor(world);
    function payout(signal) {
      const aptos = client();
      // The station's signature changes each hash, so only the account's list shows these payments.
      const options = { ...FIXED, orderless: true, feePayer: gasStation({ url: "http://station", fetch: station }) };
      return outcomes(range(12).map((i) => aptos.send(alice, pay(1n), { ...options, idempotencyKey: `${i}`, signal })));
    }
    const stop = new AbortController();
    node.holdBlocks();
    const first = payout(stop.signal);
    while (node.pending().length < 12) await pause(100);
    stop.abort();
    expect(new Set(await first)).toEqual(new Set(["unknown"]));
    node.releaseBlocks();
    node.advanceTime(120);

    expect(new Set(await payout())).toEqual(new Set(["confirmed"]));
    expect(paid()).toBe(12n);
  }),
);

test("an open key goes to its gas station again", () =>
  inVirtualTime(async () => {
    const world = createWorld(memoryJournal());
    const { node, client, alice, pay, paid } = world;
    const send = (fetch, signal) =>
      client().send(alice, pay(1n), {
        idempotencyKey: "order",
        expiresAt: node.time + 600,
        feePayer: gasStation({ url: "http://station", fetch }),
        signal,
      });
    const stop = new AbortController();
    async function down() {
      stop.abort();
      return new Response("down", { status: 503 });
    }
    expect(await outcomes([send(down, stop.signal)])).toEqual(["unknown"]);

    const repeatedAt = performance.now();
    await send(stationFor(world));
    expect(paid()).toBe(1n);
    expect(performance.now() - repeatedAt).toBeLessThan(10_000);
  }));

// The delays decide which worker sees the expiry first, and whether it signs before the other has looked.
const DELAYS = [0, 700, 4000].flatMap((lookupMs) => [0, 3000, 9000].map((simulationMs) => [lookupMs, simulationMs]));

test.each(DELAYS)(
  "two workers with one key end alike after an expiry (delays of %i and %i ms)",
  (lookupMs, simulationMs) =>
    inVirtualTime(async () => {
      const { node, client, alice, pay, paid } = createWorld(memoryJournal());
      const delayed = (delayOf) => async (url, init) => pause(delayOf(url)).then(() => node.fetch(url, init));
      const send = (fetch) =>
        client({ fetch }).send(alice, pay(100n), { idempotencyKey: "withdrawal", orderless: true });
      node.setRate(0);
      let isExpired = false;
      const first = send(delayed(() => (isExpired ? lookupMs : 0)));
      while (!node.pending().length) await pause(50);
      const second = send(delayed((url) => (url.includes("/simulate") ? simulationMs : 0)));
      await pause(3000);
      isExpired = true;
      node.advanceTime(70);
      node.setRate(100);

      expect(await outcomes([first, second])).toEqual(["confirmed", "confirmed"]);
      expect(paid()).toBe(100n);
    }),
);

test("a worker that gives a key up stops the other from paying it", () =>
  inVirtualTime(async () => {
    const { node, client, alice, pay, paid } = createWorld(memoryJournal());
    const slowSimulation = (url, init) => pause(url.includes("/simulate") ? 4000 : 0).then(() => node.fetch(url, init));
    node.setRate(0);
    // With an expiry of its own, the first worker may not sign again.
    const first = client().send(alice, pay(100n), { idempotencyKey: "withdrawal", expiresAt: node.time + 30 });
    while (!node.pending().length) await pause(50);
    const second = client({ fetch: slowSimulation }).send(alice, pay(100n), { idempotencyKey: "withdrawal" });
    await pause(3000);
    node.advanceTime(70);
    node.setRate(100);

    expect(await outcomes([first, second])).toEqual(["expired", "expired"]);
    expect([paid(), node.pending()]).toEqual([0n, []]);
  }));

test("calls that a token's balance cannot cover are rejected for free, and their keys stay free", () =>
  inVirtualTime(async () => {
    const journal = memoryJournal();
    const { node, client, alice } = createWorld(journal);
    const to = generateAccount().address;
    const asset = node.createAsset({ symbol: "USDX", decimals: 6 });
    node.fund(alice, 250n, asset);
    node.setRate(50);
    const aptos = client();
    const withdraw = (i) => aptos.send(alice, transfer({ to, asset, amount: 100n }), { idempotencyKey: `${i}` });

    expect(await outcomes(range(20).map(withdraw))).toEqual(range(20).map((i) => (i < 2 ? "confirmed" : "rejected")));
    expect([node.getBalance(to, asset), node.committed(alice).length]).toEqual([200n, 2]);
    node.fund(alice, 50n, asset);
    await withdraw(19);
    expect(node.getBalance(to, asset)).toBe(300n);
  }));

test("a conflict says what the key's first call has done, so that nobody pays it again under a new key", () =>
  inVirtualTime(async () => {
    const { client, alice, funded, pay, interrupted } = createWorld(memoryJournal());
    const conflictOf = async (idempotencyKey) =>
      (await failureOf(client().send(funded(), pay(1n), { idempotencyKey }))).message;
    const paid = await client().send(alice, pay(1n), { idempotencyKey: "paid" });
    const failed = await failureOf(client().send(alice, pay(10n ** 15n), { ...FIXED, idempotencyKey: "failed" }));
    const open = await interrupted(pay(1n), { idempotencyKey: "open" });

    expect(await conflictOf("paid")).toContain(
      `succeeded in ${paid.hash}, so it has paid. Do not send the same payment`,
    );
    expect(await conflictOf("failed")).toContain(`failed in ${failed.hash}`);
    expect(await conflictOf("open")).toContain(`${open.hash} may commit`);
  }));

test("of two keys that differ only in their gas price, each is paid once", () =>
  inVirtualTime(async () => {
    const { node, client, alice, pay, paid } = createWorld(memoryJournal());
    const aptos = client();
    const options = { ...FIXED, expiresAt: node.time + 100 };
    // The first gets no clear answer and is then refused for its price, so the second takes its sequence number.
    node.inject({ status: 503 }, { on: "submitTransaction" });
    const calls = [50, 100].map((gasPrice) =>
      aptos.send(alice, pay(100n), { ...options, gasPrice, idempotencyKey: `${gasPrice}` }),
    );
    expect([await outcomes(calls), paid()]).toEqual([["rejected", "confirmed"], 100n]);
    await aptos.send(alice, pay(100n), { idempotencyKey: "50" });
    expect(paid()).toBe(200n);
  }));

test("wait finds a key's payment, though the transaction that it was given has expired", () =>
  inVirtualTime(async () => {
    const { node, client, alice, pay, paid, interrupted } = createWorld(memoryJournal());
    const saved = [];
    const onStage = (_stage, _hash, pending) => pending && saved.push(pending);
    const error = await interrupted(pay(100n), { idempotencyKey: "k", onStage });
    expect(error.message).toMatch(/safe to repeat the call with its idempotency key/);
    node.advanceTime(70);
    const { hash } = await client().send(alice, pay(100n), { idempotencyKey: "k" });

    expect([hash === error.hash, paid()]).toEqual([false, 100n]);
    for (const target of [error, JSON.parse(JSON.stringify(error.pending)), saved[0]]) {
      expect((await client().wait(target)).hash).toBe(hash);
    }
    const withoutJournal = await failureOf(client({ journal: undefined }).wait(error));
    expect(withoutJournal.message).toMatch(/can never commit.*keep its idempotency key/);
  }));

test("wait frees a key whose transaction has expired, and submits nothing", () =>
  inVirtualTime(async () => {
    const journal = memoryJournal();
    const { node, client, pay, interrupted, submissions } = createWorld(journal);
    const error = await interrupted(pay(100n), { idempotencyKey: "k" });
    node.advanceTime(70);
    expect(await outcomes([client().wait(error)])).toEqual(["expired"]);
    expect([await journal.get("k"), submissions()]).toEqual([undefined, 0]);
  }));

test("a dead key is freed when its signer declines to sign again", () =>
  inVirtualTime(async () => {
    const { node, client, alice, pay, paid, interrupted } = createWorld(memoryJournal());
    await interrupted(pay(100n), { idempotencyKey: "k" });
    node.advanceTime(70);
    const declining = { address: alice.address, authenticate: () => Promise.reject(new Error("declined")) };
    expect((await failureOf(client().send(declining, pay(100n), { idempotencyKey: "k" }))).message).toBe("declined");
    await client().send(alice, pay(90n), { idempotencyKey: "k" });
    expect(paid()).toBe(90n);
  }));

test("a station that submits, and then wraps the node's word for a repeat in its own, has paid", () =>
  inVirtualTime(async () => {
    const world = createWorld();
    const station = stationFor(world);
    async function fetch(url, init) {
      await station(url, init);
      return Response.json({ message: "VM_ERROR: SEQUENCE_NUMBER_TOO_OLD" }, { status: 400 });
    }
    await world.client().send(world.alice, world.pay(100n), { feePayer: gasStation({ url: "http://station", fetch }) });
    expect(world.paid()).toBe(100n);
  }));
