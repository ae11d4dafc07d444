// The routes and output formats that an operator can turn off.
import type { Settings } from "../settings.js";
import { EarlyError } from "./errors.js";
import type { Operation } from "./routes.js";

/** What a real node calls each route when it says that an output format is off. Other routes ignore that setting. */
const TITLES: Partial<Record<Operation, string>> = {
  submitTransaction: "Submit transaction",
  submitBatchTransactions: "Submit batch transactions",
  simulateTransaction: "Simulate transaction",
  waitTransactionByHash: "Get transactions by hash",
  getTransactionByHash: "Get transactions by hash",
  getTransactionByVersion: "Get transactions by version",
  getTransactions: "Get transactions",
  getAccountTransactions: "Get account transactions",
  getAccountTransactionSummaries: "Get account transaction summaries",
  getBlockByHeight: "Get block by height",
  getBlockByVersion: "Get block by version",
  getLedgerInfo: "Get ledger info",
  estimateGasPrice: "Estimate gas price",
  getAccount: "Get account",
  getAccountBalance: "Get account balance",
  getAccountResource: "Get account resource",
  getAccountResources: "Get account resources",
  getAccountModule: "Get account module",
  getAccountModules: "Get account modules",
  getEventsByCreationNumber: "Get events by event key",
  getEventsByEventHandle: "Get events by event handle",
  view: "View function",
};

function disabled(subject: string): never {
  throw new EarlyError(403, "api_disabled", `${subject} is disabled on this endpoint`);
}

/** Throws what a real node answers if this route, or the format that the request asks for, is turned off. */
export function checkEnabled(settings: Settings, operation: Operation, wantsBcs: boolean): void {
  if (operation === "getAccountTransactionSummaries" && !settings.transactionSummaries) {
    throw new EarlyError(404, "web_framework_error", "not found");
  }
  if (operation === "submitTransaction" && !settings.submission) disabled("Submit transaction");
  if (operation === "submitBatchTransactions" && !settings.submission) disabled("Submit batch transaction");
  if (operation === "simulateTransaction" && !settings.simulation) disabled("Simulate transaction");

  const title = TITLES[operation];
  const isFormatEnabled = wantsBcs ? settings.bcsOutput : settings.jsonOutput;
  if (title && !isFormatEnabled) disabled(`${title} with ${wantsBcs ? "BCS" : "JSON"} output`);
}
