import { cancelPayment, parseApt, settlePayment, signTransaction, speedUpPayment, transactionHash } from "aptos-sdk";
import { expect, test, vi } from "vitest";
import { collect } from "../support/collect.js";
import { createWorld, entriesOf, failureOf, MAX_GAS, range, SUBMITS } from "./world.js";

const KEY = { idempotencyKey: "invoice-1" };

/** What every journal promises, whatever its store. */
export function testJournalContract(newJournal) {
  async function setUp() {
    const journal = await newJournal();
    return { journal, ...createWorld(journal) };
  }

  test("gives a finished key's receipt again with no request, after the node has pruned it", async () => {
    const { journal, node, client, alice, pay, paid } = await setUp();
    const receipt = await client().send(alice, pay(5n), KEY);
    node.advanceTime(1);
    node.prune();
    node.resetRequestCounts();
    expect(await client({ chainId: 4 }).send(alice, pay("5"), { ...KEY, gasPrice: 150 })).toEqual(receipt);
    expect(node.requestCounts()).toEqual({});
    expect(paid()).toBe(5n);
    const entry = { key: "invoice-1", state: "succeeded", sender: alice.address, hash: receipt.hash, receipt };
    expect(await journal.get("invoice-1")).toEqual(entry);
  });

  test("has the key on record before the node sees its bytes", async () => {
    const { journal, node, client, alice, pay } = await setUp();
    let seen: unknown;
    const look = async (_, handle) => {
      seen = await journal.get("invoice-1");
      return handle();
    };
    node.inject(look, { on: SUBMITS });
    const { hash } = await client().send(alice, pay(5n), KEY);
    expect(seen).toMatchObject({ state: "open", hash });
  });

  test("refuses a key for another payload, sender, payer or chain", async () => {
    const { client, alice, pay, paid, funded } = await setUp();
    await client().send(alice, pay(5n), KEY);
    const errors = await Promise.all(
      [
        client().send(alice, pay(6n), KEY),
        client().send(funded(), pay(5n), KEY),
        client().send(alice, pay(5n), { ...KEY, feePayer: funded() }),
        client().send(alice, pay(5n), { ...KEY, secondarySigners: [funded()] }),
        client({ chainId: 2 }).send(alice, pay(5n), KEY),
      ].map(failureOf),
    );
    expect(errors.map(({ code }) => code)).toEqual(Array(5).fill("idempotency_conflict"));
    expect(paid()).toBe(5n);
  });

  test("joins concurrent calls with one key, and refuses the one with another payload", async () => {
    const { client, alice, pay, paid } = await setUp();
    const aptos = client();
    const [first, second, other, last] = await Promise.all([
      aptos.send(alice, pay(5n), KEY),
      aptos.send(alice, pay(5n), KEY),
      failureOf(aptos.send(alice, pay(6n), KEY)),
      aptos.send(alice, pay(100n)),
    ]);
    expect([second.hash, other.code, last.success]).toEqual([first.hash, "idempotency_conflict", true]);
    expect(paid()).toBe(105n);
  });

  test("pays each key once when clients race for it", async () => {
    const { client, alice, pay, paid } = await setUp();
    const sendAllKeys = (aptos) =>
      Promise.all(range(12).map((i) => aptos.send(alice, pay(1n), { idempotencyKey: `k${i}`, orderless: true })));
    const runs = await Promise.all([client(), client(), client()].map(sendAllKeys));
    const [first, ...others] = runs.map((receipts) => receipts.map(({ hash }) => hash));
    expect(others).toEqual([first, first]);
    expect([new Set(first).size, paid()]).toEqual([12, 12n]);
  });

  test.each([true, false])("finishes an open attempt with its own bytes (delivered: %s)", async (delivered) => {
    const { journal, client, alice, pay, paid, interrupted } = await setUp();
    const { outcome, hash } = await interrupted(pay(5n), { ...KEY, delivered });
    expect([outcome, (await journal.get("invoice-1")).state]).toEqual(["unknown", "open"]);
    expect((await client().send(alice, pay(5n), KEY)).hash).toBe(hash);
    expect([paid(), (await journal.get("invoice-1")).state]).toEqual([5n, "succeeded"]);
  });

  test("signs anew once the open attempt has expired", async () => {
    const { node, client, alice, pay, paid, interrupted } = await setUp();
    const { hash } = await interrupted(pay(5n), KEY);
    node.advanceTime(120);
    expect((await client().send(alice, pay(5n), KEY)).hash).not.toBe(hash);
    expect(paid()).toBe(5n);
  });

  test("frees the key of a call that the node refused", async () => {
    const { journal, node, client, funded, pay, paid } = await setUp();
    const poor = funded(1n);
    const error = await failureOf(client().send(poor, pay(5n), { ...KEY, maxGas: MAX_GAS, sequenceNumber: 0 }));
    expect([error.outcome, await journal.get("invoice-1")]).toEqual(["rejected", undefined]);
    node.fund(poor.address, parseApt("1"));
    await client().send(poor, pay(6n), KEY);
    expect(paid()).toBe(6n);
  });

  test("keeps the key when its submission is refused after another client has submitted the same bytes", async () => {
    const { node, client, alice, pay, paid } = await setUp();
    let rival: Promise<unknown>;
    node.holdBlocks();
    const refuseLate = async () => {
      rival = client().send(alice, pay(5n), KEY);
      await vi.waitUntil(() => node.pending().length, 30_000);
      // The commit comes late enough for a client that wrongly frees the key to have done so.
      setTimeout(() => node.releaseBlocks(), 50);
      return new Response("Forbidden", { status: 403 });
    };
    node.inject(refuseLate, { on: SUBMITS });
    const receipt = await client().send(alice, pay(5n), { ...KEY, sequenceNumber: 0 });
    expect([await rival, paid()]).toEqual([receipt, 5n]);
  });

  test("keeps a failed transaction's result", async () => {
    const { journal, node, client, alice, pay } = await setUp();
    const send = () => failureOf(client().send(alice, pay(parseApt("500")), { ...KEY, maxGas: MAX_GAS }));
    const first = await send();
    node.fund(alice.address, parseApt("500"));
    const again = await send();
    expect(again).toMatchObject({ outcome: "failed", abort: { reason: "EINSUFFICIENT_BALANCE" } });
    expect(again.receipt).toEqual(first.receipt);
    expect([node.committed().length, (await journal.get("invoice-1")).state]).toEqual([1, "failed"]);
  });

  test("never lets two keys claim one transaction", async () => {
    const { journal, node, client, alice, pay } = await setUp();
    const fixed = { sequenceNumber: 0, maxGas: MAX_GAS, expiresAt: node.time + 600 };
    await client().send(alice, pay(5n), { ...fixed, idempotencyKey: "a" });
    const error = await failureOf(client().send(alice, pay(5n), { ...fixed, idempotencyKey: "b" }));
    expect([error.outcome, await journal.get("b")]).toEqual(["rejected", undefined]);
    expect(error.message).toMatch(/another key has the same bytes/);
  });

  test("keeps the hash under which a payment committed, when that is not the one that was signed", async () => {
    const { journal, node, client, alice, pay, paid } = await setUp();
    const fixed = { sequenceNumber: 0, maxGas: MAX_GAS, expiresAt: node.time + 600 };
    const send = (idempotencyKey) => client().send(alice, pay(5n), { ...fixed, idempotencyKey });
    node.inject("rewrap", { on: SUBMITS });
    await send("a");
    const signed = await signTransaction(await client().build(alice, pay(5n), fixed), alice);
    const [{ hash }] = node.committed();
    expect(hash).not.toBe(transactionHash(signed));
    expect([(await journal.get("a")).hash, (await send("a")).hash]).toEqual([hash, hash]);
    // The hash that was signed is free again, and the payment is still no other key's.
    expect((await failureOf(send("b"))).outcome).toBe("rejected");
    expect([await journal.get("b"), paid()]).toEqual([undefined, 5n]);
  });

  test("tells keys apart that differ only in case, spaces or accents", async () => {
    const { journal, client, alice, pay, paid } = await setUp();
    const keys = ["E", "e", "e ", "e\u0301", "é", "'; --\\", "😀".repeat(128)];
    const aptos = client();
    await Promise.all(keys.map((idempotencyKey) => aptos.send(alice, pay(1n), { idempotencyKey })));
    expect([(await entriesOf(journal)).map(({ key }) => key), paid()]).toEqual([keys.toSorted(), 7n]);
  });

  test("lists the keys of one state, and shows what an open one has signed", async () => {
    const { journal, node, client, alice, pay, interrupted } = await setUp();
    await client().send(alice, pay(1n), { idempotencyKey: "succeeded" });
    await failureOf(client().send(alice, pay(parseApt("500")), { idempotencyKey: "failed", maxGas: MAX_GAS }));
    await cancelPayment(client(), alice, "cancelled");
    const expiresAt = BigInt(node.time + 50);
    const { pending } = await interrupted(pay(5n), { idempotencyKey: "open", gasPrice: 130, expiresAt });
    for (const state of ["open", "succeeded", "failed", "cancelled"]) {
      expect(await collect(journal.entries({ state }))).toMatchObject([{ key: state, state, sender: alice.address }]);
    }
    const call = "0x1::aptos_account::transfer";
    const entry = await journal.get("open");
    expect(entry).toMatchObject({
      call,
      expiresAt,
      gasPrice: 130n,
      isCancelling: false,
      ageSeconds: expect.any(Number),
    });
    expect(pending).toMatchObject(entry.pending);
    node.advanceTime(60);
    expect((await failureOf(client().wait(entry))).outcome).toBe("expired");
  });

  test("never pays a cancelled key, whether it was open or unused, and neither prunes nor abandons it", async () => {
    const { journal, client, alice, pay, paid, interrupted } = await setUp();
    await interrupted(pay(5n), { idempotencyKey: "open" });
    for (const idempotencyKey of ["open", "unused"]) {
      expect(await cancelPayment(client(), alice, idempotencyKey)).toEqual({ state: "cancelled" });
      expect([await journal.prune(() => true), await journal.abandon(idempotencyKey)]).toEqual([0, false]);
      expect((await failureOf(client().send(alice, pay(5n), { idempotencyKey }))).code).toBe("payment_cancelled");
      expect(await settlePayment(client(), idempotencyKey)).toEqual({ state: "cancelled" });
    }
    expect(paid()).toBe(0n);
  });

  test("records the faster copy that has paid a key", async () => {
    const { journal, client, alice, pay, paid, interrupted } = await setUp();
    await interrupted(pay(5n), KEY);
    const { receipt } = await speedUpPayment(client(), alice, "invoice-1", { gasPrice: 150 });
    expect([receipt.gasPrice, (await journal.get("invoice-1")).hash]).toEqual([150n, receipt.hash]);
    expect([await client().send(alice, pay(5n), KEY), paid()]).toEqual([receipt, 5n]);
  });

  test("prunes the finished keys that are picked, and an open one only by abandon", async () => {
    const { journal, client, alice, pay, paid, interrupted } = await setUp();
    const keys = ["__proto__", 'b "\n\u2028 é', "c"];
    for (const idempotencyKey of keys) await client().send(alice, pay(1n), { idempotencyKey });
    await interrupted(pay(50n), { idempotencyKey: "open" });
    expect(await journal.prune(async ({ key }) => key === "c")).toBe(1);
    expect((await entriesOf(journal)).map(({ key }) => key)).toEqual([keys[0], keys[1], "open"]);
    expect(await journal.abandon(keys[0])).toBe(false);
    expect(await journal.prune(() => true)).toBe(2);
    expect(await entriesOf(journal)).toMatchObject([{ key: "open", state: "open" }]);
    expect([await journal.abandon("open"), await journal.abandon("open")]).toEqual([true, false]);
    await client().send(alice, pay(1n), { idempotencyKey: "c" });
    expect(paid()).toBe(4n);
  });
}
