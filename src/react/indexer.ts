import type { UseQueryResult } from "@tanstack/react-query";
import type { IndexerQuery } from "../indexer/table.js";
import {
  type IndexerQueryParameters,
  indexerQueryOptions,
  type RowsParameters,
  rowsOptions,
} from "../query/indexer.js";
import { type QueryParameter, useRead } from "./use-read.js";

/**
 * Reads the rows of one of the indexer's premade queries. After a send, it waits until the indexer has that transaction.
 * The query waits while `query` is `undefined`.
 *
 * @example
 * function Tokens() {
 *   const { address } = useConnection();
 *   const { data } = useRows(address && ownedTokensQuery({ owner: address }), { limit: 20 });
 *   return <p>{data?.map((row) => row.current_token_data?.token_name).join(", ")}</p>;
 * }
 */
export function useRows<Row, Selected = Row[]>(
  query: IndexerQuery<Row> | undefined,
  parameters: RowsParameters & QueryParameter<NoInfer<Row>[], Selected> = {},
): UseQueryResult<Selected> {
  return useRead((client) => (query ? rowsOptions(client, query, parameters) : undefined), parameters);
}

/**
 * Runs your own GraphQL query, as `queryIndexer` does. Nothing checks the result against the type `Data`. The query waits
 * while `text` is `undefined`.
 *
 * @example
 * function ChainId() {
 *   const { data } = useIndexerQuery<{ ledger_infos: { chain_id: number }[] }>("{ ledger_infos { chain_id } }");
 *   return <p>{data?.ledger_infos[0]?.chain_id}</p>;
 * }
 */
export function useIndexerQuery<Data = Record<string, unknown>, Selected = Data>(
  text: string | undefined,
  variables?: Readonly<Record<string, unknown>>,
  parameters: IndexerQueryParameters & QueryParameter<NoInfer<Data>, Selected> = {},
): UseQueryResult<Selected> {
  return useRead(
    (client) => (text ? indexerQueryOptions<Data>(client, text, variables, parameters) : undefined),
    parameters,
  );
}
