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

test("a refusal keeps the account that was connected", async () => {
  const { wallet, connected, settings } = dappWorld();
  const store = await connected();
  const other = createMockWallet(createClient(settings), { name: "Other" });
  other.answerAll("refuse");
  await expect(store.connect(other)).rejects.toMatchObject({ code: "user_refused" });
  expect(store.getState()).toMatchObject({ status: "connected", wallet });
});

test.each([
  ["at once, as when it is locked, is tried on every page", 0, 4, "connected"],
  ["after a prompt that the user closes is asked twice", 2000, 2, "disconnected"],
])("a wallet that declines to reconnect %s", async (_, promptMs, expectedTries, expectedStatus) => {
  const { wallet, load, connected } = dappWorld();
  await connected();
  vi.useFakeTimers({ toFake: ["performance"] });
  const connect = vi.fn(async () => {
    await null;
    vi.advanceTimersByTime(promptMs);
    return { status: "Rejected" };
  });
  const declining = { ...wallet, features: { ...wallet.features, "aptos:connect": { version: "1.0.0", connect } } };
  async function statusAfterLoading(options?) {
    const store = load(options);
    store.subscribe(() => {});
    await until(() => store.getState().status !== "reconnecting");
    return store.getState().status;
  }
  for (let page = 0; page < 4; page++) expect(await statusAfterLoading({ wallets: [declining] })).toBe("disconnected");
  expect([connect.mock.calls.length, await statusAfterLoading()]).toEqual([expectedTries, expectedStatus]);
});

test("a wallet that withdraws its account is remembered, and one that the page disconnects is not", async () => {
  const { wallet, load, connected } = dappWorld();
  const store = await connected();
  wallet.selectAccount(undefined);
  await reaches(store, "disconnected");
  expect(statusesOf(load())).toEqual(["reconnecting"]);
  await (await store.connect(wallet)).disconnect();
  await reaches(store, "disconnected");
  expect(statusesOf(load())).toEqual(["disconnected"]);
});

test("follows the account and the network, and sends nothing on the wrong one", async () => {
  const { wallet, connected, pay, asked } = dappWorld();
  const store = await connected();
  const next = generateAccount();
  wallet.selectAccount(next);
  wallet.selectNetwork(MAINNET);
  await until(() => store.getState().isWrongNetwork);
  expect(store.getState()).toMatchObject({ address: next.address, publicKey: next.publicKey, network: MAINNET });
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
  const calls = connector.connect.mock.calls.map(([{ silent, signal }]) => ({ silent, aborted: signal.aborted }));
  expect(calls).toEqual([false, true].map((silent) => ({ silent, aborted: false })));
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
  const notes = readFileSync(new URL("../fixtures/formats/wallet-store-notes-v1.json", import.meta.url), "utf8");
  storage.items.set(`${key}:notes`, notes);
  vi.useFakeTimers({ toFake: ["Date"], now: 1798106460000 });
  const store = load();
  store.subscribe(() => {});
  await reaches(store, "connected");
  expect(store.getState().unconfirmed).toEqual(JSON.parse(text).sends);
  expect(store.getState().settled).toEqual(JSON.parse(notes).settled);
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
