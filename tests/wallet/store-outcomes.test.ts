// What the store tells a user, and what it asks of a wallet, judged by what the chain shows.
import {
  APT_COIN,
  createClient,
  createReadClient,
  describeError,
  generateAccount,
  parseApt,
  transfer,
  transferMany,
} from "aptos-sdk";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { dappWorld, mapStorage, stationOn, until } from "../support/dapp.js";
import { errorOf } from "../support/errors.js";

afterEach(() => void vi.useRealTimers().unstubAllGlobals());

const outcomesIn = (store) => store.getState().settled.map(({ outcome }) => outcome);
const storedSend = ({ storage }) => JSON.parse([...storage.items.values()][0]).sends.at(-1);
const nextTask = () => new Promise(setImmediate);

/** The next page. It has a copy of the storage, since the last page's code is in fact still running here. */
function reload(world, storage = mapStorage(new Map(world.storage.items))) {
  const store = world.load({ storage });
  store.subscribe(() => {});
  return Object.assign(store, { storage });
}

/** A send that is in the mempool, and stays there. */
async function submitted(world) {
  const store = await world.connected();
  world.node.holdBlocks();
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const ended = store.send(world.pay(), { signal: stop.signal }).catch((error) => error);
  await until(() => storedSend(world)?.hash);
  return { store, stop, ended };
}

describe("after a reload during a send", () => {
  test("the user is told that it was paid, on every page until they dismiss it", async () => {
    const world = dappWorld();
    await submitted(world);
    const store = reload(world);
    world.node.releaseBlocks();
    await until(() => outcomesIn(store).length);
    const [{ hash, sender }] = world.node.committed();
    expect(store.getState()).toMatchObject({ unconfirmed: [], settled: [{ outcome: "succeeded", hash, sender }] });

    const later = reload(world, store.storage);
    expect(outcomesIn(later)).toEqual(["succeeded"]);
    later.dismiss(later.getState().settled[0].id);
    expect([outcomesIn(later), outcomesIn(reload(world, store.storage)), world.paid()]).toEqual([[], [], 5n]);
  });

  test("the user is told that it expired, also if that happened while no page was open", async () => {
    const world = dappWorld();
    await submitted(world);
    await until(() => storedSend(world).pending?.sender);
    const storage = mapStorage(new Map(world.storage.items));
    world.node.dropPending();
    world.node.releaseBlocks();
    world.node.advanceTime(1000);
    const store = reload(world, storage);
    await until(() => outcomesIn(store).length);
    expect([outcomesIn(store), store.getState().unconfirmed, world.paid()]).toEqual([["expired"], [], 0n]);
  });

  test("a user who comes back the next day is still told", async () => {
    const world = dappWorld();
    const first = await world.connected();
    world.wallet.answerNext("fail");
    await errorOf(first.send(world.pay(7n)));
    await submitted(world);
    const storage = mapStorage(new Map(world.storage.items));
    world.node.releaseBlocks();
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 2 * 86_400_000 });
    const store = reload(world, storage);
    await until(() => outcomesIn(store).length === 2);
    expect([outcomesIn(store).sort(), storedSend(store), world.paid()]).toEqual([
      ["succeeded", "unknown"],
      undefined,
      5n,
    ]);
  });

  test.each([
    ["damaged", { expiresAt: "soon" }],
    ["of a later format", { format: 2 }],
  ])("signed fields that are %s do not let an equal send pay again", async (_, change) => {
    const world = dappWorld();
    await submitted(world);
    await until(() => storedSend(world).pending);
    const [[key, text]] = world.storage.items;
    const stored = JSON.parse(text);
    Object.assign(stored.sends[0].pending, change);
    const store = reload(world, mapStorage(new Map([[key, JSON.stringify(stored)]])));
    await until(() => store.getState().address);
    expect(store.getState().unconfirmed).toHaveLength(1);
    const again = store.send(world.pay());
    world.node.releaseBlocks();
    expect([(await again).alreadyPaid, world.paid()]).toEqual([true, 5n]);
  });

  test("a recheck that comes after the payment was found does not say that nothing was paid", async () => {
    const world = dappWorld();
    await submitted(world);
    const store = reload(world);
    const [{ id }] = store.getState().unconfirmed;
    world.node.releaseBlocks();
    await until(() => outcomesIn(store).length);
    const error = await errorOf(store.recheck(id));
    expect([error.code, describeError(error).moneyMoved, world.paid()]).toEqual(["not_found", "unknown", 5n]);
  });

  test("an equal send that finds the earlier payment says so", async () => {
    const world = dappWorld();
    await submitted(world);
    const store = reload(world);
    await until(() => store.getState().address);
    const again = store.send(world.pay());
    world.node.releaseBlocks();
    expect([(await again).alreadyPaid, world.paid(), outcomesIn(store)]).toEqual([true, 5n, []]);
    expect([(await store.send(world.pay())).alreadyPaid, world.paid()]).toEqual([undefined, 10n]);
  });
});

