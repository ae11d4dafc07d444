import { ClientError, GraphQLClient } from "graphql-request";
import type { Connection } from "../api/connection.js";
import { parseJson } from "../api/json.js";
import { ApiError, AptosError, fail, refuse } from "../errors.js";
import { printable } from "../reading/printable.js";

/** The indexer cuts every list here, and says nothing. */
export const MAX_ROWS = 100;

export type Json = Record<string, unknown>;

const BARE_FRACTION = /[:,[]\s*-?\d+\.\d/;
const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|[-\d][\d.e+-]*/gi;

/** Like `parseJson`, and a number with a fraction, which a `number` would round, becomes its text. */
function parse(text: string): unknown {
  const json = parseJson(text);
  if (!BARE_FRACTION.test(text)) return json;
  let inString = false;
  const quoted = text.replace(ESCAPE_QUOTE_OR_NUMBER, (token) => {
    if (token === '"') inString = !inString;
    return !inString && token.includes(".") ? `"${token}"` : token;
  });
  return parseJson(quoted);
}

function stringify(body: unknown): string {
  return JSON.stringify(body, (_, value) => {
    if (typeof value === "number" && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
      refuse("a bigint or digits for a variable above 2^53", value);
    }
    return typeof value === "bigint" ? `${value}` : value;
  });
}

function messagesOf(errors: unknown): string {
  const messages = [errors].flat().map((error) => {
    const { message = error, extensions } = Object(error);
    return extensions?.code ? `${message} (${extensions.code})` : message;
  });
  return printable(messages.join("; ").slice(0, 2000));
}

function translate(error: unknown): AptosError {
  if (error instanceof ApiError) {
    const { errors, message } = Object(error.body);
    return errors && !message
      ? new ApiError(error.status, { errors, message: messagesOf(errors) }, error.headers)
      : error;
  }
  if (error instanceof AptosError) return error;
  const errors = error instanceof ClientError && error.response.errors;
  return errors
    ? new AptosError("indexer_error", `The indexer refused the query: ${messagesOf(errors)}`, { cause: errors })
    : new AptosError("invalid_reply", "The reply is not GraphQL. Check indexerUrl");
}

/** Sends one query through the client's transport, so that its retries, timeouts, headers and logging apply. */
export async function requestData(
  { indexerUrl, transport }: Connection,
  query: string,
  variables: Json,
  signal: AbortSignal | undefined,
): Promise<Json> {
  if (!indexerUrl) fail("unsupported", "No indexer is known: pass indexerUrl to createClient");
  const headers = { "content-type": "application/json" };
  const graphql = new GraphQLClient(indexerUrl, {
    jsonSerializer: { parse, stringify },
    excludeOperationName: true,
    async fetch(_, init) {
      const { bytes } = await transport({ url: indexerUrl, body: init?.body as string, headers, signal });
      return new Response(bytes as BodyInit, { headers });
    },
  });
  const data = await graphql.request<Json | undefined>(query, variables).catch((error) => {
    throw translate(error);
  });
  return data && !Array.isArray(data) ? data : fail("invalid_reply", "The reply has no data. Check indexerUrl");
}
