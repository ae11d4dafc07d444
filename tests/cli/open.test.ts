// The options that several commands share: --journal, and those that name a key.
import { mkdirSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { createClient, generateAccount, transfer } from "aptos-sdk";
import { fileJournal, fileKeyStorage, saveAccount } from "aptos-sdk/node";
import { createKeyStore } from "aptos-sdk/signers";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { locateJournal, openJournal } from "../../src/cli/open-journal.js";
import { openSigner } from "../../src/cli/open-signer.js";
import { showPath } from "../../src/node/text-file.js";
import { hasRedis, startRedis } from "../node/journal/redis-server.js";
import { freePort, needServer } from "../node/journal/servers.js";
import { scratchFolder } from "../support/folders.js";

const messageOf = (promise) =>
  promise.then(
    () => "no error",
    (error) => error.message,
  );

function enterScratchFolder() {
  const before = process.cwd();
  process.chdir(scratchFolder());
  onTestFinished(() => process.chdir(before));
}

async function payOnce(journal) {
  const node = createTestNode();
  const payer = generateAccount();
  node.fund(payer, 10n ** 9n);
  const client = createClient({ network: "local", fetch: node.fetch, journal });
  return client.send(payer, transfer({ to: "0x1", amount: 1n }), { idempotencyKey: "a" });
}

describe("--journal", () => {
  test.each([
    ["postgres://ana:hunter2@db.invalid/books?sslmode=require", "postgres://db.invalid:5432/books"],
    [
      " PostgreSQL://db.invalid:6/books?password=hunter2&table=pay.out\n",
      "postgres://db.invalid:6/books?table=pay.out",
    ],
    ["postgres:///books?host=/run/db", "postgres:///run/db:5432/books"],
    ["rediss://:hunter2@cache.invalid/2?name=payouts", "redis://cache.invalid:6379/2?name=payouts"],
  ])("%j is a server, and is shown without its password", async (given, shown) => {
    expect(await locateJournal(given)).toMatchObject({ shown, path: undefined });
  });

  test.each(["pay.journal", "run-12:30.journal", "C://pay/j", "C:\\ana@home\\j", "./redis:old", "/a/ana@home/j"])(
    "%j is a file",
    async (path) => expect(await locateJournal(path)).toMatchObject({ path }),
  );

  test.each([
    ["mysql://ana:hunter2@db.invalid/books", /takes a file's path, or a URL/],
    ...["localhost:6379", "$DATABASE_URL", "%DATABASE_URL%"].map((given) => [given, /takes a file's path/]),
    ["file:///srv/pay.journal", /takes a file's path/],
    ['"postgres://ana:hunter2@db.invalid/books"', /takes a file's path/],
    ["jdbc:postgresql://db.invalid/books?password=hunter2", /takes a file's path/],
    ["postgres:/ana:hunter2@db.invalid/books", /takes a file's path/],
    ["/data/postgres://ana:hunter2@db.invalid/books", /takes a file's path/],
    ["ana:hunter2@db.invalid/books", /takes a file's path/],
    ["host=db.invalid password=hunter2", /takes a file's path/],
    ["postgres://ana:1/hunter2@db.invalid/books", /write @ as %40/],
    ["postgres://ana:hunter2#1@db.invalid/books", /write @ as %40/],
    ["postgres:///books", /names no host/],
    ["postgres://ana:hunter2@db.invalid/books?name=payouts", /add \?table=/],
    ["redis://:hunter2@cache.invalid?keyPrefix=a", /add \?name=/],
  ])("%j is refused, and not quoted", async (given, cause) => {
    const message = await messageOf(locateJournal(given));
    expect(message).toMatch(cause);
    expect(message).not.toContain("hunter2");
  });

  test("a file that is missing is not created", async () => {
    const folder = scratchFolder();
    await expect(openJournal(join(folder, "typo"))).rejects.toMatchObject({ code: "not_found" });
    expect(readdirSync(folder)).toEqual([]);
  });

  test.skipIf(process.platform === "win32")("a URL that was once taken for a file leads to that file", async () => {
    enterScratchFolder();
    const old = "postgres://ana:hunter2@db.invalid/books";
    const journal = await fileJournal(old);
    const { hash } = await payOnce(journal);
    await journal.close();
    for (const url of [old, "postgresql://ana:changed@db.invalid/books"]) {
      const message = await messageOf(locateJournal(url));
      expect(message).toMatch(/below the folder ".*postgres:".*Move that file/);
      expect(message).not.toContain("hunter2");
    }
    expect(showPath(join(process.cwd(), old))).not.toContain("hunter2");

    renameSync(old, "payments.journal");
    const moved = await openJournal("payments.journal");
    onTestFinished(moved.close);
    expect(await moved.journal.get("a")).toMatchObject({ hash });
    expect((await locateJournal(old)).path).toBeUndefined();
  });

  test.each(["postgres", "redis"])("a %s server that is down is an error", async (scheme) => {
    const message = await messageOf(openJournal(`${scheme}://ana:hunter2@127.0.0.1:${await freePort()}/0`));
    expect(message).toMatch(/^Cannot connect to the journal \w+:\/\/127.0.0.1:\d+\/0: .*ECONNREFUSED/);
    expect(message).not.toContain("hunter2");
  });

  test("each name in Redis is a journal of its own", async (context) => {
    needServer(context, hasRedis, "redis-server");
    const folder = join(scratchFolder(), "redis");
    mkdirSync(folder);
    const { url, kill } = await startRedis(folder);
    onTestFinished(kill);
    const opened = await Promise.all(["?name=a", "?name=a", ""].map((query) => openJournal(url + query)));
    const { hash } = await payOnce(opened[0].journal);
    const entries = await Promise.all(opened.map(({ journal }) => journal.get("a")));
    await Promise.all(opened.map(({ close }) => close()));
    expect(entries.map((entry) => entry?.hash)).toEqual([hash, hash, undefined]);
  });
});

describe("a key", () => {
  const [ana, ben] = [generateAccount(), generateAccount()];

  test("comes from a key file", async () => {
    const path = join(scratchFolder(), "ana.key");
    await saveAccount(path, ana);
    expect((await openSigner({ "key-file": path }, { env: {} })).address).toBe(ana.address);
  });

  test("comes from the key store, with a password that is typed or in a variable", async () => {
    const path = join(scratchFolder(), "keys.json");
    const askSecret = vi.fn(async () => "open sesame");
    const open = (name, terminal) => openSigner({ "key-store": path, "key-name": name }, { env: {}, ...terminal });
    await expect(open("ana", { askSecret })).rejects.toThrow("There is no key store at");
    expect(askSecret).not.toHaveBeenCalled();

    const store = await createKeyStore(fileKeyStorage(path), "open sesame", { cost: 14 });
    await store.add("ana", ana);
    expect((await open(undefined, { askSecret })).address).toBe(ana.address);
    await store.add("ben", ben);
    expect((await open("ben", { env: { APTOS_KEY_STORE_PASSWORD: "open sesame" } })).address).toBe(ben.address);
    await expect(open(undefined, { askSecret })).rejects.toThrow("Pass --key-name: ana, ben");
    await expect(open("ana", { askSecret: async () => "wrong" })).rejects.toMatchObject({ code: "wrong_password" });
    await expect(open("ana", {})).rejects.toThrow("Set APTOS_KEY_STORE_PASSWORD");
  });

  test.each([
    [{}, "needs --key-file or --key-store"],
    [{ "key-file": "a", "key-store": "b" }, "not both"],
    [{ "key-file": "a", "key-name": "b" }, "goes with --key-store"],
  ])("is not named by %j", (values, message) => expect(openSigner(values, { env: {} })).rejects.toThrow(message));
});
