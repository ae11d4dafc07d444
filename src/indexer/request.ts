import { ClientError, GraphQLClient } from "graphql-request";
import type { Connection } from "../api/connection.js";
import { parseJson } from "../api/json.js";
import { hideSecrets } from "../api/secrets.js";
import { ApiError, AptosError, fail, refuse } from "../errors.js";
import { fieldsOf, isRecord } from "../guards.js";
import { printable } from "../reading/explaining/printable.js";

/** The hosted indexer cuts every list here, and does not say so. Another operator may set a lower limit. */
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

/** Aptos Labs' server and client keys, and any other bearer token. */
const API_KEY = /aptoslabs_\w+|\bAG-\w{8,}|(?<=Bearer )[\w.~+/=-]{8,}/g;

/** GraphQL errors come with status 200, and a gateway may echo a wrong key in them. */
function withoutSecrets(errors: unknown, indexerUrl: string): unknown {
  const hide = (text: string) => hideSecrets(text, [{ url: indexerUrl }]).replace(API_KEY, "[hidden]");
  const copy = (_: string, value: unknown) =>
    typeof value === "string" || typeof value === "bigint" ? hide(`${value}`) : value;
  return JSON.parse(JSON.stringify(errors ?? null, copy));
}

function messagesOf(errors: unknown): string {
  const textOf = (json: unknown) => (typeof json === "string" ? json : JSON.stringify(json));
  const messages = [errors].flat().map((error) => {
    const { message = error, extensions } = fieldsOf(error);
    const { code } = fieldsOf(extensions);
    return textOf(message) + (code ? ` (${textOf(code)})` : "");
  });
  return printable(messages.join("; ").slice(0, 2000));
}

function translate(error: unknown, indexerUrl: string): AptosError {
  if (error instanceof ApiError) {
    const body = withoutSecrets(error.body, indexerUrl);
    const { errors, message } = fieldsOf(body);
    return new ApiError(
      error.status,
      errors && !message ? { errors, message: messagesOf(errors) } : body,
      error.headers,
    );
  }
  if (error instanceof AptosError) return error;
  if (!(error instanceof ClientError && error.response.errors)) {
    return new AptosError("invalid_reply", "The reply is not GraphQL. Check indexerUrl");
  }
  const errors = withoutSecrets(error.response.errors, indexerUrl);
  return new AptosError("indexer_error", `The indexer refused the query: ${messagesOf(errors)}`, { cause: errors });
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
      const body = init?.body as string;
      const { bytes } = await transport({ url: indexerUrl, operation: "graphql", body, headers, signal });
      return new Response(bytes as BodyInit, { headers });
    },
  });
  const data = await graphql.request<unknown>(query, variables).catch((error) => {
    throw translate(error, indexerUrl);
  });
  return isRecord(data) ? data : fail("invalid_reply", "The reply has no data. Check indexerUrl");
}
