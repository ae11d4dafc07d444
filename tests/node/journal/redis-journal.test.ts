import { once } from "node:events";
import { readFileSync } from "node:fs";
import { redisJournal } from "aptos-sdk/node";
import { createClient as createRedis } from "redis";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { testJournalContract } from "../../sending/journal-contract.js";
import { createWorld, entriesOf, failureOf, range, SUBMITS } from "../../sending/world.js";
import { bundle, CRASH_SEEDS, randomNumbers, run, temporaryPaths } from "./processes.js";
import { hasRedis, startRedis } from "./redis-server.js";
import { expectSampleToWork, formatFixture } from "./samples.js";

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
  expect(() => redisJournal(client, { name: "a}b" })).toThrow(/a name of/);
  expect(() => redisJournal(client, { timeoutMs: 0 })).toThrow(/timeoutMs/);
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
    if (!hasRedis && process.env.CI_REQUIRE_TOOLS) throw new Error("redis-server is required, and is not on the PATH");
    context.skip(!hasRedis, "redis-server is not on the PATH");
    await redis.flushAll();
  });

  testJournalContract(() => redisJournal(redis));

  test("reads version 1", async () => {
    await redis.hSet("{aptos-sdk}:records", sample["{aptos-sdk}:records"]);
    await redis.sAdd("{aptos-sdk}:hashes", sample["{aptos-sdk}:hashes"]);
    const journal = redisJournal(redis);
    await expectSampleToWork(journal);
    expect(await entriesOf(redisJournal(redis, { name: "other" }))).toEqual([]);
    expect([await journal.prune(() => true), await redis.keys("*")]).toEqual([2, []]);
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
    ['{"format":2}', "unsupported"],
  ])("does not take the record %j for a free key", async (text, code) => {
    await redis.hSet("{aptos-sdk}:records", "invoice-1", text);
    const { client, alice, pay, submissions } = createWorld(redisJournal(redis));
    expect([(await failureOf(client().send(alice, pay(1n), KEY))).code, submissions()]).toEqual([code, 0]);
  });

  test("sends orderless unless told otherwise", async () => {
    const { node, client, alice, pay } = createWorld(redisJournal(redis));
    await client().send(alice, pay(1n), KEY);
    expect(node.getSequenceNumber(alice.address)).toBe(0n);
    await client().send(alice, pay(1n), { idempotencyKey: "ordered", orderless: false });
    expect(node.getSequenceNumber(alice.address)).toBe(1n);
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

  test.each(CRASH_SEEDS)(
    "four processes pay each key once while one is killed (seed %i)",
    async (seed) => {
      const random = randomNumbers(seed);
      const script = await bundle("tests/node/journal/redis-worker.ts", newPath);
      const { node, alice, bob, paid } = createWorld();
      const listener = await node.listen();
      onTestFinished(() => listener.close());
      const shared = { url: listener.url, redisUrl: server.url, privateKey: alice.exportPrivateKey(), to: bob };
      // Each process has 60 of the 80 keys, so every key is with three of them.
      const workers = range(4).map((worker) => {
        const keys = range(60).map((i) => (worker * 20 + i) % 80);
        return run(script, JSON.stringify({ ...shared, keys, worker }));
      });
      await Promise.all(workers.map(({ child }) => once(child.stdout, "data")));

      const [victim, delivered] = [random(4), random(2)];
      let skipped = random(3);
      async function killer(_, handle) {
        // The others start while the victim's submission hangs, and it dies once they are at work.
        const recorded = () => redis.hLen("{aptos-sdk}:records");
        const before = await recorded();
        for (const { child } of workers.toSpliced(victim, 1)) child.stdin.end("go\n");
        await vi.waitUntil(async () => (await recorded()) > before, { interval: 2, timeout: 60_000 });
        workers[victim].kill();
        await workers[victim].ended;
        return delivered ? handle() : Response.error();
      }
      const when = ({ headers }) => headers.get("x-worker") === `${victim}` && skipped-- === 0;
      node.inject(killer, { on: SUBMITS, when });
      workers[victim].child.stdin.end("go\n");
      const results = await Promise.all(workers.map(({ ended }) => ended));

      const entries = await entriesOf(redisJournal(redis));
      const hashes = Object.fromEntries(entries.map(({ key, hash }) => [key, hash]));
      expect(results[victim].output).toBe("ready\n");
      for (const { code, output } of results.toSpliced(victim, 1)) {
        expect(code, output).toBe(0);
        expect(hashes).toMatchObject(JSON.parse(output.slice("ready\n".length)));
      }
      expect(entries.map(({ state }) => state)).toEqual(Array(80).fill("succeeded"));
      expect(
        node
          .committed()
          .map(({ hash }) => hash)
          .sort(),
      ).toEqual(Object.values(hashes).sort());
      expect(paid()).toBe(20n * (1n + 2n + 3n + 4n));
    },
    300_000,
  );
});