describe("after the user stopped waiting for a prompt", () => {
  async function stopped() {
    const world = dappWorld();
    const store = await world.connected();
    const stop = new AbortController();
    world.wallet.answerNext("hang");
    const sending = errorOf(store.send(world.pay(), { signal: stop.signal }));
    await until(world.asked);
    stop.abort();
    expect((await sending).outcome).toBe("unknown");
    return { ...world, store };
  }

  test("an approval is listed, and once that is dismissed an equal send pays again", async () => {
    const { store, wallet, pay, paid } = await stopped();
    wallet.release();
    await until(() => outcomesIn(store).length);
    expect([outcomesIn(store), paid()]).toEqual([["succeeded"], 5n]);
    store.dismiss(store.getState().settled[0].id);
    expect([(await store.send(pay())).alreadyPaid, paid()]).toEqual([undefined, 10n]);
  });

  test("a refusal holds nothing back", async () => {
    const { store, wallet, pay, paid } = await stopped();
    wallet.release("refuse");
    await until(() => !store.getState().unconfirmed.length);
    await store.send(pay());
    expect([paid(), outcomesIn(store)]).toEqual([5n, []]);
  });
});

test.each(["changes account", "disconnects"])("a payment is listed if the user %s during its prompt", async (move) => {
  const { node, wallet, connected, pay, paid, asked } = dappWorld();
  const store = await connected();
  await store.send(pay(1n));
  const next = generateAccount();
  node.fund(next, parseApt("1"));
  wallet.answerNext("hang");
  const sending = store.send(pay());
  await until(() => asked() === 2);
  if (move === "disconnects") await store.disconnect();
  else wallet.selectAccount(next);
  wallet.release();
  await sending;
  const { hash, sender } = node.committed().at(-1);
  expect([paid(), store.getState().settled]).toMatchObject([6n, [{ outcome: "succeeded", hash, sender }]]);
});

describe("different sends at once", () => {
  test("are paid in order, with a sponsor or without, past one that the user declines", async () => {
    const { node, wallet, connected, pay, paid } = dappWorld();
    const store = await connected();
    wallet.answerNext("approve", "refuse");
    const optionsOf = [{}, {}, { feePayer: stationOn(node).feePayer }, { expiresAt: 4e9 }, {}];
    const ends = await Promise.allSettled(optionsOf.map((options, i) => store.send(pay(10n ** BigInt(i)), options)));
    expect(ends.map(({ value, reason }) => value?.sequenceNumber ?? reason.code)).toEqual([
      0n,
      "user_refused",
      1n,
      2n,
      3n,
    ]);
    expect(paid()).toBe(11_101n);
  });

  test("wait for a transaction that was given up on and is still in the mempool", async () => {
    const world = dappWorld();
    const { store, stop, ended } = await submitted(world);
    const second = store.send(world.pay(20n));
    stop.abort();
    await ended;
    await nextTask();
    expect(world.asked()).toBe(1);
    world.node.releaseBlocks();
    await second;
    expect(world.paid()).toBe(25n);
  });

  test("are not paid from another account that the user selects meanwhile", async () => {
    const world = dappWorld();
    const { store } = await submitted(world);
    const second = errorOf(store.send(world.pay(20n)));
    const next = generateAccount();
    world.node.fund(next, parseApt("1"));
    world.wallet.selectAccount(next);
    world.node.releaseBlocks();
    expect([(await second).code, world.asked(), world.paid()]).toEqual(["wallet_error", 1, 5n]);
  });
});

