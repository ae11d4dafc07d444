import { type AddressInput, address } from "../bcs/address.js";
import { decodeText } from "../bcs/text.js";
import { isBytes, refuse } from "../errors.js";
import type { NodeQuestion } from "./nodes.js";
import type { Rest } from "./rest-types.js";
import { type HttpReply, jsonOf, type Transport } from "./transport.js";

const ROUTES: Record<keyof Rest, string> = {
  getLedgerInfo: "",
  healthy: "/-/healthy",
  info: "/info",
  spec: "/spec",
  estimateGasPrice: "/estimate_gas_price",
  getAccount: "/accounts/{address}",
  getAccountBalance: "/accounts/{address}/balance/{asset_type}",
  getAccountResource: "/accounts/{address}/resource/{resource_type}",
  getAccountResources: "/accounts/{address}/resources",
  getAccountModule: "/accounts/{address}/module/{module_name}",
  getAccountModules: "/accounts/{address}/modules",
  getAccountTransactions: "/accounts/{address}/transactions",
  getAccountTransactionSummaries: "/accounts/{address}/transaction_summaries",
  getEventsByCreationNumber: "/accounts/{address}/events/{creation_number}",
  getEventsByEventHandle: "/accounts/{address}/events/{event_handle}/{field_name}",
  getBlockByHeight: "/blocks/by_height/{block_height}",
  getBlockByVersion: "/blocks/by_version/{version}",
  getTableItem: "/tables/{table_handle}/item",
  getRawTableItem: "/tables/{table_handle}/raw_item",
  getTransactions: "/transactions",
  getTransactionByHash: "/transactions/by_hash/{txn_hash}",
  waitTransactionByHash: "/transactions/wait_by_hash/{txn_hash}",
  getTransactionByVersion: "/transactions/by_version/{txn_version}",
  getTransactionsAuxiliaryInfo: "/transactions/auxiliary_info",
  submitTransaction: "/transactions",
  submitBatchTransactions: "/transactions/batch",
  simulateTransaction: "/transactions/simulate",
  encodeSubmission: "/transactions/encode_submission",
  view: "/view",
};

export const ACCEPT_BCS = { accept: "application/x-bcs" };

/** Calls an operation and gives the whole reply, for those who need its headers or its BCS. */
export type NodeRequest = <Name extends keyof Rest>(
  operation: Name,
  params: Parameters<Rest[Name]>[0],
  options?: Omit<NodeQuestion, "route" | "body" | "signal">,
) => Promise<HttpReply>;

function urlPart(name: string, value: unknown): string {
  if (name === "address") return address(value as AddressInput);
  // Dots alone would move along the path, and a number past 2^53 has already been rounded.
  const valid =
    typeof value === "string"
      ? !/^\.{0,2}$|\p{Cs}/u.test(value)
      : Number.isSafeInteger(value) || typeof value === "bigint" || typeof value === "boolean";
  return valid ? encodeURIComponent(value as string).replaceAll("%3A", ":") : refuse(`a valid ${name}`, value);
}

export function createNodeRequest(send: Transport<NodeQuestion>): NodeRequest {
  return async (operation, params, options) => {
    const { body, signal, ...query } = { ...params } as Record<string, unknown>;
    let route = ROUTES[operation].replace(/{(\w+)}/g, (_, name) => {
      const part = urlPart(name, query[name]);
      query[name] = undefined;
      return part;
    });
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined)
        route += `${route.includes("?") ? "&" : "?"}${encodeURIComponent(name)}=${urlPart(name, value)}`;
    }
    const bcsKind = operation === "view" ? "view_function" : "signed_transaction";
    const contentType = `application/${isBytes(body) ? `x.aptos.${bcsKind}+bcs` : "json"}`;
    return send({
      ...options,
      route,
      body: isBytes(body) ? body : JSON.stringify(body, (_, value) => (typeof value === "bigint" ? `${value}` : value)),
      headers: { ...(body !== undefined && { "content-type": contentType }), ...options?.headers },
      signal: signal as AbortSignal | undefined,
      isWrite: operation.startsWith("submit"),
    });
  };
}

export function createRest(request: NodeRequest): Rest {
  const operation = (name: keyof Rest) => async (params: never) => {
    if (name === "getRawTableItem") return (await request(name, params, { headers: ACCEPT_BCS })).bytes;
    const reply = await request(name, params);
    return name === "spec" ? decodeText(reply.bytes) : jsonOf(reply);
  };
  return Object.fromEntries(Object.keys(ROUTES).map((name) => [name, operation(name as keyof Rest)])) as never;
}
