import { readFileSync } from "node:fs";
import {
  createReadClient,
  followDeposits,
  generateAccount,
  getVersionAt,
  memoryJournal,
  primaryStoreAddress,
  sendBalance,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { createJournal } from "../../src/sending/journal/journal.js";
import { memoryStore } from "../../src/sending/journal/store.js";
import { createWorld, failureOf, range, SUBMITS } from "../sending/world.js";
import { collect } from "../support/collect.js";
import { step } from "../support/recordings.js";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import {
  ALICE,
  BOB,
  CAROL,
  clientOf,
  emitted,
  handedOver,
  moved,
  primaryStore,
  store,
  TOKEN,
  transaction,
  VAULT,
} from "./made-up.js";

describe("a deposit batch", () => {
  test("has its version, its time and its distance from the head", async () => {
    const { node, client, alice, bob, pay } = createWorld();
    const aptos = client();
    const { version, timestamp } = await aptos.send(alice, pay(1n));
    node.advanceTime(60);
    const [batch] = await collect(followDeposits(aptos, { owners: [bob], from: version, to: version }));
    expect(batch).toMatchObject({ version, timestamp, versionsBehind: node.version - version });
    expect([batch.versionsBehind > 0n, "outflows" in batch]).toEqual([true, false]);

    const [start] = await collect(followDeposits(aptos, { owners: [bob] }), 1);
    expect([start.version, start.timestamp / 1_000_000n, start.versionsBehind]).toEqual([
      node.version,
      BigInt(node.time),
      0n,
    ]);
  });

  test("from a source asks the node for the head, and goes on without one", async () => {
    const { node, client } = createWorld();
    for (const _ of range(5)) node.advanceTime(1);
    const source = {
      async *read() {
        yield { transactions: [transaction([], [])], next: 1n };
        yield { transactions: [], next: 3n };
      },
    };
    async function read(aptos) {
      const batches = await collect(followDeposits(aptos, { owners: [BOB], from: 0, to: 2, source }));
      return batches.map(({ version, timestamp, versionsBehind }) => [version, timestamp, versionsBehind]);
    }
    expect(await read(client({ chainId: 4 }))).toEqual([
      [0n, 1735000000000000n, node.version],
      [2n, undefined, node.version - 2n],
    ]);
    expect(node.requestCounts()).toEqual({ getLedgerInfo: 1 });
    const fetch = () => Promise.reject(new TypeError("fetch failed"));
    expect((await read(client({ chainId: 4, fetch }))).map(([, , behind]) => behind)).toEqual([undefined, undefined]);
  });
});

describe("outflows", () => {
  const [BOBS, HASH] = [primaryStoreAddress(BOB), transaction([], []).hash];
  async function batchOf(json, options) {
    const follower = followDeposits(clientOf([json]), { owners: [BOB], from: 0, to: 0, outflows: true, ...options });
    return (await collect(follower))[0];
  }
  const brief = (list) => list.map(({ id, amount }) => [id.replace(`${HASH}:`, ""), amount]);
  const statement = (refund) => emitted("transaction_fee::FeeStatement", { storage_fee_refund_octas: `${refund}` });

  test("of a recorded transfer have the ids that programs store", async () => {
    const stored = JSON.parse(readFileSync(new URL("../fixtures/formats/outflow-v1.json", import.meta.url), "utf8"));
    const { json } = step("transfer", "first transfer, to a new account: result").response;
    expect((await batchOf(json, { owners: [json.sender] })).outflows).toMatchObject([
      { id: stored.id, amount: 1000n, isGasFee: false, isPrimaryStore: true },
      { id: stored.feeId, amount: 1_033_600n, isGasFee: true, isPrimaryStore: true },
    ]);
  });

  test("have the fee of a failed transaction that left no event, and only if APT is wanted", async () => {
    const failed = transaction([], [], { sender: BOB, success: false, gas_used: "7" });
    expect(brief((await batchOf(failed)).outflows)).toEqual([[`${BOBS}:fee`, 700n]]);
    expect((await batchOf(failed, { assets: [TOKEN] })).outflows).toEqual([]);
  });

  test("count a fee once where an old event repeats it, and a refund below zero", async () => {
    const paid = transaction([moved(BOBS, -700), statement(0)], primaryStore(BOB, "0xa", 1), {
      sender: BOB,
      gas_used: "7",
    });
    expect(brief((await batchOf(paid)).outflows)).toEqual([[`${BOBS}:fee`, 700n]]);
    const refunded = await batchOf(transaction([statement(1000)], [], { sender: BOB, gas_used: "7" }));
    expect([refunded.deposits, brief(refunded.outflows)]).toEqual([[], [[`${BOBS}:fee`, -300n]]]);
  });

  test("make each store add up when funds move between an owner's own stores", async () => {
    const changes = [primaryStore(BOB, "0xa", 130), store(VAULT, BOB, "0xa", 0)];
    const { deposits, outflows } = await batchOf(transaction([moved(VAULT, -100), moved(BOBS, 130)], changes));
    expect(brief(deposits)).toEqual([[BOBS, 30n]]);
    expect(brief(outflows)).toEqual([
      [`${VAULT}:out`, 100n],
      [`${BOBS}:out`, -100n],
    ]);
  });

  test("have a store that is given away, and list a loss of an unknown owner apart", async () => {
    const events = [handedOver(VAULT, BOB, ALICE), moved(CAROL, -5)];
    const { outflows, unattributed } = await batchOf(transaction(events, store(VAULT, ALICE, TOKEN, 40)));
    expect(outflows).toMatchObject([{ owner: BOB, asset: TOKEN, amount: 40n, isPrimaryStore: false }]);
    expect(unattributed).toMatchObject([{ owner: null, amount: -5n }]);
  });
});

describe("getVersionAt", () => {
  /** Blocks at 100, 200, … seconds after the start, and the newest version after each. */
  function chainOf(blocks) {
    const { node, client } = createWorld(undefined, { time: 1_700_000_000 });
    node.holdBlocks();
    const marks = range(blocks).map(() => {
      node.advanceTime(100);
      return { seconds: node.time, version: node.version };
    });
    return { node, aptos: client(), marks, at: (seconds) => new Date(seconds * 1000) };
  }

  test("returns the last version from before the date", async () => {
    const { node, aptos, marks, at } = chainOf(17);
    for (const [i, { seconds, version }] of marks.slice(0, -1).entries()) {
      expect(await getVersionAt(aptos, at(seconds + 50))).toBe(version);
      if (i) expect(await getVersionAt(aptos, at(seconds))).toBe(marks[i - 1].version);
    }
    node.resetRequestCounts();
    expect([await getVersionAt(aptos, at(5)), await getVersionAt(aptos, at(-5))]).toEqual([0n, 0n]);
    expect(node.requestCounts().getBlockByHeight).toBeLessThan(16);
  });

  test("reads from the archive what the node has pruned", async () => {
    const [pruned, { node: archive, marks, at }] = [chainOf(10).node, chainOf(10)];
    pruned.prune(marks[8].version);
    const fetch = (url, init) => (url.includes("archive") ? archive : pruned).fetch(url, init);
    const reader = createReadClient({ network: "local", archiveUrl: "http://archive.test", fetch });
    expect(await getVersionAt(reader, at(marks[3].seconds + 50))).toBe(marks[3].version);
  });

  test("does not guess for a date that is to come, that is pruned, or that is no Date", async () => {
    const { node, aptos, marks, at } = chainOf(10);
    const codeOf = async (date) => (await failureOf(getVersionAt(aptos, date))).code;
    expect(await codeOf(at(node.time + 50))).toBe("node_behind");
    node.prune(marks[5].version);
    expect(await codeOf(at(marks[3].seconds + 50))).toBe("pruned");
    expect(await getVersionAt(aptos, at(marks[7].seconds + 50))).toBe(marks[7].version);
    for (const bad of ["2026-01-01", 1_700_000_000, new Date("never")])
      expect(await codeOf(bad)).toBe("invalid_argument");
  });
});

describe("sendBalance", () => {
  test("pays once for a key, whatever the balance has become, and in any process", async () => {
    const store = memoryStore();
    const { node, client, alice, paid, bob } = createWorld(createJournal({ ...store, shared: true }));
    const before = node.getBalance(alice);
    const sweep = (key, to = bob) => sendBalance(client(), alice, { to }, { idempotencyKey: key });
    const [first, twin] = await Promise.all([sweep("sweep-1"), sweep("sweep-1")]);
    expect([node.getBalance(alice), paid(), first.amount]).toEqual([0n, before - first.fee, before - first.fee]);
    expect([twin, await sweep("sweep-1")]).toEqual([first, first]);
    node.fund(alice, 5_000_000n);
    expect([await sweep("sweep-1"), node.getBalance(alice)]).toEqual([first, 5_000_000n]);
    expect((await failureOf(sweep("sweep-1", generateAccount()))).code).toBe("idempotency_conflict");
    await sweep("sweep-2");
    expect(node.getBalance(alice)).toBe(0n);
  });

  test("is known to a journal as a transfer of 2^64 - 1, which stored keys depend on", async () => {
    const { client, alice, bob, pay } = createWorld(memoryJournal());
    const { hash } = await sendBalance(client(), alice, { to: bob }, { idempotencyKey: "k" });
    expect((await client().send(alice, pay(18446744073709551615n), { idempotencyKey: "k" })).hash).toBe(hash);
  });

  test("goes after the calls that were made before it, and still leaves nothing when it is signed again", () =>
    inVirtualTime(async () => {
      const { node, client, alice, bob, pay } = createWorld();
      const aptos = client();
      const earlier = [aptos.send(alice, pay(1n)), aptos.send(alice, pay(2n), { orderless: true })];
      function onStage(stage) {
        if (stage !== "signing" || node.pending().length || node.time > 1_800_000_100) return;
        node.inject({ status: 202, body: {} }, { on: SUBMITS });
        node.setGasPrice(150);
        void pause(500).then(() => node.advanceTime(120));
      }
      await Promise.all([...earlier, sendBalance(aptos, alice, { to: bob }, { onStage })]);
      expect([node.getBalance(alice), node.committed().length, node.time > 1_800_000_100]).toEqual([0n, 3, true]);
    }));

  test("follows a gas price that has risen while its transaction waited", () =>
    inVirtualTime(async () => {
      const { node, client, alice, bob } = createWorld(undefined, { blockFilter: ({ gasPrice }) => gasPrice >= 150n });
      const sweep = sendBalance(client(), alice, { to: bob });
      while (!node.pending().length) await pause(10);
      node.setGasPrice(150);
      node.advanceTime(61);
      expect([(await sweep).gasPrice, node.getBalance(alice)]).toEqual([150n, 0n]);
    }));

  test("sends all of another asset, and leaves the APT", async () => {
    const { node, client, alice, bob } = createWorld();
    const before = node.getBalance(alice);
    const asset = node.createAsset({ symbol: "USDC", decimals: 6 });
    node.fund(alice, 2n ** 53n + 1n, asset);
    const { amount, fee } = await sendBalance(client(), alice, { to: bob, asset });
    expect([amount, node.getBalance(bob, asset), node.getBalance(alice)]).toEqual([
      2n ** 53n + 1n,
      amount,
      before - fee,
    ]);
  });

  test("rejects at no cost what cannot be sent, and leaves its key free", async () => {
    const { node, client, alice, bob, paid } = createWorld(memoryJournal());
    const [aptos, poor] = [client(), generateAccount()];
    const sweep = () => sendBalance(aptos, poor, { to: bob }, { idempotencyKey: "k" });
    expect(await failureOf(sweep())).toMatchObject({ outcome: "rejected", message: /holds none of APT/ });
    node.fund(poor, 50n);
    expect((await failureOf(sweep())).outcome).toBe("rejected");
    expect(node.committed()).toEqual([]);
    node.fund(poor, 10n ** 8n);
    expect((await sweep()).amount).toBe(paid());

    for (const [payment, options] of [
      [{ to: alice }],
      [{ to: bob, amount: 1n }],
      [{ to: bob, coinType: "0xcafe::a::B" }],
      [{ to: bob, idempotencyKey: "k2" }],
      [{ to: bob }, { orderless: true }],
      [{ to: bob }, { asset: TOKEN }],
    ]) {
      expect((await failureOf(sendBalance(aptos, alice, payment, options))).code).toBe("invalid_argument");
    }
    expect(node.committed(alice)).toEqual([]);
  });
});
