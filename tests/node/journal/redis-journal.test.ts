import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { redisJournal } from "aptos-sdk/node";
import { Redis } from "ioredis";
import { createClient as createRedis } from "redis";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { testJournalContract } from "../../sending/journal-contract.js";
import { createWorld, entriesOf, failureOf, range } from "../../sending/world.js";
import { testEarlierReleases } from "./earlier-releases.js";
import { temporaryPaths } from "./processes.js";
import { hasRedis, startRedis } from "./redis-server.js";
import { expectSampleToWork, formatFixture } from "./samples.js";
import { needServer } from "./servers.js";
import { testSharing } from "./sharing-contract.js";

const newPath = temporaryPaths();
const sample = JSON.parse(readFileSync(formatFixture("redis-journal-v1.json"), "utf8"));
const KEY = { idempotencyKey: "invoice-1" };

const connect = ({ url }) =>
  createRedis({ url })
    .on("error", () => {})
    .connect();

test("refuses bad options", () => {
  const client = { eval: async () => "" };
  expect(() => redisJournal("redis://127.0.0.1")).toThrow(/a connected client/);
  expect(() => redisJournal(Redis)).toThrow(/a connected client/);
  expect(() => redisJournal(client, { name: "a}b" })).toThrow(/a name of/);
  expect(() => redisJournal(client, { timeoutMs: 0 })).toThrow(/timeoutMs/);
  expect(() => redisJournal(client, { keyPrefix: "payouts" })).toThrow(/would ignore "keyPrefix". Use name/);
});

test("sends nothing when Redis does not answer in time", async () => {
  const journal = redisJournal({ eval: () => new Promise(() => {}) }, { timeoutMs: 5 });
  const { client, alice, pay, submissions } = createWorld(journal);
  await expect(client().send(alice, pay(1n), KEY)).rejects.toThrow(/no reply within 5 ms/);
  expect(submissions()).toBe(0);
});

