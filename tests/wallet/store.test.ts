import { readFileSync } from "node:fs";
import { createClient, generateAccount, parseApt } from "aptos-sdk";
import { createEphemeralKey, openKeylessAccount } from "aptos-sdk/keyless";
import { createMockWallet } from "aptos-sdk/testing";
import { createWalletStore } from "aptos-sdk/wallet";
import { afterEach, expect, test, vi } from "vitest";
import { dappWorld, MAINNET, mapStorage, until } from "../support/dapp.js";
import { newPasskeyAccount } from "../support/passkeys.js";

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

function statusesOf(store) {
  const seen = [];
  store.subscribe(({ status }) => seen.at(-1) !== status && seen.push(status));
  return seen;
}
const reaches = (store, status) => until(() => store.getState().status === status);

test("does nothing on a server, where it cannot know who is connected", () => {
  const { node, settings, wallet } = dappWorld();
  const store = createWalletStore(createClient(settings), { wallets: [wallet] });
  expect(statusesOf(store)).toEqual(["reconnecting"]);
  expect([store.getState().wallets, node.requestCounts()]).toEqual([[], {}]);
});

test("connects by name with one prompt, comes back silently, and stays away after a disconnect", async () => {
  const { wallet, load } = dappWorld();
  const first = load();
  const statuses = statusesOf(first);
  await Promise.all([first.connect("Mock Wallet"), first.connect(wallet)]);
  expect(statuses).toEqual(["disconnected", "connecting", "connected"]);
  expect(first.getState()).toMatchObject({ wallet, address: wallet.account.address, network: { chainId: 4 } });

  const second = load();
  const again = statusesOf(second);
  await reaches(second, "connected");
  expect([again, wallet.prompts.length]).toEqual([["reconnecting", "connected"], 1]);
  expect(statusesOf(load({ reconnect: false }))).toEqual(["disconnected"]);

  await second.disconnect();
  expect([second.getState().address, statusesOf(load())]).toEqual([undefined, ["disconnected"]]);
  await expect(second.send({})).rejects.toThrow("No account is connected");
  await expect(second.connect("Nobody")).rejects.toThrow(/name of a listed wallet/);
});

test("waits three seconds for a wallet that loads late, and still takes it afterwards", async () => {
  const { wallet, load, connected } = dappWorld();
  await connected();
  vi.stubGlobal("window", new EventTarget());
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  const store = load({ wallets: [] });
  const statuses = statusesOf(store);
  vi.advanceTimersByTime(3000);
  vi.useRealTimers();
  const withdraw = wallet.register();
  await reaches(store, "connected");
  expect([statuses, store.getState().wallets]).toEqual([["reconnecting", "disconnected", "connected"], [wallet]]);
  withdraw();
  expect(store.getState().wallets).toEqual([]);
});

test("a wallet that answers late never takes the place of the user's later choice", async () => {
  const { wallet, load, settings } = dappWorld();
  const other = createMockWallet(createClient(settings), { name: "Other" });
  const store = load();
  wallet.answerNext("hang", "hang");
  const slow = store.connect(wallet).catch(({ code }) => code);
  await store.connect(other);
  const abandoned = store.connect(wallet).catch(({ code }) => code);
  expect(store.getState().address).toBe(other.account.address);
  await store.disconnect();
  wallet.release();
  expect([await slow, await abandoned]).toEqual(["aborted", "aborted"]);
  await new Promise(setImmediate);
  expect(store.getState()).toMatchObject({ status: "disconnected", address: undefined });
});

test("a refusal keeps the account that was connected, and a wallet that has forgotten the site is asked once", async () => {
  const { wallet, load, connected, settings } = dappWorld();
  const store = await connected();
  const other = createMockWallet(createClient(settings), { name: "Other" });
  other.answerAll("refuse");
  await expect(store.connect(other)).rejects.toMatchObject({ code: "user_refused" });
  expect(store.getState()).toMatchObject({ status: "connected", wallet });

  const forgetful = createMockWallet(createClient(settings));
  const next = load({ wallets: [forgetful] });
  expect(statusesOf(next)).toEqual(["reconnecting"]);
  await reaches(next, "disconnected");
  expect([statusesOf(load()), forgetful.prompts]).toEqual([["disconnected"], []]);
});

