import { getEventListeners } from "node:events";
import { createPool, decodeTransaction, generateAccount, memoryJournal, parseApt } from "aptos-sdk";
import { expect, test } from "vitest";
import { settle, useFakeTime } from "../support/fake-time.js";
import { createWorld, MAX_GAS, range } from "./world.js";

useFakeTime();

const countBy = (receipts, { address }) => receipts.filter(({ sender }) => sender === address).length;
const sendMany = (pool, payload, count, options = () => ({})) =>
  settle(Promise.all(range(count).map((i) => pool.send(payload, options(i)))));

/** Makes the node accept an account's transactions and then forget them. */
function swallow(node, { address }) {
  const when = ({ body }) => decodeTransaction(body).sender === address;
  node.inject({ status: 202, body: {} }, { on: "submitTransaction", when, times: Infinity });
  const isOwnBatch = ({ body }) => Buffer.from(body.subarray(1, 33)).toString("hex") === address.slice(2);
  const accepted = { status: 202, body: { transaction_failures: [] } };
  node.inject(accepted, { on: "submitBatchTransactions", when: isOwnBatch, times: Infinity });
}

test("spreads calls evenly", async () => {
  const { client, funded, pay, paid } = createWorld();
  const members = [funded(), funded(), funded()];
  const pool = createPool(client(), members);
  const receipts = await sendMany(pool, pay(1n), 30);
  expect(members.map((member) => countBy(receipts, member))).toEqual([10, 10, 10]);
  expect([paid(), pool.members]).toEqual([30n, members.map(({ address }) => address)]);
});

test.each([undefined, MAX_GAS])("passes over an empty member until it has rested (maxGas: %s)", async (maxGas) => {
  const { node, client, alice, pay, paid } = createWorld();
  const empty = generateAccount();
  const pool = createPool(client(), [empty, alice], { stuckAfterMs: 60_000 });
  expect(countBy(await sendMany(pool, pay(1n), 10, () => ({ maxGas })), alice)).toBe(10);
  node.fund(empty.address, parseApt("1"));
  expect((await settle(pool.send(pay(1n)))).sender).toBe(alice.address);
  await settle(new Promise((resolve) => setTimeout(resolve, 60_000)));
  expect([(await settle(pool.send(pay(1n)))).sender, paid()]).toEqual([empty.address, 12n]);
});

test("passes over a rotated key, a signer that throws and one that hangs", async () => {
  const { node, client, alice, funded, pay, paid } = createWorld();
  const rotated = funded();
  node.setAuthenticationKey(rotated.address, alice.address);
  const throwing = { address: funded().address, authenticate: () => Promise.reject(new Error("The service is down")) };
  const hanging = { address: funded().address, authenticate: () => new Promise(() => {}) };
  const receipts = await sendMany(createPool(client(), [rotated, throwing, hanging, alice]), pay(1n), 12);
  expect([countBy(receipts, alice), paid()]).toEqual([12, 12n]);
});

test.each([false, true])("moves a stuck member's calls, each signed one after its expiry (keys: %s)", async (keyed) => {
  const { node, client, alice, bob, funded, pay, paid } = createWorld(memoryJournal());
  const account = funded();
  const signed = new Set();
  const stuck = {
    address: account.address,
    authenticate(message) {
      // The queue also signs transfers of nothing, to close gaps.
      if (Buffer.from(message).includes(bob.slice(2), 0, "hex")) signed.add(message);
      return account.authenticate(message);
    },
  };
  swallow(node, stuck);
  const start = node.time;
  const options = (i) => ({ maxGas: MAX_GAS, idempotencyKey: keyed ? `k${i}` : undefined });
  const receipts = await sendMany(createPool(client(), [stuck, alice]), pay(1n), 210, options);
  expect([countBy(receipts, alice), paid()]).toEqual([210, 210n]);
  const afterExpiry = receipts.filter(({ timestamp }) => Number(timestamp) / 1e6 >= start + 29);
  expect(afterExpiry).toHaveLength(signed.size);
  expect(signed.size).toBeLessThan(105);
});

