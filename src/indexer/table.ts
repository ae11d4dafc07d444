import type { Address } from "../bcs/address.js";
import { badField, readShape } from "../internal/shape.js";
import { type Column, type Columns, type RowOf, rowField } from "./columns.js";
import type { Json } from "./request.js";

/** The programs that fill the indexer's tables. Each advances on its own. */
export const PROCESSORS = [
  "account_restoration_processor",
  "account_transactions_processor",
  "ans_processor",
  "default_processor",
  "fungible_asset_processor",
  "objects_processor",
  "stake_processor",
  "token_v2_processor",
  "user_transaction_processor",
] as const;

/** The name of a program that fills some of the indexer's tables. */
export type Processor = (typeof PROCESSORS)[number] | (string & {});

/** The columns that order a table's rows and tell them apart. */
export type Key = Readonly<Record<string, "asc" | "desc">>;

/** A premade query. Run it with `getRows`, `getRow`, `iterateRows` or `countRows`. */
export interface IndexerQuery<Row = unknown, Table extends string = string> {
  /** The indexer's table or view. */
  readonly table: Table;
  /** The columns that it selects. */
  readonly columns: Columns;
  /** Its condition, as Hasura's `where` argument. */
  readonly where: Json;
  /** The columns that order its rows. */
  readonly key: Key;
  /** The processors whose tables it reads, joins included. */
  readonly processors: readonly Processor[];
  /** @internal Set if the query names an asset by address. If that is a coin's, the condition must name the coin. */
  readonly ifCoin?: { readonly asset: Address; where(coinType: string): Json };
  /**
   * Checks and converts one row, as the indexer wrote it. `getRows` and the others do this for you.
   *
   * @throws `AptosError` with the code `invalid_reply` if a column is missing or of another type.
   * @example
   * declare const json: unknown;
   * const { amount } = balancesQuery({ owner: alice }).read(json);
   */
  read(json: unknown): Row;
}

/** The type of a premade query's rows: `IndexerRow<typeof balancesQuery>`. */
export type IndexerRow<Maker extends (filter: never) => IndexerQuery> = ReturnType<ReturnType<Maker>["read"]>;

/** A list inside a row. The indexer cuts such lists too, so `whole` makes the query that returns all of one. */
export interface ListColumn<Row = unknown> extends Column<Row[]> {
  readonly key: Key;
  whole(parent: Json): IndexerQuery<Row>;
}

/** Describes a table, and returns the function that makes queries of it. Conditions left undefined are dropped. */
export function defineTable<Table extends string, C extends Columns>(
  table: Table,
  processors: readonly Processor[],
  columns: C,
): (where: Json, key: Partial<Record<keyof C, Key[string]>>) => IndexerQuery<RowOf<C>, Table> {
  const readRow = rowField(columns);
  return (where, key) => ({
    table,
    columns,
    processors,
    where: Object.fromEntries(Object.entries(where).filter(([, condition]) => condition !== undefined)),
    key: key as Key,
    read: (json) => readRow(json, table),
  });
}

export function listOf<Row>(whole: (parent: Json) => IndexerQuery<Row>): ListColumn<Row> {
  const { columns, key } = whole({});
  const readRow = rowField(columns);
  return {
    columns,
    key,
    whole,
    read: (json, place) => readShape([readRow], json, place) as Row[],
  };
}

export function isList(column: Column): column is ListColumn {
  return "whole" in column;
}

function selection(columns: Columns): string {
  const fields = Object.entries(columns).map(([name, column]) => {
    const order = isList(column) && Object.entries(column.key).map(([field, direction]) => `{${field}: ${direction}}`);
    return `${name}${order ? `(order_by: [${order}])` : ""}${column.columns ? ` ${selection(column.columns)}` : ""}`;
  });
  return `{ ${fields.join(" ")} }`;
}

/** The text holds only the SDK's own names. Everything that a caller passed travels in variables. */
export function rowsDocument({ table, columns }: IndexerQuery): string {
  const variables = `$where: ${table}_bool_exp!, $order_by: [${table}_order_by!], $limit: Int!, $offset: Int!`;
  const args = "where: $where, order_by: $order_by, limit: $limit, offset: $offset";
  return `query (${variables}) { ${table}(${args}) ${selection(columns)} }`;
}

export function countDocument({ table }: IndexerQuery): string {
  return `query ($where: ${table}_bool_exp!) { ${table}_aggregate(where: $where) { aggregate { count } } }`;
}

/** The condition for the rows that come after `last`: for a key (a, b), `a > A`, or `a = A` and `b > B`. */
export function after(key: Key, last: Json): Json {
  const names = Object.keys(key);
  const branches = names.map((name, i) => ({
    ...Object.fromEntries(names.slice(0, i).map((earlier) => [earlier, { _eq: last[earlier] }])),
    [name]: {
      [key[name] === "asc" ? "_gt" : "_lt"]: last[name] ?? badField(name, "a key to continue after", last[name]),
    },
  }));
  // The bound on the first column is implied, but lets the database begin its scan there.
  const first = names[0] as string;
  return { [first]: { [key[first] === "asc" ? "_gte" : "_lte"]: last[first] }, _or: branches };
}
