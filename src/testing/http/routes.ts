import type { Rest } from "../../api/rest-types.js";
import { NodeError, notModelled } from "./errors.js";
import * as events from "./event-routes.js";
import type { Route, TestRequest } from "./exchange.js";
import { fund } from "./faucet.js";
import * as history from "./history-routes.js";
import * as state from "./state-routes.js";
import * as submit from "./submit-routes.js";
import { view } from "./view-route.js";

/** A route by its name on `aptos.rest`. `fund` is the faucet, and `unknown` is a request that fits no route. */
export type Operation = keyof Rest | "fund" | "unknown";

const lacking = (what: string) => () => notModelled(what);

/** The method, the path with `*` for each variable part, and the function that answers. */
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
  getEventsByCreationNumber: ["GET", "/v1/accounts/*/events/*", events.getEventsByCreationNumber],
  getEventsByEventHandle: ["GET", "/v1/accounts/*/events/*/*", events.getEventsByEventHandle],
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
