import type { Connected } from "../api/connection.js";
import { queryIndexer } from "../indexer/custom.js";
import { getRows, type RowOptions } from "../indexer/rows.js";
import type { IndexerQuery } from "../indexer/table.js";
import type { IndexerWaitOptions } from "../indexer/wait.js";
import { optionsFor, type QueryOptions } from "./keys.js";

export type RowsParameters = Pick<RowOptions, "limit" | "offset" | "reverse">;
export type IndexerQueryParameters = Pick<IndexerWaitOptions, "processors">;

/** The indexer runs behind the node, and must show what this client has sent. */
const ownVersion = ({ connection }: Connected) => connection.chain.floor() || undefined;

/**
 * Returns TanStack Query's options for the rows of one of the indexer's premade queries. It first waits until the
 * indexer has what this client has sent.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const options = rowsOptions(aptos, ownedTokensQuery({ owner: alice }), { limit: 20 });
 * const tokens = await new QueryClient().fetchQuery(options);
 */
export function rowsOptions<Row>(
  client: Connected,
  query: IndexerQuery<Row>,
  parameters: RowsParameters = {},
): QueryOptions<Row[]> {
  const { limit, offset, reverse } = parameters;
  // The order of the key's columns matters, and a query key would sort an object's fields.
  const rows = [query?.table, query?.where, Object.entries(query?.key ?? {})];
  return optionsFor(client, "rows", parameters, { rows, limit, offset, reverse }, ({ signal }) =>
    getRows(client, query, { limit, offset, reverse, minVersion: ownVersion(client), signal }),
  );
}

/**
 * Returns TanStack Query's options for your own GraphQL query, as `queryIndexer` runs it. It first waits until the
 * indexer's `processors` have what this client has sent. Nothing checks the result against the type `Data`.
 *
 * @example
 * const text = "query ($owner: String!) { current_objects(where: { owner_address: { _eq: $owner } }, limit: 9) { object_address } }";
 * const options = indexerQueryOptions<{ current_objects: { object_address: string }[] }>(aptos, text, { owner: alice });
 */
export function indexerQueryOptions<Data = Record<string, unknown>>(
  client: Connected,
  text: string,
  variables: Readonly<Record<string, unknown>> = {},
  parameters: IndexerQueryParameters = {},
): QueryOptions<Data> {
  const { processors } = parameters;
  return optionsFor(client, "indexerQuery", parameters, { graphql: [text, variables], processors }, ({ signal }) =>
    queryIndexer<Data>(client, text, variables, { processors, minVersion: ownVersion(client), signal }),
  );
}