describe("a transfer of more than the balance", () => {
  const half = parseApt("0.6");
  test.each([
    ["APT", (to) => transfer({ to, amount: parseApt("5") })],
    ["APT as a coin", (to) => transfer({ to, amount: parseApt("5"), asset: APT_COIN })],
    ["a batch", (to) => transferMany({ payments: [half, half].map((amount) => ({ to, amount })) })],
    ["the official form", (to) => ({ function: "0x1::aptos_account::transfer", functionArguments: [to, "200000000"] })],
    ["all of it, with no fee left", (to) => transfer({ to, amount: parseApt("1") })],
  ])("is rejected before the prompt: %s", async (_, payloadTo) => {
    const { node, connected, shop, asked } = dappWorld();
    const store = await connected({ makeClient: createReadClient });
    const { outcome } = await errorOf(store.send(payloadTo(shop)));
    expect([outcome, asked(), node.committed(), store.getState().unconfirmed]).toEqual(["rejected", 0, [], []]);
  });

  test("is judged by the balance now, and a sponsor lets all of it go", async () => {
    const { node, wallet, connected, pay, paid, asked } = dappWorld();
    const store = await connected();
    await store.send(pay(half));
    await expect(store.send(pay(half))).rejects.toMatchObject({ abort: { reason: "EINSUFFICIENT_BALANCE" } });
    node.fund(wallet.account, half);
    const all = node.getBalance(wallet.account);
    await store.send(pay(all), { feePayer: stationOn(node).feePayer });
    expect([paid(), asked()]).toEqual([half + all, 2]);
  });

  test("is rejected for an asset that the page has not read, if the wallet is an extension", async () => {
    const { node, wallet, connected, shop, asked } = dappWorld();
    vi.stubGlobal("window", new EventTarget());
    wallet.register();
    const asset = node.createAsset({ symbol: "USD" });
    node.fund(wallet.account, 10n, asset);
    const store = await connected({ wallets: [] });
    await expect(store.send(transfer({ to: shop, amount: 11n, asset }))).rejects.toMatchObject({ outcome: "rejected" });
    await store.send(transfer({ to: shop, amount: 10n, asset }));
    expect([node.getBalance(shop, asset), asked()]).toEqual([10n, 1]);
  });

  test.each(["that the page has made", "of Aptos Connect"])("costs a wallet %s no popup", async (kind) => {
    const { node, wallet, load, settings, shop, asked } = dappWorld();
    const asset = node.createAsset({ symbol: "USD" });
    node.fund(wallet.account, 10n, asset);
    vi.stubGlobal("window", new EventTarget());
    if (kind === "of Aptos Connect") Object.assign(wallet, { name: "Continue with Google" }).register();
    const askedAtRequests = [];
    const fetch = (url, init) => askedAtRequests.push(asked()) && node.fetch(url, init);
    const wallets = kind === "of Aptos Connect" ? [] : [wallet];
    const store = load({ wallets, makeClient: () => createClient({ ...settings, network: "local", fetch }) });
    await store.connect(wallet);

    for (const [earlier, payment] of [{ asset }, {}].entries()) {
      // The balances that were read at connecting have grown old.
      await store.client.getBalance(wallet.account);
      await nextTask();
      vi.spyOn(performance, "now").mockReturnValueOnce(performance.now() + 60_000);
      askedAtRequests.length = 0;
      const sending = store.send(transfer({ to: shop, amount: 1n, ...payment }));
      await nextTask();
      expect(asked()).toBe(earlier + 1);
      await sending;
      expect(askedAtRequests).not.toContain(earlier);
    }
  });
});

test("knows when the page is offline, and then asks no wallet unless the node can still be reached", async () => {
  const { node, connected, pay, paid, asked, settings } = dappWorld();
  vi.stubGlobal("window", new EventTarget());
  vi.stubGlobal("navigator", { onLine: true });
  const store = await connected({ makeClient: () => createClient({ ...settings, retries: 0 }) });
  await store.client.connection.chainId();
  const setOnline = (onLine) => {
    Object.assign(navigator, { onLine });
    window.dispatchEvent(new Event(onLine ? "online" : "offline"));
    return store.getState().isOffline;
  };
  const recover = node.inject("lose-request", { times: Infinity });
  expect(setOnline(false)).toBe(true);
  await expect(store.send(pay())).rejects.toMatchObject({ code: "network_error" });
  expect([asked(), store.getState().unconfirmed]).toEqual([0, []]);
  recover();
  await store.send(pay());
  expect([paid(), setOnline(true)]).toEqual([5n, false]);
});

test("works where window has no events, as in React Native", async () => {
  const { connected, pay, paid } = dappWorld();
  vi.stubGlobal("window", {});
  await (await connected({ storage: undefined })).send(pay());
  expect(paid()).toBe(5n);
});
