import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { postgresJournal } from "aptos-sdk/node";
import pg from "pg";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { testJournalContract } from "../../sending/journal-contract.js";
import { createWorld, entriesOf, failureOf, range } from "../../sending/world.js";
import { collect } from "../../support/collect.js";
import { testEarlierReleases } from "./earlier-releases.js";
import { hasPostgres, startPostgres } from "./postgres-server.js";
import { expectSampleToWork, formatFixture } from "./samples.js";
import { needServer } from "./servers.js";
import { testSharing } from "./sharing-contract.js";

const sample = readFileSync(formatFixture("postgres-journal-v1.sql"), "utf8");
const KEY = { idempotencyKey: "invoice-1" };
const silent = { query: () => new Promise(() => {}), totalCount: 0 };

test.each([
  ["postgres://127.0.0.1", {}, /a Pool of the pg package/],
  [new pg.Client(), {}, /a single client could roll the journal back/],
  [silent, { table: 'a"; DROP TABLE b; --' }, /a table as name or schema.name/],
  [silent, { table: "Payouts" }, /small letters/],
  [silent, { table: "a".repeat(64) }, /up to 63/],
  [silent, { name: "payouts" }, /would ignore "name". Use table/],
  [silent, "payouts", /an object for postgresJournal/],
  [silent, { timeoutMs: 0 }, /timeoutMs/],
])("refuses a bad argument (%#)", (pool, options, message) => {
  expect(() => postgresJournal(pool, options)).toThrow(message);
});

test("sends nothing when PostgreSQL does not answer in time", async () => {
  const { client, alice, pay, submissions } = createWorld(postgresJournal(silent, { timeoutMs: 5 }));
  await expect(client().send(alice, pay(1n), KEY)).rejects.toThrow(/no reply within 5 ms/);
  expect(submissions()).toBe(0);
});

