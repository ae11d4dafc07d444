import type { Connected } from "../api/connection.js";
import { fail, refuse } from "../errors.js";
import { BOOLEAN, type Kinds, wholeNumberFrom } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { readShape } from "../internal/shape.js";
import { abortedError } from "../internal/timers.js";
import { integer } from "./columns.js";
import { completeLists, readRowPages } from "./pages.js";
import { withCoinType } from "./paired-coin.js";
import { requestData } from "./request.js";
import { countDocument, type IndexerQuery } from "./table.js";
import { catchUp, INDEXER_ALIASES, INDEXER_KINDS, type IndexerOptions } from "./wait.js";

/** Which of a query's rows to return. */
export interface RowOptions extends IndexerOptions {
  /** How many rows to skip. Defaults to 0. */
  offset?: number | undefined;
  /** The most rows to return. It may be above the indexer's limit of 100 for each request. Defaults to all. */
  limit?: number | undefined;
  /** Reverses the query's order, so that a history begins with its oldest row. Defaults to `false`. */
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

const MAX_ROWS_WITHOUT_LIMIT = 10_000;

const ROW_KINDS: Kinds<RowOptions> = {
  ...INDEXER_KINDS,
  offset: wholeNumberFrom(0, 2 ** 31 - 1),
  limit: wholeNumberFrom(0),
  reverse: BOOLEAN,
};

const ROW_ALIASES = {
  ...INDEXER_ALIASES,
  offset: "skip|start",
  limit: "count|take|first|max(rows|items|results)",
  reverse: "oldestfirst|asc(ending)?|desc(ending)?|order(by)?|direction",
};

function checkArguments(owner: string, query: IndexerQuery, options: RowOptions): void {
  if (typeof query?.read !== "function") refuse("a premade query (for GraphQL text, use queryIndexer)", query);
  checkOptions(owner, options, ROW_KINDS, { aliases: ROW_ALIASES });
}

async function* readRows<Row>(client: Connected, query: IndexerQuery<Row>, options: RowOptions) {
  const { signal } = options;
  await catchUp(client, query.processors, options);
  for await (const { items } of readRowPages(client, await withCoinType(client, query, signal), options)) {
    await completeLists(client, query, items, signal);
    for (const row of items) {
      if (signal?.aborted) throw abortedError(signal);
      yield query.read(row);
    }
  }
}

/**
 * Yields a premade query's rows, however many, and holds one page at a time. Each page continues after the last row's
 * key, so rows that arrive meanwhile shift nothing.
 *
 * @throws `AptosError` with the code `indexer_error` if the indexer rejects the query, or `indexer_behind` if it does
 *   not reach `minVersion` in time.
 * @example
 * for await (const row of iterateRows(aptos, ownedTokensQuery({ owner: alice }))) {
 *   console.log(row.current_token_data?.token_name);
 * }
 */
export async function* iterateRows<Row>(
  client: Connected,
  query: IndexerQuery<Row>,
  options: RowOptions = {},
): AsyncGenerator<Row, void> {
  checkArguments("iterateRows", query, options);
  yield* readRows(client, query, options);
}

/**
 * Returns a premade query's rows, in as many requests as that takes.
 *
 * @throws `AptosError` with the code `limit_exceeded` if there is no `limit` and more than 10,000 rows, `indexer_error`
 *   if the indexer rejects the query, or `indexer_behind` if it does not reach `minVersion` in time.
 * @example
 * const balances = await getRows(aptos, balancesQuery({ owner: alice }), { minVersion: receipt });
 */
export async function getRows<Row>(
  client: Connected,
  query: IndexerQuery<Row>,
  options: RowOptions = {},
): Promise<Row[]> {
  checkArguments("getRows", query, options);
  const rows: Row[] = [];
  for await (const row of readRows(client, query, options)) {
    if (rows.push(row) > MAX_ROWS_WITHOUT_LIMIT && options.limit === undefined) {
      fail(
        "limit_exceeded",
        `The query has more than ${MAX_ROWS_WITHOUT_LIMIT} rows. Pass a limit, or use iterateRows`,
      );
    }
  }
  return rows;
}

/**
 * Returns a premade query's first row, or `undefined` if it has none.
 *
 * @throws `AptosError` with the code `indexer_error` if the indexer rejects the query, or `indexer_behind` if it does
 *   not reach `minVersion` in time.
 * @example
 * const name = await getRow(aptos, primaryNameQuery({ account: alice }));
 */
export async function getRow<Row>(
  client: Connected,
  query: IndexerQuery<Row>,
  options: Omit<RowOptions, "limit"> = {},
): Promise<Row | undefined> {
  checkArguments("getRow", query, options);
  for await (const row of readRows(client, query, { ...options, limit: 1 })) return row;
  return undefined;
}

/**
 * Returns how many rows a premade query has, without reading them.
 *
 * @throws `AptosError` with the code `unsupported` for a table that the indexer cannot count. TypeScript reports that
 *   too.
 * @example
 * const tokenCount = await countRows(aptos, ownedTokensQuery({ owner: alice }));
 */
export async function countRows(
  client: Connected,
  query: IndexerQuery<unknown, (typeof COUNTABLE_TABLES)[number]>,
  options: IndexerOptions = {},
): Promise<number> {
  // A program may pass one object of options to `getRows` and to this, for a page and the total.
  checkArguments("countRows", query, options);
  const { table } = query;
  if (!COUNTABLE_TABLES.includes(table)) fail("unsupported", `The indexer cannot count ${table}. Use iterateRows`);
  await catchUp(client, query.processors, options);
  const { where } = await withCoinType(client, query, options.signal);
  const data = await requestData(client.connection, countDocument(query), { where }, options.signal);
  const name = `${table}_aggregate`;
  return Number(readShape({ aggregate: { count: integer.read } }, data[name], name).aggregate.count);
}
