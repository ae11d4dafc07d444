import { type AddressInput, address } from "../bcs/address.js";
import { decodeText } from "../bcs/text.js";
import { isBytes, refuse } from "../errors.js";
import type { Fields } from "../guards.js";
import { ANY, type Kind, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { HttpReply, Transport } from "./http.js";
import { stringifyJson } from "./json.js";
import type { NodeRequest } from "./nodes.js";
import { checkedJson, isText } from "./reply-shapes.js";
import type { CallOptions, Rest } from "./rest-types.js";

/** Each operation's path, and after the `?` the names of its query parameters. */
const ROUTES: Record<keyof Rest, string> = {
  getLedgerInfo: "",
  healthy: "/-/healthy?duration_secs",
  info: "/info",
  spec: "/spec",
  estimateGasPrice: "/estimate_gas_price",
  getAccount: "/accounts/{address}?ledger_version",
  getAccountBalance: "/accounts/{address}/balance/{asset_type}?ledger_version",
  getAccountResource: "/accounts/{address}/resource/{resource_type}?ledger_version",
  getAccountResources: "/accounts/{address}/resources?ledger_version&start&limit",
  getAccountModule: "/accounts/{address}/module/{module_name}?ledger_version",
  getAccountModules: "/accounts/{address}/modules?ledger_version&start&limit",
  getAccountTransactions: "/accounts/{address}/transactions?start&limit",
  getAccountTransactionSummaries: "/accounts/{address}/transaction_summaries?start_version&end_version&limit",
  getEventsByCreationNumber: "/accounts/{address}/events/{creation_number}?start&limit",
  getEventsByEventHandle: "/accounts/{address}/events/{event_handle}/{field_name}?start&limit",
  getBlockByHeight: "/blocks/by_height/{block_height}?with_transactions",
  getBlockByVersion: "/blocks/by_version/{version}?with_transactions",
  getTableItem: "/tables/{table_handle}/item?ledger_version",
  getRawTableItem: "/tables/{table_handle}/raw_item?ledger_version",
  getTransactions: "/transactions?start&limit",
  getTransactionByHash: "/transactions/by_hash/{txn_hash}",
  waitTransactionByHash: "/transactions/wait_by_hash/{txn_hash}",
  getTransactionByVersion: "/transactions/by_version/{txn_version}",
  getTransactionsAuxiliaryInfo: "/transactions/auxiliary_info?start_version&limit",
  submitTransaction: "/transactions",
  submitBatchTransactions: "/transactions/batch",
  simulateTransaction:
    "/transactions/simulate?estimate_max_gas_amount&estimate_gas_unit_price&estimate_prioritized_gas_unit_price",
  encodeSubmission: "/transactions/encode_submission",
  view: "/view?ledger_version",
};

export const ACCEPT_BCS = { accept: "application/x-bcs" };

/** A reply with what was read from it. */
export interface NodeReply<Value = unknown> extends HttpReply {
  /** What `parse` returned. By default it is the reply's JSON, or `undefined` for BCS. */
  value: Value;
  /** The version that was asked for, when the client chose one and the caller did not. */
  readAt?: bigint;
}

export interface RequestOptions<Value> extends Omit<NodeRequest, "route" | "body" | "signal" | "check"> {
  /** Reads the reply. If it throws, the node has failed, and the next one is tried. */
  parse?: (reply: HttpReply) => Value;
}

/** Calls an operation and returns the whole reply, for those who need its headers, its BCS or a closer check. */
export type RequestFunction = <Name extends keyof Rest, Value = unknown>(
  operation: Name,
  params: Parameters<Rest[Name]>[0],
  options?: RequestOptions<Value>,
) => Promise<NodeReply<Value>>;

function urlPart(name: string, value: unknown): string {
  if (name === "address") return address(value as AddressInput);
  // Dots alone would move along the path, and a number past 2^53 has already been rounded.
  const valid =
    typeof value === "string"
      ? !/^\.{0,2}$|\p{Cs}/u.test(value)
      : Number.isSafeInteger(value) || typeof value === "bigint" || typeof value === "boolean";
  return valid ? encodeURIComponent(value as string).replaceAll("%3A", ":") : refuse(`a valid ${name}`, value);
}

function routeOf(operation: keyof Rest, query: Record<string, unknown>): string {
  let route = ROUTES[operation].replace(/\?.*/, "").replace(/{(\w+)}/g, (_, name) => {
    const part = urlPart(name, query[name]);
    query[name] = undefined;
    return part;
  });
  for (const [name, value] of Object.entries(query)) {
    if (value === undefined) continue;
    route += `${route.includes("?") ? "&" : "?"}${encodeURIComponent(name)}=${urlPart(name, value)}`;
  }
  return route;
}

export function createRequestFunction(send: Transport<NodeRequest>): RequestFunction {
  return async <Value>(operation: keyof Rest, params: object | undefined, options: RequestOptions<Value> = {}) => {
    const { body, signal, ...query }: Fields & CallOptions = { ...params };
    const bcsKind = operation === "view" ? "view_function" : "signed_transaction";
    const contentType = `application/${isBytes(body) ? `x.aptos.${bcsKind}+bcs` : "json"}`;
    const isBcs = (reply: HttpReply) => options.headers?.accept === ACCEPT_BCS.accept && !isText(reply);
    const { parse = (reply) => (isBcs(reply) ? undefined : checkedJson(operation, reply)) as Value } = options;

    let checked: NodeReply<Value> | undefined;
    const reply = await send({
      ...options,
      operation,
      route: routeOf(operation, query),
      body: isBytes(body) ? body : stringifyJson(body),
      headers: { ...(body !== undefined && { "content-type": contentType }), ...options.headers },
      signal,
      isWrite: operation.startsWith("submit"),
      check(candidate) {
        checked = { ...candidate, value: parse(candidate) };
      },
    });
    // A caller that joined another's request has not parsed the reply yet.
    return { ...reply, value: checked?.headers === reply.headers ? checked.value : parse(reply) };
  };
}

/** A node ignores a query parameter that it does not know, so a misspelt `ledger_version` would read the newest state. */
function checkParams(operation: keyof Rest, params: unknown): void {
  const names = ROUTES[operation].split(/[{?&]/).slice(1);
  const kinds: Record<string, Kind> = { body: ANY, signal: SIGNAL };
  for (const name of names) kinds[name.replace(/}.*/, "")] = ANY;
  checkOptions(`rest.${operation}`, params, kinds, { aliases: { start: "offset|cursor|from" } });
}

export function createRest(request: RequestFunction): Rest {
  const operation = (name: keyof Rest) => async (params: never) => {
    checkParams(name, params);
    if (name === "getRawTableItem") return (await request(name, params, { headers: ACCEPT_BCS })).bytes;
    const asText = { parse: ({ bytes }: HttpReply) => decodeText(bytes) };
    return (await request(name, params, name === "spec" ? asText : {})).value;
  };
  return Object.fromEntries(Object.keys(ROUTES).map((name) => [name, operation(name as keyof Rest)])) as never;
}
