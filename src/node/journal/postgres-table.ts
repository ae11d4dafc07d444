// The journal's table in PostgreSQL, and the statements on it. Each is a transaction of its own.

/** The version of the table's layout, which every row states. */
export const FORMAT = 1;

/** A table's name, with or without its schema. PostgreSQL would cut a longer one short, and fold capitals. */
export const TABLE_NAME = /^([a-z_][a-z\d_]{0,62}\.)?[a-z_][a-z\d_]{0,62}$/;

/** Any number would do. It keeps processes that start together from making the table at the same time. */
const CREATION_LOCK = 0x6170746f73;

/** With `synchronous_commit` off, a crash would undo a write that was confirmed. Stricter settings are kept. */
const DURABLY = `RETURNING CASE current_setting('synchronous_commit')
  WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END`;

export interface Row {
  format: string;
  state: string;
  hash: string;
  record: string;
}

type Purpose = "inspect" | "create" | "read" | "insert" | "update" | "remove" | "list" | "page";
export type Statements = Record<Purpose, string>;

/** `name` must match `TABLE_NAME`. Every value is read as text, whatever type parsers the pool has. */
export function statementsFor(name: string): Statements {
  const table = name.replace(/\w+/g, '"$&"');
  const isExpected = `key = $1 AND format = ${FORMAT} AND state = $2 AND hash = $3`;
  return {
    inspect: `
      SELECT relpersistence::text AS persistence, (
        SELECT count(DISTINCT attname) FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
        WHERE indrelid = pg_class.oid AND indisunique AND indisvalid AND indnkeyatts = 1 AND indpred IS NULL
          AND attname IN ('key', 'hash')
      )::text AS unique_columns
      FROM pg_class WHERE oid = to_regclass('${table}')`,
    create: `
      SELECT pg_advisory_xact_lock(${CREATION_LOCK});
      CREATE TABLE IF NOT EXISTS ${table} (
        key text COLLATE "C" PRIMARY KEY,
        format smallint NOT NULL,
        state text NOT NULL,
        hash text COLLATE "C" NOT NULL UNIQUE,
        record text NOT NULL
      )`,
    read: `SELECT format::text, state, hash, record::text FROM ${table} WHERE key = $1`,
    insert: `
      INSERT INTO ${table} (key, format, state, hash, record) VALUES ($1, ${FORMAT}, $2, $3, $4)
      ON CONFLICT (key) DO NOTHING ${DURABLY}`,
    update: `UPDATE ${table} SET state = $4, hash = $5, record = $6 WHERE ${isExpected} ${DURABLY}`,
    remove: `DELETE FROM ${table} WHERE ${isExpected} ${DURABLY}`,
    list: `SELECT key FROM ${table} WHERE key > $1 ORDER BY key LIMIT $2`,
    page: `
      SELECT key, format::text, state, hash, record::text FROM ${table}
      WHERE key > $1 AND state <> ALL ($3::text[]) ORDER BY key LIMIT $2`,
  };
}