test("follows the account and the network, and sends nothing on the wrong one", async () => {
  const { wallet, connected, pay, asked } = dappWorld();
  const store = await connected();
  const next = generateAccount();
  wallet.selectAccount(next);
  wallet.selectNetwork(MAINNET);
  await until(() => store.getState().isWrongNetwork);
  expect(store.getState()).toMatchObject({ address: next.address, network: MAINNET });
  await expect(store.send(pay())).rejects.toMatchObject({ code: "wrong_network" });
  expect([asked(), store.getState().unconfirmed]).toEqual([0, []]);

  await store.switchNetwork();
  await until(() => !store.getState().isWrongNetwork);
  wallet.selectAccount(undefined);
  await reaches(store, "disconnected");
});

test.each(["passkey", "keyless account"])("a %s connects, pays and comes back through a connector", async (kind) => {
  const { node, load, settings, pay, paid } = dappWorld();
  async function keyless() {
    const provider = await node.createIdentityProvider();
    const ephemeralKey = createEphemeralKey();
    const jwt = await provider.issueToken({ nonce: ephemeralKey.nonce });
    return openKeylessAccount(createClient(settings), { jwt, ephemeralKey, ...provider.services });
  }
  const account = await (kind === "passkey" ? newPasskeyAccount() : keyless());
  node.fund(account, parseApt("1"));
  const connector = { name: kind, connect: vi.fn(() => account), disconnect: vi.fn() };
  await load({ wallets: [connector] }).connect(kind);

  const store = load({ wallets: [connector] });
  store.subscribe(() => {});
  await reaches(store, "connected");
  const stages = [];
  const receipt = await store.send(pay(), { onStage: (stage) => stages.push(stage) });
  expect([receipt.sender, paid()]).toEqual([account.address, 5n]);
  expect(stages).toEqual(["simulating", "signing", "submitting", "submitted"]);
  await store.disconnect();
  expect(connector.connect.mock.calls).toEqual([[{ silent: false }], [{ silent: true }]]);
  expect(connector.disconnect).toHaveBeenCalledOnce();
});

test("gives a phone links to the page as it is now, but not inside a wallet's own browser", () => {
  const { load, settings } = dappWorld();
  const linksOf = (userAgent, wallets = []) => {
    vi.stubGlobal("navigator", { userAgent });
    const store = load({ wallets });
    store.subscribe(() => {});
    return store.getState().links;
  };
  vi.stubGlobal("location", { href: "https://shop.example/" });
  const links = linksOf("Mozilla/5.0 (iPhone) Mobile Safari");
  location.href = "https://shop.example/?a=1&b=2#c";
  expect(links.map(({ name }) => name)).toEqual(["Petra", "Nightly", "Backpack", "Watchee"]);
  expect(links[0].url).toBe("https://petra.app/explore?link=https%3A%2F%2Fshop.example%2F%3Fa%3D1%26b%3D2%23c");
  expect(linksOf("Mozilla/5.0 (X11; Linux x86_64)")).toEqual([]);
  expect(linksOf("Android", [createMockWallet(createClient(settings), { name: "Petra" })])).toEqual([]);
});

test("opens what format 1 stored", async () => {
  const { load, connected, storage } = dappWorld();
  await connected();
  const text = readFileSync(new URL("../fixtures/formats/wallet-store-v1.json", import.meta.url), "utf8");
  const [key] = storage.items.keys();
  storage.items.set(key, text);
  vi.useFakeTimers({ toFake: ["Date"], now: 1798106460000 });
  const store = load();
  store.subscribe(() => {});
  await reaches(store, "connected");
  expect(store.getState().unconfirmed).toEqual(JSON.parse(text).sends);
  for (const { id } of store.getState().unconfirmed) store.dismiss(id);
  expect(store.getState().unconfirmed).toEqual([]);
});

test.each([
  ["damaged", "{", true],
  ["of another shape", '{"format":1,"sends":[null,5,{"id":1}],"wallet":7}', true],
  ["from a later release", '{"format":2,"sends":[]}', false],
])("works with storage that is %s", async (_, text, isRewritten) => {
  const { connected, pay, paid } = dappWorld();
  const written = mapStorage();
  await (await connected({ storage: { getItem: () => text, setItem: written.setItem } })).send(pay());
  expect([paid(), written.items.size > 0]).toEqual([5n, isRewritten]);
});

test("stores no URL, since one may hold a key", async () => {
  const { node, wallet } = dappWorld();
  const storage = mapStorage();
  const client = createClient({ url: "http://127.0.0.1/secret-key/v1", fetch: node.fetch });
  await createWalletStore(client, { storage }).connect(wallet);
  expect(JSON.stringify([...storage.items])).toMatch(/^(?!.*secret).*Mock Wallet/);
});
