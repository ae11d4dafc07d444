import { type Page, pageOf, readItems, readPages } from "../../api/pager.js";
import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { ANY, type Kinds, TIMEOUT_MS } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { retry } from "../../internal/retry.js";
import { createJournal, type KeyJournal } from "../../sending/journal/journal.js";
import { decodeRecord, encodeRecord, type KeyRecord } from "../../sending/journal/record.js";
import { type JournalStore, RECORDS_PER_PAGE, type RecordState } from "../../sending/journal/store.js";
import { FORMAT, type Row, statementsFor, TABLE_NAME } from "./postgres-table.js";
import { DEFAULT_TIMEOUT_MS, serverCaller } from "./server.js";

/** The part of a `Pool` of the `pg` package that the journal uses. */
export interface PostgresPool {
  /**
   * Runs a statement. It is for the journal to call.
   *
   * @hidden
   */
  query(text: string, values?: string[]): Promise<{ rows: unknown[] }>;
  /** Only a pool has this. A single client will not do, since a rollback of its transaction would undo a record. */
  readonly totalCount: number;
}

/** The options of `postgresJournal`. */
export interface PostgresJournalOptions {
  /**
   * The table, as `name` or `schema.name` in lower case. It is created if it is missing. Defaults to
   * `aptos_sdk_journal`.
   */
  table?: string | undefined;
  /** How long a statement may take, in milliseconds, with its wait for a connection. Defaults to 10,000. */
  timeoutMs?: number | undefined;
}

const KINDS: Kinds<PostgresJournalOptions> = { table: ANY, timeoutMs: TIMEOUT_MS };
// If one of these were ignored, the journal would use another table, which knows none of the earlier payments.
const ALIASES = { table: "(table|schema)?name|schema|(table)?prefix|namespace" };

const PAGE_SIZE = 1000;
const UNIQUE_VIOLATION = "23505";
const SERIALIZATION_FAILURE = "40001";
const DEADLOCK = "40P01";

/**
 * Whether PostgreSQL says that it undid the statement. No other failure is retried: after a lost reply the write may
 * have happened, and its repeat would look like another process's write.
 */
function isConflict(error: unknown): boolean {
  const { code } = fieldsOf(error);
  return code === SERIALIZATION_FAILURE || code === DEADLOCK;
}

function toRecord(key: string, { format, state, hash, record: text }: Row): KeyRecord {
  const place = `The record of ${JSON.stringify(key)} in PostgreSQL`;
  if (Number(format) > FORMAT) {
    fail("unsupported", `${place} has format ${format}, which a newer aptos-sdk wrote. Upgrade the package`);
  }
  const record = decodeRecord(text, place);
  const isWhole = Number(format) === FORMAT && record.key === key && record.state === state && record.hash === hash;
  return isWhole
    ? record
    : fail(
        "damaged_store",
        `${place} disagrees with its row. Find out from the chain what it paid before you repair it`,
      );
}

function postgresStore(pool: PostgresPool, options: PostgresJournalOptions = {}): JournalStore {
  if (typeof pool?.query !== "function" || typeof pool.totalCount !== "number") {
    refuse("a Pool of the pg package (a single client could roll the journal back)", pool);
  }
  checkOptions("postgresJournal", options, KINDS, { aliases: ALIASES });
  const { table = "aptos_sdk_journal", timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  if (typeof table !== "string" || !TABLE_NAME.test(table)) {
    refuse("a table as name or schema.name, each of up to 63 small letters, digits and _", table);
  }
  const ask = serverCaller("PostgreSQL", timeoutMs);
  const sql = statementsFor(table);
  let prepared: Promise<void> | undefined;

  async function query<Result>(text: string, values?: string[]): Promise<Result[]> {
    const { rows } = await retry(() => pool.query(text, values), { shouldRetry: isConflict, forMs: timeoutMs });
    return rows as Result[];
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

  async function listKeys(after: string, size: number): Promise<Page<string, string>> {
    const rows = await run(after, () => query<{ key: string }>(sql.list, [after, `${size}`]));
    const keys = rows.map(({ key }) => key);
    return pageOf(keys, (last) => last);
  }

  async function* pages(skipped: readonly RecordState[]): AsyncGenerator<KeyRecord[]> {
    async function readPage(after: string, size: number): Promise<Page<KeyRecord, string>> {
      const values = [after, `${size}`, `{${skipped.join(",")}}`];
      const rows = await run(after, () => query<Row & { key: string }>(sql.page, values));
      const records = rows.map((row) => toRecord(row.key, row));
      return pageOf(records, (last) => last.key);
    }
    for await (const { items } of readPages(readPage, { start: "", pageSize: RECORDS_PER_PAGE })) yield items;
  }

  return {
    shared: true,
    pages,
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
          if (fieldsOf(error).code === UNIQUE_VIOLATION) return "taken";
          throw error;
        }
      }),
    keys: () => readItems(listKeys, { start: "", pageSize: PAGE_SIZE }),
  };
}

/**
 * Creates a journal in a table of your own database, which processes on many machines can share. Its sends are
 * orderless by default, so that they can share accounts too. The table is created at its first use.
 *
 * @param pool - A `Pool` of the `pg` package. The journal never closes it.
 * @throws `AptosError` with the code `invalid_argument` for a single client in place of a pool. If the database fails
 *   later, `send` throws `journal_error`: repeat that call with the same idempotency key.
 * @example
 * declare const pool: PostgresPool;
 * const client = createClient({ network: "testnet", journal: postgresJournal(pool) });
 * await client.send(alice, transfer({ to: bob, amount: parseApt("1") }), { idempotencyKey: "invoice-1042" });
 */
export function postgresJournal(pool: PostgresPool, options?: PostgresJournalOptions): KeyJournal {
  return createJournal(postgresStore(pool, options));
}
