import { createCipheriv, createDecipheriv, scryptSync } from "node:crypto";
import { openAccount, toHex } from "aptos-sdk";
import { browserKeyStorage, createKeyStore, openKeyStore } from "aptos-sdk/wallet";
import { afterEach, describe, expect, test, vi } from "vitest";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { CHEAP, forgedStore, memoryStorage, PASSWORD, STORE_V1 } from "../support/key-store.js";
import { bytesOf, step } from "../support/recordings.js";
import { ed25519, everyScheme, keyOf } from "../support/signers.js";

const senderOf = (name) => step("signers", `${name}: submit`).given.sender;
const namesIn = async (store) => (await store.list()).map(({ name }) => name);
const codeOf = async (action) => (await errorOf(action)).code;
const keyFor = ({ salt, cost }) => scryptSync(PASSWORD, bytesOf(salt), 32, { N: 2 ** cost, maxmem: 2 ** 28 });
const headerOf = ({ salt, cost }) => Buffer.from(`aptos-sdk-key-store:1:${cost}:${salt}`);

afterEach(() => vi.unstubAllGlobals());

test("reads version 1, with each key's scheme and address", async () => {
  const store = await openKeyStore(memoryStorage(STORE_V1), PASSWORD.normalize("NFD"));
  const expected = {
    main: senderOf("multi-agent"),
    single: senderOf("SingleKey Ed25519"),
    secp256k1: senderOf("SingleKey secp256k1"),
    rotated: { ...senderOf("multi-agent"), address: `0x${"ab".repeat(32)}` },
  };
  expect(await store.list()).toEqual(
    Object.entries(expected).map(([name, { address, scheme }]) => ({ name, address, scheme })),
  );
  for (const [name, { address, scheme, privateKey }] of Object.entries(expected)) {
    const account = await store.get(name);
    expect([account.address, account.publicKey.scheme, account.exportPrivateKey()]).toEqual([
      address,
      scheme,
      privateKey,
    ]);
  }
});

// Measuring coverage makes scrypt many times slower.
test("writes the documented format, by default at 128 MiB, with nothing in the clear", {
  timeout: 600_000,
}, async () => {
  const storage = memoryStorage();
  const store = await createKeyStore(storage, PASSWORD);
  await store.add("savings", openAccount(keyOf(7), { scheme: "single-key", address: "0xa" }));

  const written = JSON.parse(storage.text);
  expect(written).toMatchObject({ format: "aptos-sdk-key-store", version: 1, cost: 17 });
  const sealed = bytesOf(written.ciphertext);
  const decipher = createDecipheriv("aes-256-gcm", keyFor(written), bytesOf(written.nonce));
  decipher.setAAD(headerOf(written)).setAuthTag(sealed.subarray(-16));
  expect(JSON.parse(`${decipher.update(sealed.subarray(0, -16))}${decipher.final()}`)).toEqual({
    keys: [{ name: "savings", privateKey: `ed25519-priv-0x${"07".repeat(32)}`, scheme: "single-key", address: "0xa" }],
  });
  expect(storage.text + everythingShownOf(store)).not.toMatch(/savings|0707070707|hörse/);
});

test("adds, replaces only when asked, and removes, in the order of the calls", async () => {
  const store = await createKeyStore(memoryStorage(), PASSWORD, CHEAP);
  await Promise.all([store.add("a", ed25519(1)), store.add("__proto__", ed25519(2)), store.remove("a")]);
  expect(await namesIn(store)).toEqual(["__proto__"]);
  expect(await codeOf(() => store.add("__proto__", ed25519(3)))).toBe("already_exists");
  expect((await store.get("__proto__")).address).toBe(ed25519(2).address);
  await store.add("__proto__", ed25519(3), { overwrite: true });
  expect(await store.list()).toEqual([{ name: "__proto__", address: ed25519(3).address, scheme: "ed25519" }]);
  expect(await codeOf(() => store.get("a"))).toBe("not_found");
  expect(await codeOf(() => store.remove("a"))).toBe("not_found");
});

test("concurrent writers lose no key, and only one of them creates the store", async () => {
  const storage = memoryStorage();
  const created = await Promise.allSettled([1, 2].map(() => createKeyStore(storage, PASSWORD, CHEAP)));
  expect(created.map(({ reason }) => reason?.code).sort()).toEqual(["already_exists", undefined]);
  const stores = [await openKeyStore(storage, PASSWORD), await openKeyStore(storage, PASSWORD)];
  const names = [..."abcdefghijkl"];
  await Promise.all(names.map((name, i) => stores[i % 2].add(name, ed25519(i + 1))));
  expect((await namesIn(stores[0])).sort()).toEqual(names);
});

test("a new password replaces the old one, and locks out those who opened with it", async () => {
  const storage = memoryStorage(STORE_V1);
  const [store, other] = [await openKeyStore(storage, PASSWORD), await openKeyStore(storage, PASSWORD)];
  await Promise.all([store.changePassword("new"), store.add("later", ed25519(1))]);
  expect(await codeOf(() => other.add("stale", ed25519(2)))).toBe("locked");
  expect(await codeOf(() => openKeyStore(storage, PASSWORD))).toBe("wrong_password");
  expect(await namesIn(await openKeyStore(storage, "new"))).toEqual([
    "main",
    "single",
    "secp256k1",
    "rotated",
    "later",
  ]);
});

test("lock lets earlier calls finish and refuses later ones", async () => {
  const storage = memoryStorage(STORE_V1);
  const store = await openKeyStore(storage, PASSWORD);
  const added = store.add("last", ed25519(1));
  store.lock();
  expect(await codeOf(() => store.get("main"))).toBe("locked");
  await added;
  expect(await namesIn(await openKeyStore(storage, PASSWORD))).toContain("last");
});

