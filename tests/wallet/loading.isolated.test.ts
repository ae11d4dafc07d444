// The code for wallets is downloaded on demand, and a download can fail.
import { afterEach, expect, test, vi } from "vitest";
import { dappWorld, mapStorage, until } from "../support/dapp.js";
import { errorOf } from "../support/errors.js";

const download = vi.hoisted(() => ({ isBroken: false, count: 0, forget() {} }));

// Each `forget` stands for a new page, which has downloaded nothing yet.
vi.mock("../../src/wallet/load-signing.js", async () => {
  const { lazy } = await import("../../src/internal/lazy.js");
  async function importModule() {
    download.count++;
    if (download.isBroken) throw new TypeError("Failed to fetch dynamically imported module");
    return import("../../src/wallet/signing.js");
  }
  let current;
  download.forget = () => {
    Object.assign(download, { isBroken: false, count: 0 });
    current = lazy("the code for wallets", importModule);
  };
  download.forget();
  return { signing: new Proxy({}, { get: (_, name) => current[name] }) };
});

afterEach(() => download.forget());

test("it loads once, while the connect prompt is open", async () => {
  const { wallet, load, pay, paid } = dappWorld();
  const store = load();
  store.subscribe(() => {});
  expect(download.count).toBe(0);
  wallet.answerNext("hang");
  const connecting = store.connect(wallet);
  expect([wallet.prompts.length, download.count]).toEqual([1, 1]);
  wallet.release();
  await connecting;
  await store.send(pay());
  expect([paid(), download.count]).toEqual([5n, 1]);
});

test("a failed download says so, and the next try works", async () => {
  const { wallet, load, pay, paid } = dappWorld();
  const store = load();
  download.isBroken = true;
  const { code, message } = await errorOf(store.connect(wallet));
  expect([code, store.getState().status]).toEqual(["network_error", "disconnected"]);
  expect(message).toMatch(/Cannot load the code for wallets.*reload the page/);
  download.isBroken = false;
  await store.connect(wallet);
  await store.send(pay());
  expect(paid()).toBe(5n);
});

test("a failed download does not let go of an unconfirmed send", async () => {
  const { node, wallet, storage, load, connected, pay, paid } = dappWorld();
  node.holdBlocks();
  const first = (await connected()).send(pay());
  await until(() => JSON.stringify([...storage.items]).includes("hash"));
  const store = load({ storage: mapStorage(new Map(storage.items)), reconnect: false });
  node.releaseBlocks();
  await first;

  download.forget();
  download.isBroken = true;
  store.setSigner(wallet.account);
  await expect(store.send(pay())).rejects.toMatchObject({ outcome: "unknown" });
  download.isBroken = false;
  expect([(await store.send(pay())).alreadyPaid, paid()]).toEqual([true, 5n]);
});
