// Each way in which a dapp could pay twice, judged by what the shop has received.
import { createClient, createReadClient, generateAccount, memoryJournal, parseApt } from "aptos-sdk";
import { afterEach, expect, test, vi } from "vitest";
import { dappWorld, stationOn, until } from "../support/dapp.js";
import { errorOf } from "../support/errors.js";

afterEach(() => void vi.useRealTimers());

const unconfirmed = (store) => store.getState().unconfirmed;
async function reloaded(world) {
  const store = world.load();
  store.subscribe(() => {});
  await until(() => store.getState().address);
  return store;
}

test("equal calls that overlap pay once, however they are written, and a later one pays again", async () => {
  const { connected, pay, paid, asked, shop } = dappWorld();
  const store = await connected();
  const stages = [];
  const official = { function: "0x1::aptos_account::transfer", typeArguments: [], functionArguments: [shop, 5] };
  const receipts = await Promise.all([
    store.send(pay()),
    store.send(official, { maxGas: 9000, onStage: (stage) => stages.push(stage) }),
  ]);
  expect([paid(), asked(), receipts[1], stages]).toEqual([5n, 1, receipts[0], ["signing", "submitted"]]);
  await store.send(pay());
  expect([paid(), unconfirmed(store)]).toEqual([10n, []]);
});

test("another amount, or another account, is another payment", async () => {
  const { node, wallet, connected, pay, paid } = dappWorld();
  const store = await connected();
  wallet.answerNext("fail");
  await errorOf(store.send(pay()));
  await store.send(pay(20n));
  const next = generateAccount();
  node.fund(next, parseApt("1"));
  wallet.selectAccount(next);
  await store.send(pay());
  expect(paid()).toBe(25n);
});

test("equal calls under two idempotency keys are two payments", async () => {
  const { connected, pay, paid } = dappWorld();
  const store = await connected({ makeClient: (settings) => createClient({ ...settings, journal: memoryJournal() }) });
  await Promise.all(["order 1", "order 2"].map((idempotencyKey) => store.send(pay(), { idempotencyKey })));
  expect(paid()).toBe(10n);
});

test("with a read client a wallet pays, and a key is told what it needs", async () => {
  const { wallet, connected, pay, paid } = dappWorld();
  const store = await connected({ makeClient: createReadClient });
  await store.send(pay());
  await expect(store.send(pay(), { orderless: true })).rejects.toThrow(/takes no orderless/);
  store.setSigner(wallet.account);
  await expect(store.send(pay())).rejects.toThrow(/Use createClient/);
  expect(paid()).toBe(5n);
});

test("a refusal holds nothing back", async () => {
  const { wallet, connected, pay, paid } = dappWorld();
  const store = await connected();
  wallet.answerNext("refuse");
  await expect(store.send(pay())).rejects.toMatchObject({ code: "user_refused" });
  await store.send(pay());
  expect(paid()).toBe(5n);
});

test.each([
  ["works", {}],
  ["is full", { storage: { getItem: () => null, setItem: () => expect.unreachable("The quota is exceeded") } }],
])("a retry after a wallet that erred once it had submitted waits for a dismissal (storage %s)", async (_, options) => {
  const { wallet, connected, pay, paid, asked } = dappWorld();
  const store = await connected(options);
  wallet.answerNext("approve-then-fail");
  await expect(store.send(pay())).rejects.toMatchObject({ outcome: "unknown" });
  await expect(store.send(pay())).rejects.toThrow(/dismiss the unconfirmed send/);
  const [held] = unconfirmed(store);
  await expect(store.recheck(held.id)).rejects.toMatchObject({ outcome: "unknown" });
  expect([paid(), asked(), held.sender]).toEqual([5n, 1, wallet.account.address]);

  store.dismiss(held.id);
  await expect(store.recheck(held.id)).rejects.toMatchObject({ code: "not_found" });
  await store.send(pay());
  expect(paid()).toBe(10n);
});

test("a reload while the prompt is open holds the call back, for ten minutes", async () => {
  const world = dappWorld();
  const { wallet, pay, paid, asked } = world;
  wallet.answerNext("approve", "hang");
  (await world.connected()).send(pay()).catch(() => {});
  await until(asked);
  const store = await reloaded(world);
  await expect(store.send(pay())).rejects.toMatchObject({ outcome: "unknown" });
  expect([unconfirmed(store).length, asked()]).toEqual([1, 1]);

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 600_000 });
  await store.send(pay());
  expect(paid()).toBe(5n);
  wallet.release("refuse");
});

test.each(["a wallet", "a key"])("a reload after %s has submitted follows that payment", async (kind) => {
  const world = dappWorld();
  const { node, wallet, pay, paid } = world;
  const signer = (store) => kind === "a key" && store.setSigner(wallet.account);
  const first = await world.connected();
  signer(first);
  node.holdBlocks();
  first.send(pay()).catch(() => {});
  await until(() => node.pending().length && JSON.stringify([...world.storage.items]).includes("hash"));

  const store = await reloaded(world);
  signer(store);
  const receipts = [];
  store.onReceipt((receipt) => receipts.push(receipt));
  expect(unconfirmed(store)).toMatchObject([{ hash: node.pending()[0].hash }]);
  const again = store.send(pay());
  node.releaseBlocks();
  expect([await again]).toEqual(receipts);
  expect([paid(), node.committed().length, unconfirmed(store)]).toEqual([5n, 1, []]);
});