test("a write that fails changes nothing, the password included", async () => {
  const storage = memoryStorage(STORE_V1);
  const store = await openKeyStore(storage, PASSWORD);
  storage.replace = () => Promise.reject(new Error("disk on fire"));
  await expect(store.changePassword("new")).rejects.toThrow("disk on fire");
  storage.replace = async () => false;
  expect(await codeOf(() => store.remove("main"))).toBe("locked");
  expect(await namesIn(store)).toHaveLength(4);
});

function storeHolding(content) {
  const store = JSON.parse(STORE_V1);
  const cipher = createCipheriv("aes-256-gcm", keyFor(store), bytesOf(store.nonce)).setAAD(headerOf(store));
  return forgedStore({
    ciphertext: toHex(Buffer.concat([cipher.update(content), cipher.final(), cipher.getAuthTag()])),
  });
}
const flipped = JSON.parse(STORE_V1).ciphertext.replace(/.$/, (digit) => (digit === "0" ? "1" : "0"));

test.each([
  ["a wrong password", STORE_V1, "wrong_password", "correct horse"],
  ["an empty store", "", "damaged_store"],
  ["half a store", STORE_V1.slice(0, 500), "damaged_store"],
  ["another kind of JSON", "null", "damaged_store"],
  ["a changed digit", JSON.stringify({ ...JSON.parse(STORE_V1), ciphertext: flipped }), "damaged_store"],
  ["a forged digit", forgedStore({ ciphertext: flipped }), "wrong_password"],
  ["a cost that would take all memory", forgedStore({ cost: 30 }), "damaged_store"],
  ["a cost that protects nothing", forgedStore({ cost: 1 }), "damaged_store"],
  ["a salt that is no hex", forgedStore({ salt: "salt" }), "damaged_store"],
  ["no version", forgedStore({ version: undefined }), "damaged_store"],
  ["a later version", forgedStore({ version: 2 }), "unsupported"],
  ["a huge text", " ".repeat(2 ** 22), "damaged_store"],
  ["content that is no list of keys", storeHolding('{"keys":[{"name":"a"}]}'), "damaged_store"],
])("%s is refused and left as it is", async (_, text, code, password = PASSWORD) => {
  const storage = memoryStorage(text);
  const error = await errorOf(() => openKeyStore(storage, password));
  expect(error.code).toBe(code);
  expect(everythingShownOf(error)).not.toContain("correct h");
  expect(await codeOf(() => createKeyStore(storage, PASSWORD, CHEAP))).toBe("already_exists");
  expect(storage.text).toBe(text);
});

test("refuses bad arguments, and quotes no password", async () => {
  const storage = memoryStorage(STORE_V1);
  const store = await openKeyStore(storage, PASSWORD);
  for (const action of [
    () => openKeyStore(PASSWORD, storage),
    () => openKeyStore(storage, undefined),
    () => createKeyStore(memoryStorage(), ""),
    () => createKeyStore(memoryStorage(), PASSWORD, { cost: 13 }),
    () => store.changePassword(`${PASSWORD}\ud800`),
    () => store.add("", ed25519(1)),
    () => store.add("group", everyScheme(1).MultiKey),
  ]) {
    const error = await errorOf(action);
    expect(error.code).toBe("invalid_argument");
    expect(everythingShownOf(error)).not.toContain("correct h");
  }
  expect(storage.text).toBe(STORE_V1);
  expect(await codeOf(() => openKeyStore(memoryStorage(), PASSWORD))).toBe("not_found");
});

test("refuses a key that would make the store too large to read", async () => {
  const padding = { name: "x".repeat(2 ** 19 - 300), privateKey: "", scheme: "", address: "" };
  const store = await openKeyStore(memoryStorage(storeHolding(JSON.stringify({ keys: [padding] }))), PASSWORD);
  expect(await codeOf(() => store.add("one more", ed25519(1)))).toBe("limit_exceeded");
  expect(await store.list()).toHaveLength(1);
});

describe("browserKeyStorage", () => {
  function stubLocalStorage(items) {
    const storage = { getItem: (name) => items[name] ?? null, setItem: (name, text) => Reflect.set(items, name, text) };
    vi.stubGlobal("localStorage", storage);
    return storage;
  }

  test.each([true, false])("replaces only the text that was expected (Web Locks: %s)", async (hasLocks) => {
    const items = {};
    const request = vi.fn((_, work) => work());
    stubLocalStorage(items);
    vi.stubGlobal("navigator", hasLocks ? { locks: { request } } : {});
    const storage = browserKeyStorage("keys");
    expect(await storage.read()).toBeUndefined();
    expect([await storage.replace(undefined, "a"), await storage.replace(undefined, "b")]).toEqual([true, false]);
    expect(items).toEqual({ keys: "a" });
    expect(request).toHaveBeenCalledTimes(hasLocks ? 2 : 0);
  });

  test("says when localStorage is full or absent", async () => {
    stubLocalStorage({ "aptos-sdk:keys": STORE_V1 }).setItem = () => {
      throw new DOMException("full", "QuotaExceededError");
    };
    const store = await openKeyStore(browserKeyStorage(), PASSWORD);
    await expect(store.add("a", ed25519(1))).rejects.toThrow(/full or blocked/);
    vi.stubGlobal("localStorage", undefined);
    await expect(store.list()).rejects.toThrow(/fileKeyStorage/);
    expect(() => browserKeyStorage({})).toThrow(/name of a localStorage item/);
  });
});