describe("on a real PostgreSQL", () => {
  let server;
  let pool;
  const connect = (config) => new pg.Pool({ connectionString: server.url, max: 4, ...config }).on("error", () => {});

  function ownPool(config) {
    const own = connect(config);
    onTestFinished(() => own.end());
    return own;
  }

  async function expectRefusal(journal, code, key = KEY) {
    const { client, alice, pay, submissions } = createWorld(journal);
    const error = await failureOf(client().send(alice, pay(1n), key));
    expect([error.code, submissions()], error.message).toEqual([code, 0]);
    return error;
  }

  beforeAll(async () => {
    if (!hasPostgres) return;
    server = await startPostgres();
    pool = connect();
  });
  afterAll(async () => {
    await pool?.end();
    await server?.remove();
  });
  beforeEach(async (context) => {
    needServer(context, hasPostgres, "PostgreSQL");
    await pool.query("DROP TABLE IF EXISTS aptos_sdk_journal");
  });

  testJournalContract(() => postgresJournal(pool));
  testSharing(() => ({ journal: postgresJournal(pool), journalUrl: server.url }));
  testEarlierReleases((release) => [postgresJournal(pool), release.postgresJournal(pool)]);

  test("reads version 1, also as a user who may not create tables", async () => {
    await pool.query(sample);
    await pool.query("CREATE ROLE payer LOGIN; GRANT SELECT, INSERT, UPDATE, DELETE ON aptos_sdk_journal TO payer");
    await pool.query("REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    const journal = postgresJournal(ownPool({ connectionString: server.url.replace("//postgres", "//payer") }));
    await expectSampleToWork(journal);
    expect(await journal.prune(() => true)).toBe(2);
    expect((await pool.query("SELECT * FROM aptos_sdk_journal")).rows).toEqual([]);
  });

  test("makes its table once when many start together, under a name that is a keyword too", async () => {
    await pool.query('CREATE SCHEMA "user"');
    const journals = range(8).map(() => postgresJournal(pool, { table: "user.order" }));
    expect(await Promise.all(journals.map(entriesOf))).toEqual(Array(8).fill([]));
    const { client, alice, pay } = createWorld(journals[0]);
    const { hash } = await client().send(alice, pay(1n), KEY);
    const { rows } = await pool.query('SELECT key, state, hash FROM "user"."order"');
    expect(rows).toEqual([{ key: "invoice-1", state: "finished", hash }]);
    expect(await entriesOf(postgresJournal(pool))).toEqual([]);
  });

  test("lists more keys than one page holds", async () => {
    await pool.query(sample);
    await pool.query(`
      INSERT INTO aptos_sdk_journal
      SELECT 'k' || i, 1, state, other, replace(replace(record, '"key":"open"', '"key":"k' || i || '"'), hash, other)
      FROM aptos_sdk_journal, generate_series(1, 1010) i, concat('0x', lpad(i::text, 64, '0')) other WHERE key = 'open'`);
    const keys = (await entriesOf(postgresJournal(pool))).map(({ key }) => key);
    expect([keys.length, new Set(keys).size]).toEqual([1012, 1012]);
  });

  test("finds one open key among 2,000 in two queries", async () => {
    await pool.query(sample);
    await pool.query(`
      INSERT INTO aptos_sdk_journal
      SELECT 'k' || i, 1, state, i, record FROM aptos_sdk_journal, generate_series(1, 2000) i WHERE key = 'paid'`);
    let queries = 0;
    const journal = postgresJournal({ totalCount: 0, query: (...args) => ++queries && pool.query(...args) });
    await journal.get("open");
    queries = 0;
    expect([await collect(journal.entries({ state: "open" })), queries]).toMatchObject([[{ key: "open" }], 2]);
  });

  test.each([
    ["UPDATE aptos_sdk_journal SET record = ''", "damaged_store"],
    ["UPDATE aptos_sdk_journal SET state = 'adopted'", "damaged_store"],
    ["UPDATE aptos_sdk_journal SET hash = key", "damaged_store"],
    ["UPDATE aptos_sdk_journal SET format = 2", "unsupported"],
    ["ALTER TABLE aptos_sdk_journal DROP CONSTRAINT aptos_sdk_journal_hash_key", "damaged_store"],
    ["ALTER TABLE aptos_sdk_journal SET UNLOGGED", "damaged_store"],
  ])("sends nothing after %s", async (damage, code) => {
    await pool.query(`${sample}${damage}`);
    await expectRefusal(postgresJournal(pool), code, { idempotencyKey: "open" });
  });

  test("does not repeat a write whose reply was lost, and pays once when the call is repeated", async () => {
    let inserts = 0;
    async function query(text, values) {
      const reply = await pool.query(text, values);
      if (text.includes("INSERT") && ++inserts === 1) throw new Error("Connection terminated unexpectedly");
      return reply;
    }
    const { client, alice, pay, paid, submissions } = createWorld(postgresJournal({ query, totalCount: 0 }));
    const send = () => client().send(alice, pay(5n), KEY);
    expect([(await failureOf(send())).code, inserts, submissions()]).toEqual(["journal_error", 1, 0]);
    const [{ hash }] = (await pool.query("SELECT hash FROM aptos_sdk_journal")).rows;
    expect([(await send()).hash, paid()]).toEqual([hash, 5n]);
  });

  test("does not start afresh when its table is dropped under it", async () => {
    const journal = postgresJournal(pool);
    await journal.get("any");
    await pool.query("DROP TABLE aptos_sdk_journal");
    for (const _ of range(2)) await expectRefusal(journal, "journal_error");
  });

  test("refuses a key that it cannot store", () =>
    expectRefusal(postgresJournal(pool), "invalid_argument", { idempotencyKey: "a\0" }));

  test("keeps the password out of an error, and sends nothing through a read-only connection", async () => {
    await pool.query(sample);
    const connectionString = server.url.replace("@", ":hunter2-secret@");
    const readOnly = ownPool({ connectionString, options: "-c default_transaction_read_only=on" });
    const error = await expectRefusal(postgresJournal(readOnly), "journal_error");
    expect(error.message).toContain("read-only");
    expect(inspect(error, { depth: null })).not.toContain("hunter2");
  });

  test("pays each key once when the pool's transactions are serializable", async () => {
    const strict = ownPool({ options: "-c default_transaction_isolation=serializable" });
    const { client, alice, pay, paid } = createWorld(postgresJournal(strict));
    const calls = [client(), client(), client()].flatMap((aptos) =>
      range(8).map((i) => aptos.send(alice, pay(1n), { idempotencyKey: `k${i}` })),
    );
    await Promise.all(calls);
    expect(paid()).toBe(8n);
  });

  test("sends nothing while it is down, and remembers an open key after a crash with synchronous_commit off", async () => {
    await pool.query(sample);
    const hasty = ownPool({ options: "-c synchronous_commit=off" });
    const { client, alice, pay, paid, interrupted } = createWorld(postgresJournal(hasty));
    const { hash } = await interrupted(pay(5n), { ...KEY, delivered: true });
    await server.crash();
    const late = postgresJournal(pool);
    try {
      for (const journal of [postgresJournal(hasty), late]) await expectRefusal(journal, "journal_error");
    } finally {
      await server.restart();
    }
    expect([(await client({ journal: late }).send(alice, pay(5n), KEY)).hash, paid()]).toEqual([hash, 5n]);
  });
});
