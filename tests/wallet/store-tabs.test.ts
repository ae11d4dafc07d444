// Two tabs of one browser profile, and a caller that tries again, judged by what the shop has received.
import { createClient } from "aptos-sdk";
import { afterEach, expect, test, vi } from "vitest";
import { dappWorld, stationOn, until } from "../support/dapp.js";
import { errorOf } from "../support/errors.js";

afterEach(() => void vi.useRealTimers().unstubAllGlobals());

const unconfirmed = (store) => store.getState().unconfirmed;
const endOf = (call) => call.then(() => "confirmed").catch((error) => error.outcome ?? error.code);

test("a second tab does not pay while the first one's wallet is asked only to sign", async () => {
  const { node, wallet, connected, pay, paid, asked } = dappWorld();
  const { feePayer } = stationOn(node);
  const [first, second] = [await connected(), await connected()];
  wallet.answerNext("hang");
  const sending = first.send(pay(), { feePayer });
  await until(asked);
  const end = await endOf(second.send(pay(), { feePayer }));
  wallet.release();
  await sending;
  expect([paid(), end, asked()]).toEqual([5n, "unknown", 1]);
});

test.each(["a wallet", "a key"])("two tabs that send at the same moment with %s pay once", async (kind) => {
  const { wallet, connected, pay, paid } = dappWorld();
  const tabs = [await connected(), await connected()];
  if (kind === "a key") for (const tab of tabs) tab.setSigner(wallet.account);
  const ends = await Promise.all(tabs.map((tab) => endOf(tab.send(pay()))));
  expect([paid(), ends]).toEqual([5n, ["confirmed", "unknown"]]);
});

test.each([
  ["is asked only to sign", true, "confirmed"],
  ["is to submit", false, "unknown"],
])("after a page was left while its wallet %s, an equal call ends as it should", async (_, isSponsored, expected) => {
  const page = new EventTarget();
  for (const name of ["addEventListener", "removeEventListener"]) vi.stubGlobal(name, page[name].bind(page));
  const { node, wallet, connected, pay, paid, asked } = dappWorld();
  const options = isSponsored ? { feePayer: stationOn(node).feePayer } : {};
  const [left, next] = [await connected(), await connected()];
  wallet.answerNext("hang");
  const abandoned = errorOf(left.send(pay(), options));
  await until(asked);
  page.dispatchEvent(new Event("pagehide"));
  expect([await endOf(next.send(pay(), options)), paid()]).toEqual([expected, isSponsored ? 5n : 0n]);
  wallet.release("refuse");
  await abandoned;
});

test("a tab shows the send of another that holds its call back, so that it can be dismissed", async () => {
  const { wallet, connected, pay, paid } = dappWorld();
  const [first, second] = [await connected(), await connected()];
  wallet.answerNext("fail");
  await errorOf(first.send(pay()));
  await expect(second.send(pay())).rejects.toThrow(/dismiss the unconfirmed send/);
  for (const { id } of unconfirmed(second)) second.dismiss(id);
  await endOf(second.send(pay()));
  expect(paid()).toBe(5n);
});

test("a tab that is late to hear of one payment does not let go of the next", async () => {
  const { node, wallet, connected, pay, paid } = dappWorld();
  let wakeUp;
  const asleep = new Promise((resolve) => (wakeUp = resolve));
  const fetch = (url, init) => (/by_hash/.test(url) ? asleep : Promise.resolve()).then(() => node.fetch(url, init));
  const first = await connected();
  const second = await connected({ makeClient: (settings) => createClient({ ...settings, fetch }) });
  node.holdBlocks();
  let isOut;
  const sending = first.send(pay(), { onStage: (stage) => (isOut = stage === "submitted") });
  await until(() => isOut);
  const following = second.send(pay());
  node.releaseBlocks();
  await sending;

  wallet.answerNext("approve-then-fail");
  await errorOf(first.send(pay()));
  wakeUp();
  await following;
  expect([await endOf(first.send(pay())), paid()]).toEqual(["unknown", 10n]);
});

test("a retry after unknown pays nothing if another tab has found the payment meanwhile", async () => {
  const { node, wallet, settings, load, pay, paid } = dappWorld();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"], shouldAdvanceTime: true });
  let isCutOff = false;
  const fetch = (url, init) => (isCutOff ? Promise.reject(new TypeError("fetch failed")) : node.fetch(url, init));
  const first = load({ makeClient: () => createClient({ ...settings, fetch }) });
  await first.connect(wallet);
  const sending = endOf(first.send(pay(), { onStage: (stage) => (isCutOff = stage === "submitted") }));
  await until(() => isCutOff);
  // The call runs out of time, and then the store's own search does.
  await vi.advanceTimersByTimeAsync(300_000);
  expect(await sending).toBe("unknown");

  const second = load();
  second.subscribe(() => {});
  await until(() => second.getState().settled.length);
  isCutOff = false;
  expect([(await first.send(pay())).alreadyPaid, paid()]).toEqual([true, 5n]);
  expect([(await first.send(pay())).alreadyPaid, paid()]).toEqual([undefined, 10n]);
});

/** A call that was given up on, and whose payment the store has then found by itself. */
async function foundLate() {
  const world = dappWorld();
  const store = await world.connected();
  const stop = new AbortController();
  const onStage = (stage) => stage === "submitted" && stop.abort();
  expect(await endOf(store.send(world.pay(), { signal: stop.signal, onStage }))).toBe("unknown");
  await until(() => !unconfirmed(store).length);
  return { ...world, store };
}

test("a retry after unknown gets the receipt that has come meanwhile, and only the call after it pays", async () => {
  const { node, store, pay, paid } = await foundLate();
  const retries = await Promise.all([store.send(pay()), store.send(pay())]);
  expect([paid(), retries]).toEqual([5n, [node.committed()[0], node.committed()[0]]]);
  await store.send(pay());
  expect(paid()).toBe(10n);
});

test("ten minutes after that receipt, an equal call is a new payment", async () => {
  const { store, pay, paid } = await foundLate();
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 600_000 });
  await store.send(pay());
  expect(paid()).toBe(10n);
});
