import { readFileSync } from "node:fs";
import { createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { createWalletStore, keylessConnector, listConnectChoices, passkeyConnector } from "aptos-sdk/wallet";
import { afterEach, describe, expect, test, vi } from "vitest";
import { mapStorage, until } from "../support/dapp.js";
import { keylessWorld, memoryStorage } from "../support/keyless.js";
import { softwareCredentials } from "../support/passkeys.js";
import { step } from "../support/recordings.js";

afterEach(() => void vi.unstubAllGlobals());

/** A store as a page has it, once it has tried to reconnect. */
async function load(aptos, storage, ...wallets) {
  const store = createWalletStore(aptos, { wallets, storage });
  store.subscribe(() => {});
  await until(() => /^(dis)?connected$/.test(store.getState().status));
  return store;
}

describe("passkeyConnector", () => {
  const node = createTestNode();
  const aptos = createClient({ network: "local", fetch: node.fetch });
  const ITEM = "aptos-sdk:passkey";

  async function open(credentials, storage = mapStorage()) {
    const connector = passkeyConnector(aptos, { credentials, storage });
    return { connector, storage, store: await load(aptos, storage, connector) };
  }

  test("creates an account only on signUp, reconnects with no prompt, and finds it again with nothing stored", async () => {
    const credentials = softwareCredentials();
    const first = await open(credentials);
    await expect(first.store.connect("Passkey")).rejects.toMatchObject({ code: "user_refused" });
    expect(credentials.keys.size).toBe(0);
    const { address } = await first.store.connect(first.connector.signUp);
    node.fund(address, parseApt("1"));

    credentials.prompts.length = 0;
    const reloaded = await open(credentials, first.storage);
    expect([reloaded.store.getState().address, credentials.prompts]).toEqual([address, []]);

    const { store } = await open(credentials);
    await store.connect("Passkey");
    const to = generateAccount().address;
    const { sender } = await store.send(transfer({ to, amount: 7n }));
    expect([sender, node.getBalance(to), credentials.keys.size]).toEqual([address, 7n, 1]);
  });

  test("a passkey that was created by mistake does not hide the earlier one", async () => {
    const credentials = softwareCredentials();
    const { store, connector } = await open(credentials);
    const { address } = await store.connect(connector.signUp);
    expect((await store.connect(connector.signUp)).address).not.toBe(address);
    await store.disconnect();
    credentials.settings.picks = () => [...credentials.keys.keys()][0];
    expect((await store.connect(connector)).address).toBe(address);
  });

  test("disconnecting aborts the browser's prompt", async () => {
    const create = vi.fn(() => new Promise(() => {}));
    const { store, connector } = await open({ create });
    const connecting = store.connect(connector.signUp).catch(({ code }) => code);
    await until(() => create.mock.calls.length);
    await store.disconnect();
    expect([await connecting, create.mock.calls[0][0].signal.aborted]).toEqual(["aborted", true]);
  });

  test("opens the first stored format, and neither uses nor replaces a later or a damaged one", async () => {
    const text = readFileSync(new URL("../fixtures/formats/passkey-v1.json", import.meta.url), "utf8");
    const reconnect = (stored) =>
      passkeyConnector(aptos, { storage: mapStorage(new Map([[ITEM, stored]])) }).connect({ silent: true });
    expect((await reconnect(text)).address).toBe(step("passkeys", "first transaction: submit").given.sender.address);
    const later = JSON.stringify({ ...JSON.parse(text), format: 2 });
    for (const stored of [later, text.slice(9), '{"format":1}']) expect(await reconnect(stored)).toBeUndefined();

    const { store, connector, storage } = await open(softwareCredentials(), mapStorage(new Map([[ITEM, later]])));
    await store.connect(connector.signUp);
    expect(storage.getItem(ITEM)).toBe(later);
  });

  test("signs in where storage is blocked", async () => {
    const blocked = () => expect.unreachable("Blocked");
    const { store, connector } = await open(softwareCredentials(), { getItem: blocked, setItem: blocked });
    await store.connect(connector.signUp);
    expect(store.getState().status).toBe("connected");
  });
});

describe("keylessConnector", async () => {
  const { node, provider, aptos } = await keylessWorld();
  const authorizationUrl = "https://provider.invalid/authorize";
  const own = { clientId: "shop", authorizationUrl, ...provider.services };

  /** Loads a page that has two providers, whose options give one user two addresses. */
  async function visit(url, storage) {
    const location = Object.assign(new URL(url), { assign: vi.fn() });
    vi.stubGlobal("location", location);
    vi.stubGlobal("history", { replaceState: (_state, _title, href) => Object.assign(location, { href }) });
    vi.stubGlobal("addEventListener", () => {});
    const connectors = ["sub", "email"].map((uidKey) =>
      keylessConnector(aptos, { ...own, name: `By ${uidKey}`, uidKey, storage }),
    );
    const store = await load(aptos, storage, ...connectors);
    async function leave(name) {
      store.connect(name).catch(() => {});
      await until(() => location.assign.mock.calls.length);
      return location.assign.mock.calls[0][0];
    }
    return { store, location, leave };
  }

  test("the connector that began a sign-in finishes it, a reload restores it, and disconnecting deletes it", async () => {
    const storage = memoryStorage();
    const trip = await (await visit("https://shop.example/cart", storage)).leave("By email");
    expect(new URL(trip).searchParams.get("redirect_uri")).toBe("https://shop.example");
    const back = await visit(await provider.authorize(trip), storage);
    const { address, wallet } = back.store.getState();
    expect([wallet.name, back.location.href]).toEqual(["By email", "https://shop.example/"]);

    const { store } = await visit("https://shop.example", storage);
    node.fund(address, parseApt("1"));
    const to = generateAccount().address;
    await store.send(transfer({ to, amount: 7n }));
    expect([node.getBalance(to), node.getSequenceNumber(address)]).toEqual([7n, 1n]);
    await store.disconnect();
    expect([...storage.items.keys()].filter((item) => item.includes("keyless"))).toEqual([]);
  });

  test("a link with an answer that nobody asked for neither redirects nor blocks the next sign-in", async () => {
    const page = await visit("https://shop.example/#error=access_denied&state=aptos-sdk:By+sub", memoryStorage());
    expect([page.store.getState().status, page.location.assign.mock.calls]).toEqual(["disconnected", []]);
    expect(await page.leave("By sub")).toContain(authorizationUrl);
  });

  test.each([
    [() => keylessConnector(aptos, {}), "text as clientId"],
    [() => keylessConnector({ clientId: "shop" }), "a client as the first argument"],
    [() => keylessConnector(aptos, own), "a name for this provider's connector"],
    [() => keylessConnector(aptos, { clientId: "shop", parameters: { state: "x" } }), "sets the parameter state"],
    [() => keylessConnector(aptos, { clientId: "shop", callbackUrl: "/back" }), "Use redirectUri"],
    [() => passkeyConnector(aptos, { domain: "shop.example" }), "Use rpId"],
  ])("bad options throw when the connector is made: %#", (make, message) => expect(make).toThrow(message));
});

describe("listConnectChoices", () => {
  const choicesOf = (...wallets) => listConnectChoices({ wallets, links: [] });
  const names = (list) => list.map(({ name }) => name);

  test("recommends what is not installed, and nothing on a phone", () => {
    const petra = { name: "Petra", features: {} };
    expect(names(choicesOf(petra).toInstall)).toEqual(["Nightly", "OKX Wallet", "Backpack"]);
    vi.stubGlobal("navigator", { userAgent: "Mozilla/5.0 (iPhone) Mobile" });
    expect(choicesOf(petra).toInstall).toEqual([]);
  });

  test.each([
    ["\u202eartep\u0000 \n Wallet", "artep Wallet"],
    ["😀".repeat(41), `${"😀".repeat(39)}…`],
    [{ not: "text" }, "?"],
    ["\u200b", "?"],
  ])("cleans a wallet's name: %#", (name, shown) => {
    expect(names(choicesOf({ name, features: {} }).here)).toEqual([shown]);
  });

  test("keeps a wallet's icon only if it is an image that makes no request", () => {
    const icons = ["data:image/png;base64,AA", "https://tracker.example/pixel", "data:text/html,x", 7];
    const wallets = icons.map((icon) => ({ name: "W", icon, features: {} }));
    const { here } = choicesOf(...wallets, { name: "Own", icon: "/icon.svg" });
    expect(here.map(({ icon }) => icon)).toEqual([icons[0], undefined, undefined, undefined, "/icon.svg"]);
  });
});
