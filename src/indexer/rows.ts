import type { Connected } from "../api/connection.js";
import { fail, refuse } from "../errors.js";
import { abortedError } from "../internal/timers.js";
import { integer, unexpected } from "./columns.js";
import { type Json, MAX_ROWS, requestData } from "./request.js";
import { after, countDocument, type IndexerQuery, isList, type Key, rowsDocument } from "./table.js";
import { catchUp, type IndexerOptions } from "./wait.js";

/** Which of a query's rows to give. */
export interface RowOptions extends IndexerOptions {
  /** Rows to pass over. Default: 0. */
  offset?: number | undefined;
  /** The most rows to give. It may be above the indexer's 100. Default: all. */
  limit?: number | undefined;
  /** Turns the query's order round, so that a history begins with its oldest row. */
  reverse?: boolean | undefined;
}

/** The premade queries' tables that the indexer can count. */
export const COUNTABLE_TABLES = [
  "account_transactions",
  "auth_key_account_addresses",
  "current_aptos_names",
  "current_collection_ownership_v2_view",
  "current_fungible_asset_balances",
  "current_token_ownerships_v2",
  "public_key_auth_keys",
  "token_activities_v2",
] as const;

const MAX_UNASKED_ROWS = 10_000;
/** Above the number of events that one transaction can emit. */
const MAX_LIST_ROWS = 100_000;

function checkQuery(query: IndexerQuery): void {
  if (typeof query?.read !== "function") refuse("a premade query (for GraphQL text, use queryIndexer)", query);
}

function reversed(key: Key): Key {
  return Object.fromEntries(Object.entries(key).map(([name, order]) => [name, order === "asc" ? "desc" : "asc"]));
}

/** Yields pages as the indexer wrote them. Only the first uses the offset, and the others follow the last key. */
async function* pages(client: Connected, query: IndexerQuery, options: RowOptions): AsyncGenerator<Json[], void> {
  const key = options.reverse ? reversed(query.key) : query.key;
  const document = rowsDocument(query);
  const order_by = Object.entries(key).map(([name, order]) => ({ [name]: order }));
  let { offset = 0, limit: left = Number.POSITIVE_INFINITY } = options;
  for (let last: Json | undefined; left > 0; offset = 0) {
    const limit = Math.min(left, MAX_ROWS);
    const where = last ? { _and: [query.where, after(key, last)] } : query.where;
    const data = await requestData(client.connection, document, { where, order_by, limit, offset }, options.signal);
    const page = data[query.table];
    if (!Array.isArray(page) || page.length > limit || !page.every(Boolean)) unexpected(query.table, page);
    if (page.some((row) => Object.keys(key).every((name) => last && row[name] === last[name]))) {
      fail("invalid_reply", `The indexer gave a row of ${query.table} twice`);
    }
    yield page;
    if (page.length < limit) return;
    left -= limit;
    last = page.at(-1);
  }
}

/** Reads again, and in full, each list of a row that the indexer may have cut. */
async function completeLists(client: Connected, query: IndexerQuery, row: Json, signal?: AbortSignal) {
  for (const [name, column] of Object.entries(query.columns)) {
    if (!isList(column) || Object(row[name]).length !== MAX_ROWS) continue;
    // A row that lacked the column by which its list is found would ask for the whole table.
    query.read(row);
    const whole: Json[] = [];
    for await (const page of pages(client, column.whole(row), { signal })) {
      if (whole.push(...page) > MAX_LIST_ROWS) fail("limit_exceeded", `A row has over ${MAX_LIST_ROWS} ${name}`);
    }
    row[name] = whole;
  }
}

/** Yields a query's rows, however many, holding one page at a time. It pages by key, so new rows shift nothing. */
export async function* iterateRows<Row>(
  client: Connected,
  query: IndexerQuery<Row>,
  options: RowOptions = {},
): AsyncGenerator<Row, void> {
  const { offset = 0, limit = 0, signal } = options;
  checkQuery(query);
  if (!Number.isInteger(offset) || offset < 0 || offset >= 2 ** 31) refuse("an offset from 0 to 2^31 - 1", offset);
  if (!(limit >= 0) || Math.floor(limit) !== limit) refuse("a whole limit of 0 or more", limit);
  await catchUp(client, query.processors, options);
  const hasLists = Object.values(query.columns).some(isList);
  for await (const page of pages(client, query, options)) {
    for (const row of page) {
      if (signal?.aborted) throw abortedError(signal);
      if (hasLists) await completeLists(client, query, row, signal);
      yield query.read(row);
    }
  }
}

/** A query's rows as an array, in as many requests as that takes. With no `limit`, more than 10,000 is an error. */
export async function getRows<Row>(
  client: Connected,
  query: IndexerQuery<Row>,
  options: RowOptions = {},
): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const row of iterateRows(client, query, options)) {
    if (rows.push(row) > MAX_UNASKED_ROWS && options.limit === undefined) {
      fail("limit_exceeded", `The query has more than ${MAX_UNASKED_ROWS} rows. Pass a limit, or use iterateRows`);
    }
  }
  return rows;
}

/** A query's first row, or `undefined` when it has none. */
export async function getRow<Row>(
  client: Connected,
  query: IndexerQuery<Row>,
  options: Omit<RowOptions, "limit"> = {},
): Promise<Row | undefined> {
  return (await getRows(client, query, { ...options, limit: 1 }))[0];
}

/** How many rows a query has, in one request. The indexer counts only some tables. */
export async function countRows(
  client: Connected,
  query: IndexerQuery<unknown, (typeof COUNTABLE_TABLES)[number]>,
  options: IndexerOptions = {},
): Promise<number> {
  checkQuery(query);
  const { table, where } = query;
  if (!COUNTABLE_TABLES.includes(table)) fail("unsupported", `The indexer cannot count ${table}. Use iterateRows`);
  await catchUp(client, query.processors, options);
  const data = await requestData(client.connection, countDocument(query), { where }, options.signal);
  return Number(integer.read(Object(data[`${table}_aggregate`]).aggregate?.count, `the count of ${table}`));
}