test("moves nothing that may still commit", async () => {
  const { node, client, alice, funded, pay, paid } = createWorld();
  node.holdBlocks();
  const error = await settle(createPool(client(), [alice, funded()]).send(pay(1n)));
  expect([error.outcome, paid()]).toEqual(["unknown", 0n]);
  expect(node.pending().map(({ hash }) => hash)).toEqual([error.hash]);
});

test("does not move a call that committed and failed, but rests its member", async () => {
  const { node, client, alice, funded, pay } = createWorld();
  const pool = createPool(client(), [funded(parseApt("1")), alice]);
  const send = () => settle(pool.send(pay(parseApt("2")), { maxGas: MAX_GAS }));
  expect([(await send()).outcome, node.committed().length]).toEqual(["failed", 1]);
  expect((await send()).sender).toBe(alice.address);
});

test("gives the last error when no member can pay, and a call's own fault at once", async () => {
  const { node, client, alice, funded, pay } = createWorld();
  const pool = createPool(client(), [alice, funded()]);
  const error = await settle(pool.send(pay(parseApt("500"))));
  expect(error).toMatchObject({ outcome: "rejected", abort: { reason: "EINSUFFICIENT_BALANCE" } });
  node.resetRequestCounts();
  expect((await settle(pool.send(pay(1n), { maxGas: 1 }))).vmStatus).toMatch(/^MAX_GAS_UNITS_BELOW/);
  expect(node.requestCounts().submitTransaction).toBe(1);
});

test("a key stays with its member across restarts and among concurrent calls", async () => {
  const { client, alice, funded, pay, paid, interrupted } = createWorld(memoryJournal());
  const [second, third] = [funded(), funded()];
  const { hash } = await settle(interrupted(pay(1n), { signer: third, idempotencyKey: "k0" }));
  const options = (i) => ({ idempotencyKey: `k${i % 4}` });
  const first = await sendMany(createPool(client(), [alice, second, third]), pay(1n), 12, options);
  const again = await sendMany(createPool(client(), [second, third, alice]), pay(1n), 12, options);
  expect(again).toEqual(first);
  expect([first[0].hash, first[4].hash, paid()]).toEqual([hash, hash, 4n]);
  const without = await settle(createPool(client(), [alice, second]).send(pay(1n), options(0)));
  expect(without.code).toBe("idempotency_conflict");
});

test("an abort ends the call", async () => {
  const { node, client, alice, funded, pay } = createWorld();
  const pool = createPool(client(), [alice, funded()]);
  expect((await settle(pool.send(pay(1n), { signal: AbortSignal.abort() }))).outcome).toBe("rejected");
  node.holdBlocks();
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 1000);
  expect((await settle(pool.send(pay(1n), { signal: controller.signal }))).outcome).toBe("unknown");
  expect(node.pending()).toHaveLength(1);
});

test("refuses bad input", async () => {
  const { client, alice, pay } = createWorld();
  expect(() => createPool(client(), [])).toThrow(/at least one signer/);
  expect(() => createPool(client(), alice)).toThrow(/a list of signers/);
  expect(() => createPool(client(), [alice.address])).toThrow(/a signer/);
  expect(() => createPool(client(), [alice, alice])).toThrow(/in the pool twice/);
  expect(() => createPool(client(), [alice], { stuckAfterMs: 0 })).toThrow(/stuckAfterMs/);
  await expect(createPool(client(), [alice]).send(pay(1n), { sequenceNumber: 0 })).rejects.toThrow(/omit/);
});

test("a call that moves pays what was asked at the time of the call", async () => {
  const { client, alice, pay, paid } = createWorld();
  const payload = pay(1n);
  const sent = createPool(client(), [generateAccount(), alice]).send(payload);
  payload.args[1] = 500n;
  await settle(sent);
  expect(paid()).toBe(1n);
});

test("calls that share a signal put one listener on it, and leave none", async () => {
  const { client, alice, pay } = createWorld();
  const { signal } = new AbortController();
  const sent = sendMany(createPool(client(), [alice]), pay(1n), 20, () => ({ signal }));
  expect(getEventListeners(signal, "abort")).toHaveLength(1);
  await sent;
  expect(getEventListeners(signal, "abort")).toEqual([]);
});
