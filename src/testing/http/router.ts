import type { Rest } from "../../api/rest-types.js";
import type { AptosError } from "../../errors.js";
import type { Chain } from "../chain/chain.js";
import type { Block } from "../chain/ledger.js";
import type { Pace } from "../chain/pace.js";
import { NodeError, notModelled, orBadRequest } from "./errors.js";
import type { Exchange, Reply, Route, TestRequest } from "./exchange.js";
import { fund } from "./faucet.js";
import * as history from "./history-routes.js";
import * as state from "./state-routes.js";
import * as submit from "./submit-routes.js";
import { view } from "./view-route.js";

/** A route by its name on `aptos.rest`. `fund` is the faucet, and `unknown` is a request that fits no route. */
export type Operation = keyof Rest | "fund" | "unknown";

export const MAX_BODY_BYTES = 8 * 2 ** 20;

const lacking = (what: string) => () => notModelled(what);

/** The method, the path with `*` for each variable part, and what answers. */
const ROUTES: Record<Exclude<Operation, "unknown">, ["GET" | "POST", string, Route]> = {
  submitTransaction: ["POST", "/v1/transactions", submit.submitTransaction],
  submitBatchTransactions: ["POST", "/v1/transactions/batch", submit.submitBatchTransactions],
  simulateTransaction: ["POST", "/v1/transactions/simulate", submit.simulateTransaction],
  waitTransactionByHash: ["GET", "/v1/transactions/wait_by_hash/*", history.waitTransactionByHash],
  getTransactionByHash: ["GET", "/v1/transactions/by_hash/*", history.getTransactionByHash],
  getTransactionByVersion: ["GET", "/v1/transactions/by_version/*", history.getTransactionByVersion],
  getTransactions: ["GET", "/v1/transactions", history.getTransactions],
  getAccountTransactions: ["GET", "/v1/accounts/*/transactions", history.getAccountTransactions],
  getAccountTransactionSummaries: [
    "GET",
    "/v1/accounts/*/transaction_summaries",
    history.getAccountTransactionSummaries,
  ],
  getBlockByHeight: ["GET", "/v1/blocks/by_height/*", history.getBlockByHeight],
  getBlockByVersion: ["GET", "/v1/blocks/by_version/*", history.getBlockByVersion],
  getLedgerInfo: ["GET", "/v1", state.getLedgerInfo],
  healthy: ["GET", "/v1/-/healthy", state.healthy],
  estimateGasPrice: ["GET", "/v1/estimate_gas_price", state.estimateGasPrice],
  getAccount: ["GET", "/v1/accounts/*", state.getAccount],
  getAccountBalance: ["GET", "/v1/accounts/*/balance/*", state.getAccountBalance],
  getAccountResource: ["GET", "/v1/accounts/*/resource/*", state.getAccountResource],
  getAccountResources: ["GET", "/v1/accounts/*/resources", state.getAccountResources],
  getAccountModule: ["GET", "/v1/accounts/*/module/*", state.getAccountModule],
  getAccountModules: ["GET", "/v1/accounts/*/modules", state.getAccountModules],
  view: ["POST", "/v1/view", view],
  fund: ["POST", "/fund", fund],
  getEventsByCreationNumber: ["GET", "/v1/accounts/*/events/*", lacking("event handles")],
  getEventsByEventHandle: ["GET", "/v1/accounts/*/events/*/*", lacking("event handles")],
  getTableItem: ["POST", "/v1/tables/*/item", lacking("tables")],
  getRawTableItem: ["POST", "/v1/tables/*/raw_item", lacking("tables")],
  getTransactionsAuxiliaryInfo: ["GET", "/v1/transactions/auxiliary_info", lacking("auxiliary info")],
  encodeSubmission: ["POST", "/v1/transactions/encode_submission", lacking("transactions sent as JSON")],
  info: ["GET", "/v1/info", lacking("a node's settings")],
  spec: ["GET", "/v1/spec", lacking("the OpenAPI document")],
};

