import { fail, refuse } from "../../errors.js";
import { ANY } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { createJournal, type KeyJournal } from "../../sending/journal/journal.js";
import { decodeRecord, encodeRecord, type KeyRecord } from "../../sending/journal/record.js";
import type { JournalStore } from "../../sending/journal/store.js";
import { FORMAT, PAGE_SIZE, type Row, statementsFor, TABLE_NAME } from "./postgres-table.js";
import { serverCaller } from "./server.js";

/** The part of a `Pool` of the `pg` package that the journal uses. */
export interface PostgresPool {
  query(text: string, values?: string[]): Promise<{ rows: unknown[] }>;
  /** Only a pool has this. A single client is refused, since a rollback of its transaction would undo a record. */
  readonly totalCount: number;
}

/** The options of `postgresJournal`. */
export interface PostgresJournalOptions {
  /** The table, as `name` or `schema.name` in lower case. It is made if need be. Default: `aptos_sdk_journal`. */
  table?: string | undefined;
  /** How long a statement may take, with its wait for one of the pool's connections. Default: 10,000. */
  timeoutMs?: number | undefined;
}

const UNIQUE_VIOLATION = "23505";
/** A serialization failure and a deadlock. The statement had no effect, and may pass the next time. */
const CONFLICTS = ["40001", "40P01"];
const MAX_TRIES = 20;

function checkJournalOptions(options: PostgresJournalOptions): void {
  if (typeof options !== "object" || !options) refuse("the options of postgresJournal", options);
  // A table under another name would be a journal that has forgotten every payment.
  checkOptions("postgresJournal", options, { table: ANY, timeoutMs: ANY });
}

function toRecord(key: string, { format, state, hash, record: text }: Row): KeyRecord {
  const place = `The record of ${JSON.stringify(key)} in PostgreSQL`;
  if (Number(format) > FORMAT) {
    fail("unsupported", `${place} has format ${format}, which a newer aptos-sdk wrote. Upgrade the package`);
  }
  const record = decodeRecord(text, place);
  const isWhole = Number(format) === FORMAT && record.key === key && record.state === state && record.hash === hash;
  return isWhole ? record : fail("damaged_store", `${place} disagrees with its row. Restore it from a backup`);
}

function postgresStore(pool: PostgresPool, options: PostgresJournalOptions = {}): JournalStore {
  if (typeof pool?.query !== "function" || typeof pool.totalCount !== "number") {
    refuse("a Pool of the pg package (a single client could roll the journal back)", pool);
  }
  checkJournalOptions(options);
  const { table = "aptos_sdk_journal", timeoutMs } = options;
  if (typeof table !== "string" || !TABLE_NAME.test(table)) {
    refuse("a table as name or schema.name, each of up to 63 small letters, digits and _", table);
  }
  const ask = serverCaller("PostgreSQL", timeoutMs);
  const sql = statementsFor(table);
  let prepared: Promise<void> | undefined;

  async function query<Result>(text: string, values?: string[]): Promise<Result[]> {
    for (let tries = 1; ; tries++) {
      try {
        return (await pool.query(text, values)).rows as Result[];
      } catch (error) {
        if (!CONFLICTS.includes(Object(error).code) || tries === MAX_TRIES) throw error;
      }
    }
  }

  /** It looks first, since even `CREATE TABLE IF NOT EXISTS` needs the right to create. */
  async function prepare(): Promise<void> {
    const inspect = () => query<{ persistence: string; unique_columns: string }>(sql.inspect);
    const [found] = await inspect().then((rows) => (rows.length ? rows : query(sql.create).then(inspect)));
    if (found?.unique_columns !== "2") {
      fail("damaged_store", `The table ${table} is not a journal: its key and its hash must each be unique`);
    }
    if (found.persistence !== "p") {
      fail("damaged_store", `The table ${table} is unlogged or temporary, so a crash would empty it`);
    }
  }

  async function run<T>(key: string, request: () => Promise<T>): Promise<T> {
    if (key.includes("\0")) refuse("a key without the character U+0000, which PostgreSQL cannot store", key);
    prepared ??= ask(prepare).catch((error) => {
      prepared = undefined;
      throw error;
    });
    await prepared;
    return ask(request);
  }

  return {
    shared: true,
    async read(key) {
      const [row] = await run(key, () => query<Row>(sql.read, [key]));
      return row && toRecord(key, row);
    },
    swap: (key, expected, next) =>
      run(key, async () => {
        if (!expected && !next) return (await query(sql.read, [key])).length ? "changed" : "done";
        const before = expected ? [expected.state, expected.hash] : [];
        const after = next ? [next.state, next.hash, encodeRecord(next)] : [];
        const statement = expected ? (next ? sql.update : sql.remove) : sql.insert;
        try {
          return (await query(statement, [key, ...before, ...after])).length ? "done" : "changed";
        } catch (error) {
          if (Object(error).code === UNIQUE_VIOLATION) return "taken";
          throw error;
        }
      }),
    async *keys() {
      for (let after = ""; ; ) {
        const page = await run(after, () => query<{ key: string }>(sql.list, [after]));
        for (const { key } of page) yield key;
        if (page.length < PAGE_SIZE) return;
        after = page.at(-1)?.key as string;
      }
    },
  };
}

/**
 * A journal in a table of your own database, over a `Pool` of the `pg` package. Processes on many machines can share
 * it. Its sends are orderless by default, so that they can share accounts too.
 */
export function postgresJournal(pool: PostgresPool, options?: PostgresJournalOptions): KeyJournal {
  return createJournal(postgresStore(pool, options));
}
