// Replies that come late, and balances that move between two requests.
import { createClient, createPool, generateAccount, parseApt, transfer } from "aptos-sdk";
import { expect, test } from "vitest";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { FIXED, isSubmission, outcomes } from "./ends.js";
import { createWorld, range } from "./world.js";

test("onStage reports a second signing, though the first one's 202 arrives during it", () =>
  inVirtualTime(async () => {
    const { node, client, alice, pay, paid } = createWorld();
    let [submissions, signatures, deliverLateReply, saved] = [0, 0, undefined, undefined];
    async function authenticate(message) {
      if (++signatures === 2) {
        deliverLateReply();
        await pause(300);
      }
      return alice.authenticate(message);
    }
    async function fetch(url, init) {
      const reply = await node.fetch(url, init);
      if (!isSubmission(url, init) || ++submissions !== 2) return reply;
      return new Promise((resolve) => {
        deliverLateReply = () => resolve(reply);
      });
    }
    function onStage(_stage, _hash, pending) {
      if (pending) saved = JSON.stringify(pending);
    }

    node.holdBlocks();
    const sent = client({ fetch }).send({ address: alice.address, authenticate }, pay(1n), { onStage });
    while (submissions < 1) await pause(20);
    node.dropPending();
    while (!deliverLateReply) await pause(20);
    node.dropPending();
    node.advanceTime(70);
    node.releaseBlocks();

    const { hash } = await sent;
    expect([signatures, paid()]).toEqual([2, 1n]);
    expect((await client().wait(JSON.parse(saved))).hash).toBe(hash);
  }));

test("a sponsor whose balance moves between requests pays for every sweep", () =>
  inVirtualTime(async () => {
    const { node, funded } = createWorld();
    const aptos = createClient({ network: "local", fetch: (url, init) => pause(10).then(() => node.fetch(url, init)) });
    const sponsor = funded(parseApt("10"));
    const to = generateAccount().address;
    const sweeps = [];
    for (const customer of range(20).map(() => funded(1000n))) {
      sweeps.push(outcomes([aptos.send(customer, transfer({ to, amount: 1000n }), { feePayer: sponsor })]));
      await pause(7);
    }
    expect(new Set((await Promise.all(sweeps)).flat())).toEqual(new Set(["confirmed"]));
    expect(node.getBalance(to)).toBe(20_000n);
  }));

test("a pool closes the gap in front of a stuck member's call", () =>
  inVirtualTime(async () => {
    const { node, client, funded, pay, paid } = createWorld();
    const pool = createPool(client(), [funded(), funded()]);
    // The first member has the first, third and fifth calls. The first never reaches a validator.
    const lostExpiry = BigInt(node.time + 20);
    node.holdBlocks();
    const options = [{ expiresAt: lostExpiry }, {}, { expiresAt: node.time + 600 }, {}, {}];
    const ends = outcomes(options.map((own) => pool.send(pay(1n), { ...FIXED, ...own })));
    for (const _second of range(21)) {
      await pause(1000);
      node.dropPending(({ expiresAt }) => expiresAt === lostExpiry);
      node.produceBlock();
    }
    node.releaseBlocks();
    expect(await ends).toEqual(["expired", "confirmed", "confirmed", "confirmed", "confirmed"]);
    expect(paid()).toBe(4n);
  }));

test("a call starts when the 200 in front of it are rejected at once", () =>
  inVirtualTime(async () => {
    const { node, client, alice, pay, paid } = createWorld();
    const aptos = client();
    node.inject({ delayMs: 2000 }, { on: "simulateTransaction" });
    const tooLarge = outcomes(range(200).map(() => aptos.send(alice, pay(10n ** 12n))));
    await aptos.send(alice, pay(1n), FIXED);
    expect([new Set(await tooLarge), paid()]).toEqual([new Set(["rejected"]), 1n]);
  }));

test("calls time out in a hidden tab, where timers fire once a minute", () =>
  inVirtualTime(async () => {
    const { node, client, alice, pay } = createWorld();
    node.holdBlocks();
    const plain = globalThis.setTimeout;
    globalThis.setTimeout = (run, ms = 0) => plain(run, ms + 60_000 - ((performance.now() + ms) % 60_000));
    try {
      expect(await outcomes([client().wait(`0x${"ab".repeat(32)}`, { timeoutMs: 10_000 })])).toEqual(["unknown"]);
      expect(performance.now()).toBeLessThanOrEqual(60_000);
      expect(await outcomes([client().send(alice, pay(1n))])).toEqual(["unknown"]);
      expect(performance.now()).toBeLessThanOrEqual(600_000);
    } finally {
      globalThis.setTimeout = plain;
    }
  }));

test.each([
  ["a sequence number", {}, "SEQUENCE_NUMBER_TOO_OLD"],
  ["a nonce", { orderless: true }, "INVALID_AUTH_KEY"],
])("a payment with %s is confirmed, though a gateway repeats it after the key was rotated", (_, options, status) =>
  inVirtualTime(async () => {
    const { node, client, alice, pay, paid } = createWorld();
    let refusal;
    async function repeatAfterRotation(_request, handle) {
      await handle();
      while (!paid()) await pause(20);
      node.setAuthenticationKey(alice.address, generateAccount().address);
      const reply = await handle();
      refusal = await reply.clone().text();
      return reply;
    }
    node.inject(repeatAfterRotation, { on: "submitTransaction" });
    const aptos = client();
    expect(await outcomes([aptos.send(alice, pay(1n), { ...FIXED, ...options })])).toEqual(["confirmed"]);
    expect(refusal).toContain(status);
    expect(await outcomes([aptos.send(alice, pay(2n), { ...FIXED, ...options })])).toEqual(["rejected"]);
    expect(paid()).toBe(1n);
  }),
);

test.each([1000, 10_000])("that payment is confirmed too if the node that is read lags for %i ms", (lagMs) =>
  inVirtualTime(async () => {
    const { node, client, alice, pay, paid } = createWorld();
    async function repeatAndLag(_request, handle) {
      const laggingAt = (await client().rest.getLedgerInfo()).ledger_version;
      await pause(50).then(handle);
      while (!paid()) await pause(20);
      node.setAuthenticationKey(alice.address, generateAccount().address);
      const reply = await handle();
      setTimeout(node.inject({ laggingAt }, { times: Infinity }), lagMs);
      return reply;
    }
    node.inject(repeatAndLag, { on: "submitTransaction" });
    const sent = client().send(alice, pay(1n), { ...FIXED, orderless: true });
    expect([await outcomes([sent]), paid()]).toEqual([["confirmed"], 1n]);
  }),
);
