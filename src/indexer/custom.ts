import {
  type DocumentNode,
  type FieldNode,
  GraphQLError,
  getOperationAST,
  Kind,
  type OperationDefinitionNode,
  parse,
  print,
  type SelectionSetNode,
  valueFromASTUntyped,
} from "graphql";
import type { Connected } from "../api/connection.js";
import { fail, refuse } from "../errors.js";
import { isObject, messageOf } from "../guards.js";
import { checkOptions } from "../internal/options.js";
import { ZONELESS_TIME } from "./columns.js";
import { padAddresses } from "./custom-addresses.js";
import { type Json, MAX_ROWS, requestData } from "./request.js";
import {
  catchUp,
  INDEXER_ALIASES,
  INDEXER_KINDS,
  type IndexerOptions,
  type IndexerWaitOptions,
  WAIT_KINDS,
} from "./wait.js";

const MAX_TOKENS = 10_000;
const TIME_COLUMN = /timestamp|^(last_updated|inserted_at)$/;

function parseQuery(text: string): DocumentNode {
  if (typeof text !== "string") refuse("a GraphQL query as text", text);
  try {
    return parse(text, { maxTokens: MAX_TOKENS, noLocation: true });
  } catch (error) {
    const place = error instanceof GraphQLError ? error.locations?.[0] : undefined;
    const message = messageOf(error);
    fail("invalid_argument", `Cannot read the query${place ? ` at ${place.line}:${place.column}` : ""}: ${message}`);
  }
}

function operationOf(document: DocumentNode): OperationDefinitionNode {
  const operation = getOperationAST(document);
  return operation?.operation === "query"
    ? operation
    : fail("invalid_argument", "The text must hold exactly one query");
}

function withDefaults({ variableDefinitions = [] }: OperationDefinitionNode, given: Json): Json {
  const variables = { ...given };
  for (const { variable, defaultValue } of variableDefinitions) {
    const name = variable.name.value;
    if (defaultValue && variables[name] === undefined) variables[name] = valueFromASTUntyped(defaultValue);
  }
  return variables;
}

/** Walks a result beside its query. It marks times as UTC, and throws for a list that may have been cut. */
function review(document: DocumentNode, variables: Json, data: Json): void {
  function fieldsOf({ selections }: SelectionSetNode, spread = new Set<string>()): FieldNode[] {
    return selections.flatMap((selection) => {
      if (selection.kind === Kind.FIELD) return [selection];
      if (selection.kind === Kind.INLINE_FRAGMENT) return fieldsOf(selection.selectionSet, spread);
      const name = selection.name.value;
      if (spread.has(name)) return [];
      spread.add(name);
      return document.definitions.flatMap((node) =>
        node.kind === Kind.FRAGMENT_DEFINITION && node.name.value === name ? fieldsOf(node.selectionSet, spread) : [],
      );
    });
  }

  function limitOf(field: FieldNode | undefined): number {
    const argument = field?.arguments?.find(({ name }) => name.value === "limit");
    return Number((argument && valueFromASTUntyped(argument.value, variables)) ?? Number.POSITIVE_INFINITY);
  }

  function walk(selections: SelectionSetNode, row: Json, parent?: FieldNode): void {
    for (const field of fieldsOf(selections)) {
      const name = (field.alias ?? field.name).value;
      const value = row[name];
      // Introspection's lists are not cut.
      if (!value || field.name.value.startsWith("__")) continue;
      if (!field.selectionSet) {
        if (TIME_COLUMN.test(field.name.value) && ZONELESS_TIME.test(`${value}`)) row[name] = `${value}Z`;
        continue;
      }
      const rows = [value].flat();
      // An aggregate's `nodes` take their limit from the aggregate.
      const limit = limitOf(field.name.value === "nodes" ? parent : field);
      if (rows.length === MAX_ROWS && limit > MAX_ROWS) {
        const advice = `Give it a limit of at most ${MAX_ROWS}, and ask for the next page when it is full`;
        fail("limit_exceeded", `${name} has ${MAX_ROWS} rows, where the indexer cuts every list. ${advice}`);
      }
      for (const item of rows) if (isObject(item)) walk(field.selectionSet, item, field);
    }
  }
  walk(operationOf(document).selectionSet, data);
}

/**
 * Runs your own GraphQL query and returns its `data`. Nothing checks that against the type `Data`.
 *
 * Addresses that the query compares with address columns are validated and padded. In the result, integers above 2^53
 * are `bigint`s, fractions are text, and timestamps end in `Z`.
 *
 * @throws `AptosError` with the code `indexer_error` if the indexer rejects the query, or `limit_exceeded` if a list
 *   has exactly 100 rows and may have been cut. A cut at another length, on an indexer of your own, cannot be seen.
 * @example
 * const { votes } = await queryIndexer<{ votes: { should_pass: boolean }[] }>(
 *   aptos,
 *   `query ($voter: String!) {
 *     votes: proposal_votes(where: { voter_address: { _eq: $voter } }, limit: 10) { should_pass }
 *   }`,
 *   { voter: alice },
 * );
 */
export async function queryIndexer<Data = Record<string, unknown>>(
  client: Connected,
  query: string,
  variables: Readonly<Record<string, unknown>> = {},
  options: IndexerOptions & IndexerWaitOptions = {},
): Promise<Data> {
  checkOptions("queryIndexer", options, { ...INDEXER_KINDS, ...WAIT_KINDS }, { aliases: INDEXER_ALIASES });
  const parsed = parseQuery(query);
  const padded = padAddresses(parsed, withDefaults(operationOf(parsed), variables));
  await catchUp(client, options.processors, options);
  const data = await requestData(client.connection, print(padded.document), padded.variables, options.signal);
  review(parsed, padded.variables, data);
  return data as Data;
}
