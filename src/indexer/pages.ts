// A premade query's rows as the indexer wrote them, page by page.
import type { Connected } from "../api/connection.js";
import { type Page, pageOf, readPages } from "../api/pager.js";
import { fail, hasCode } from "../errors.js";
import { badField, readShape, recordField } from "../internal/shape.js";
import { type Json, MAX_ROWS, requestData } from "./request.js";
import { after, type IndexerQuery, isList, type Key, type ListColumn, rowsDocument } from "./table.js";

/** Above the number of events that one transaction can emit. */
const MAX_LIST_ROWS = 100_000;

export interface PageRequest {
  offset?: number | undefined;
  limit?: number | undefined;
  reverse?: boolean | undefined;
  signal?: AbortSignal | undefined;
}

/** The first page has no `last`. */
interface Position {
  readonly last?: Json;
  readonly followsShortPage?: boolean;
}

function reversed(key: Key): Key {
  return Object.fromEntries(Object.entries(key).map(([name, order]) => [name, order === "asc" ? "desc" : "asc"]));
}

/** Only the first page uses the offset. The others continue after the last key, until one is empty. */
export function readRowPages(
  { connection }: Connected,
  query: IndexerQuery,
  { offset = 0, limit, reverse, signal }: PageRequest,
): AsyncGenerator<Page<Json, Position>, void> {
  const { table } = query;
  const key = reverse ? reversed(query.key) : query.key;
  const document = rowsDocument(query);
  const order_by = Object.entries(key).map(([name, order]) => ({ [name]: order }));

  async function readPage({ last, followsShortPage }: Position, size: number): Promise<Page<Json, Position>> {
    const where = last ? { _and: [query.where, after(key, last)] } : query.where;
    const variables = { where, order_by, limit: size, offset: last ? 0 : offset };
    const rows = readShape([recordField], (await requestData(connection, document, variables, signal))[table], table);

    const isLast = (row: Json) => Object.keys(key).every((name) => row[name] === last?.[name]);
    if (last && rows.some(isLast)) {
      // A stub in a user's test answers every request with the same few rows.
      if (followsShortPage && isLast(rows.at(-1) as Json)) return { items: [], next: undefined };
      fail("invalid_reply", `The indexer sent a row of ${table} twice`);
    }
    if (rows.length > size) badField(table, `at most ${size} rows`, rows);
    return pageOf(rows, (row) => ({ last: row, followsShortPage: rows.length < size }));
  }
  return readPages(readPage, { start: {}, pageSize: MAX_ROWS, limit });
}

async function readAll(client: Connected, query: IndexerQuery, request: PageRequest): Promise<Json[]> {
  const rows: Json[] = [];
  for await (const { items } of readRowPages(client, query, request)) {
    if (rows.push(...items) > MAX_LIST_ROWS) fail("limit_exceeded", `A row has over ${MAX_LIST_ROWS} ${query.table}`);
  }
  return rows;
}

async function completeList(client: Connected, rows: Json[], name: string, column: ListColumn, signal?: AbortSignal) {
  const listIn = (row: Json) => row[name] as Json[];
  // The indexer cuts all lists of one reply at the same length, so only the longest can have been cut.
  const longest = Math.max(...rows.map((row) => listIn(row).length));
  const [first, ...others] = rows.filter((row) => longest && listIn(row).length === longest);
  if (!first) return;

  // One request shows whether any of them goes on. Mostly none does.
  const restOf = (row: Json) => ({ _and: [column.whole(row).where, after(column.key, listIn(row).at(-1) as Json)] });
  const rest = { ...column.whole(first), where: { _or: [first, ...others].map(restOf) } };
  const further = await readAll(client, rest, { limit: 1, signal }).catch((error) => {
    // A stub in a user's test may know only the outer table.
    if (longest < MAX_ROWS && hasCode(error, "invalid_reply")) return [];
    throw error;
  });
  if (!further.length) return;
  for (const row of [first, ...others]) row[name] = await readAll(client, column.whole(row), { signal });
}

/** Replaces each list inside these rows that the indexer has cut with the whole list. */
export async function completeLists(client: Connected, query: IndexerQuery, rows: Json[], signal?: AbortSignal) {
  for (const [name, column] of Object.entries(query.columns)) {
    if (!isList(column)) continue;
    // A row that lacked the column by which its list is found would ask for the whole table.
    for (const row of rows) query.read(row);
    await completeList(client, rows, name, column, signal);
  }
}