describe("on a real redis-server", () => {
  let server: Awaited<ReturnType<typeof startRedis>>;
  let redis: Awaited<ReturnType<typeof connect>>;

  beforeAll(async () => {
    if (!hasRedis) return;
    server = await startRedis(newPath("redis"));
    redis = await connect(server);
  });
  afterAll(async () => {
    redis?.destroy();
    await server?.kill();
  });
  beforeEach(async (context) => {
    needServer(context, hasRedis, "redis-server");
    await redis.flushAll();
  });

  function ioredis(options) {
    const client = new Redis(server.url, options).on("error", () => {});
    onTestFinished(() => client.disconnect());
    return client;
  }

  describe("through redis", () => testJournalContract(() => redisJournal(redis)));
  describe("through ioredis", () => testJournalContract(() => redisJournal(ioredis())));
  testSharing(() => ({ journal: redisJournal(redis), journalUrl: server.url }));
  testEarlierReleases((release) => [redisJournal(redis), release.redisJournal(redis)]);

  test("is one journal to both packages", async () => {
    const { client, alice, pay, paid } = createWorld();
    const first = await client({ journal: redisJournal(redis) }).send(alice, pay(5n), KEY);
    const again = await client({ journal: redisJournal(ioredis()) }).send(alice, pay(5n), KEY);
    expect([again, paid()]).toEqual([first, 5n]);
  });

  test("pays once when ioredis repeats each command, as it does after a reconnection", async () => {
    const real = ioredis();
    const call = (...args) => real.call(...args).then(() => real.call(...args));
    const { client, alice, pay, paid } = createWorld(redisJournal({ call }));
    const first = await client().send(alice, pay(5n), KEY);
    expect([await client().send(alice, pay(5n), KEY), paid()]).toEqual([first, 5n]);
  });

  describe("a write that ioredis repeats", () => {
    function repeating() {
      const real = ioredis();
      return redisJournal({ call: (...args) => real.call(...args).then(() => real.call(...args)) });
    }

    test("is not taken for another process's, so calls keep their order", async () => {
      const { client, alice, pay } = createWorld(repeating());
      const aptos = client();
      const send = (i) => aptos.send(alice, pay(BigInt(i + 1)), { idempotencyKey: `k${i}`, orderless: false });
      const receipts = await Promise.all(range(4).map(send));
      expect(receipts.map(({ sequenceNumber }) => sequenceNumber)).toEqual([0n, 1n, 2n, 3n]);
    });

    test("is counted once", async () => {
      await redis.hSet("{aptos-sdk}:records", sample["{aptos-sdk}:records"]);
      expect([await repeating().prune(() => true), await repeating().abandon("open")]).toEqual([1, true]);
    });

    test("leaves alone an equal record that another process has written since", async () => {
      const real = ioredis();
      const writeRecord = () => redis.hSet("{aptos-sdk}:records", "open", sample["{aptos-sdk}:records"].open);
      await writeRecord();
      async function call(...args) {
        await real.call(...args);
        await writeRecord();
        return real.call(...args);
      }
      await redisJournal({ call }).abandon("open");
      expect(await redisJournal(redis).get("open")).toMatchObject({ state: "open" });
    });
  });

  test("keeps a refused password out of the error", async () => {
    const journal = redisJournal(ioredis({ username: "nobody", password: "hunter2-secret" }));
    const error = await failureOf(journal.get("invoice-1"));
    expect([error.code, error.message]).toEqual(["journal_error", expect.stringContaining("WRONGPASS")]);
    expect(inspect(error, { depth: null })).not.toContain("hunter2");
  });

  test("reads version 1", async () => {
    await redis.hSet("{aptos-sdk}:records", sample["{aptos-sdk}:records"]);
    await redis.sAdd("{aptos-sdk}:hashes", sample["{aptos-sdk}:hashes"]);
    const journal = redisJournal(redis);
    await expectSampleToWork(journal);
    expect(await entriesOf(redisJournal(redis, { name: "other" }))).toEqual([]);
    expect(await journal.prune(() => true)).toBe(2);
    // Only the writes' tokens are left, and they expire.
    const lifetimes = await Promise.all((await redis.keys("*")).map((key) => redis.pTTL(key)));
    expect(lifetimes.filter((ms) => ms === -1 || ms > 70_000)).toEqual([]);
  });

  test("lists more keys than one scan gives", async () => {
    const record = JSON.parse(sample["{aptos-sdk}:records"].open);
    const records = range(700).map((i) => [`k${i}`, JSON.stringify({ ...record, key: `k${i}` })]);
    await redis.hSet("{aptos-sdk}:records", Object.fromEntries(records));
    expect(await entriesOf(redisJournal(redis))).toHaveLength(700);
  });

  test.each([
    ["", "damaged_store"],
    ["junk", "damaged_store"],
    ['{"format":3}', "unsupported"],
  ])("does not take the record %j for a free key", async (text, code) => {
    await redis.hSet("{aptos-sdk}:records", "invoice-1", text);
    const { client, alice, pay, submissions } = createWorld(redisJournal(redis));
    expect([(await failureOf(client().send(alice, pay(1n), KEY))).code, submissions()]).toEqual([code, 0]);
  });

  test("sends nothing while Redis is down, and remembers an open key after Redis is killed", async () => {
    const folder = newPath("redis");
    async function start() {
      const own = await startRedis(folder);
      onTestFinished(own.kill);
      return { own, connection: await connect(own) };
    }
    const first = await start();
    const { client, alice, pay, paid, interrupted } = createWorld(redisJournal(first.connection));
    const { hash } = await interrupted(pay(5n), { ...KEY, delivered: true });
    await first.own.kill();
    first.connection.destroy();
    expect((await failureOf(client().send(alice, pay(5n), KEY))).code).toBe("journal_error");

    const { connection } = await start();
    const receipt = await client({ journal: redisJournal(connection) }).send(alice, pay(5n), KEY);
    connection.destroy();
    expect([receipt.hash, paid()]).toEqual([hash, 5n]);
  });
});