test("a reload after a key has submitted finds the payment under another hash", async () => {
  const world = dappWorld();
  const { node, wallet, pay, paid } = world;
  const first = await world.connected();
  first.setSigner(wallet.account);
  node.holdBlocks();
  node.inject("rewrap", { on: ["submitTransaction"] });
  first.send(pay()).catch(() => {});
  await until(() => node.pending().length);

  const store = await reloaded(world);
  const [{ id, hash }] = unconfirmed(store);
  const found = store.recheck(id);
  node.releaseBlocks();
  expect(await found).toEqual(node.committed()[0]);
  expect([paid(), node.committed()[0].hash === hash]).toEqual([5n, false]);
});

test("a reload before a station has answered finds the payment, under a hash that the page never saw", async () => {
  const world = dappWorld();
  const { node, pay, paid, asked } = world;
  let answer;
  const { feePayer } = stationOn(node, (handle) =>
    handle().then((reply) => new Promise((go) => (answer = () => go(reply)))),
  );
  const first = (await world.connected()).send(pay(), { feePayer });
  await until(() => answer);
  expect(await world.load().recheck(JSON.parse([...world.storage.items.values()][0]).sends[0].id)).toEqual(
    node.committed()[0],
  );
  answer();
  await first;
  expect([paid(), asked()]).toEqual([5n, 1]);
});

test("an approval that comes after an abort is followed", async () => {
  const { wallet, connected, pay, paid, asked } = dappWorld();
  const store = await connected();
  const receipts = [];
  store.onReceipt((receipt) => receipts.push(receipt));
  const stop = new AbortController();
  wallet.answerNext("hang");
  const sending = errorOf(store.send(pay(), { signal: stop.signal }));
  await until(asked);
  stop.abort();
  await expect(store.send(pay())).rejects.toMatchObject({ outcome: "unknown" });
  expect([(await sending).outcome, unconfirmed(store).length]).toEqual(["unknown", 1]);
  wallet.release();
  await until(() => receipts.length);
  expect([paid(), asked(), unconfirmed(store)]).toEqual([5n, 1, []]);
});

test("an effect that is aborted at once and run again pays once", async () => {
  const { connected, pay, paid, asked } = dappWorld();
  const store = await connected();
  const stop = new AbortController();
  const first = errorOf(store.send(pay(), { signal: stop.signal }));
  stop.abort();
  await store.send(pay());
  expect([(await first).code, paid(), asked()]).toEqual(["aborted", 5n, 1]);
});

test("a wallet that never answers does not hang the call for good", async () => {
  const { wallet, connected, pay, asked } = dappWorld();
  const store = await connected();
  wallet.answerAll("hang");
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  const sending = errorOf(store.send(pay()));
  while (!asked()) await new Promise(setImmediate);
  vi.advanceTimersByTime(600_000);
  expect((await sending).outcome).toBe("unknown");
});

test("a signed payment that was lost is let go once the chain proves it, and not by the clock", async () => {
  const world = dappWorld();
  const { node, pay, paid, asked } = world;
  const stop = new AbortController();
  const { feePayer } = stationOn(node, () => {
    stop.abort();
    return new Response("", { status: 504 });
  });
  const first = await world.connected();
  const error = await errorOf(first.send(pay(), { feePayer, signal: stop.signal }));
  expect(error).toMatchObject({ outcome: "unknown", pending: { sequenceNumber: "0" } });

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 3_600_000 });
  const store = await reloaded(world);
  expect(unconfirmed(store)).toHaveLength(1);
  const again = errorOf(store.send(pay()));
  node.advanceTime(1000);
  expect([(await again).outcome, asked(), unconfirmed(store)]).toEqual(["expired", 1, []]);
  await store.send(pay());
  expect(paid()).toBe(5n);
});

test("a failed transaction is told to the listeners, since its fee was paid", async () => {
  const { connected, pay } = dappWorld();
  const store = await connected();
  const receipts = [];
  store.onReceipt((receipt) => receipts.push(receipt));
  const error = await errorOf(store.send(pay(parseApt("5")), { maxGas: 10_000 }));
  expect([error.outcome, receipts, unconfirmed(store)]).toEqual(["failed", [error.receipt], []]);
});

test("an option that only client.send has is honoured", async () => {
  const { node, connected, pay } = dappWorld();
  const sponsor = generateAccount();
  node.fund(sponsor, parseApt("1"));
  const receipt = await (await connected()).send(pay(), { feePayer: sponsor, orderless: true });
  expect([receipt.feePayer, node.getSequenceNumber(receipt.sender)]).toEqual([sponsor.address, 0n]);
});