export function isOperation(name: string): boolean {
  return name === "unknown" || Object.hasOwn(ROUTES, name);
}

export interface Match {
  operation: Operation;
  route: Route;
  params: string[];
}

function variablesOf(pattern: string, parts: string[]): string[] | undefined {
  const expected = pattern.split("/");
  const fits = expected.length === parts.length && expected.every((part, i) => part === "*" || part === parts[i]);
  return fits ? parts.filter((_, i) => expected[i] === "*") : undefined;
}

export function findRoute({ method, url }: TestRequest): Match {
  const parts = url.pathname.replace(/\/$/, "").split("/");
  let [status, message] = [404, "not found"];
  for (const [operation, [expected, pattern, route]] of Object.entries(ROUTES)) {
    const params = variablesOf(pattern, parts);
    if (params && method === expected) return { operation: operation as Operation, route, params };
    if (params) [status, message] = [405, "method not allowed"];
  }
  const route = () => {
    throw new NodeError(status, "web_framework_error", message);
  };
  return { operation: "unknown", route, params: [] };
}

function ledgerHeaders({ chain, head }: Exchange): Record<string, string> {
  return {
    "x-aptos-chain-id": `${chain.chainId}`,
    "x-aptos-epoch": "1",
    "x-aptos-ledger-version": `${head.lastVersion}`,
    "x-aptos-block-height": `${head.height}`,
    "x-aptos-ledger-timestampusec": `${head.timestamp}`,
    "x-aptos-ledger-oldest-version": `${chain.ledger.oldest.firstVersion}`,
    "x-aptos-oldest-block-height": `${chain.ledger.oldest.height}`,
  };
}

function toResponse({ status = 200, headers, json }: Reply, bcs?: Uint8Array): Response {
  const type = bcs ? "application/x-bcs" : "application/json; charset=utf-8";
  const body = bcs ?? (typeof json === "bigint" ? `${json}` : JSON.stringify(json));
  return new Response(body as BodyInit, { status, headers: { "content-type": type, ...headers } });
}

function toNodeError(error: unknown): NodeError {
  if (error instanceof NodeError) return error;
  const { code, message } = error as AptosError;
  return code === "limit_exceeded"
    ? new NodeError(400, "invalid_input", message)
    : new NodeError(500, "internal_error", message);
}

/** Answers a request as a node would that has seen the chain up to `laggingAt`, or else all of it. */
export async function answer(
  { chain, pace }: { chain: Chain; pace: Pace },
  request: TestRequest,
  { operation, route, params: encoded }: Match,
  laggingAt?: Block,
): Promise<Response> {
  const params: string[] = [];
  const exchange: Exchange = {
    ...request,
    chain,
    pace,
    params,
    lags: !!laggingAt,
    // A long poll may end several blocks after it began.
    get head() {
      return laggingAt ?? chain.ledger.head;
    },
  };
  pace.catchUp();
  try {
    if (request.body.length > MAX_BODY_BYTES) throw new NodeError(413, "web_framework_error", "payload too large");
    params.push(...orBadRequest("web_framework_error", "failed to parse path", () => encoded.map(decodeURIComponent)));
    const pending = route(exchange);
    const reply = pending instanceof Promise ? await pending : pending;
    if (operation === "fund") return toResponse(reply);
    const wantsBcs = request.headers.get("accept") === "application/x-bcs";
    const bcs = wantsBcs ? (reply.bcs ?? lacking("a BCS reply on this route"))() : undefined;
    return toResponse({ ...reply, headers: { ...ledgerHeaders(exchange), ...reply.headers } }, bcs);
  } catch (thrown) {
    const error = toNodeError(thrown);
    const headers = error.code === "web_framework_error" ? undefined : ledgerHeaders(exchange);
    return toResponse({ status: error.status, headers, json: error });
  } finally {
    pace.catchUp();
  }
}
