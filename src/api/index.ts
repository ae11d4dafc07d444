export { type CursorOptions, iterateModules, iterateResources } from "./account-lists.js";
export {
  type Block,
  type EventStream,
  getBlock,
  iterateAccountTransactions,
  iterateAuxiliaryInfo,
  iterateEvents,
  iterateTransactionSummaries,
  iterateTransactions,
} from "./history.js";
export type { NetworkName } from "./networks.js";
export type { ListOptions } from "./paging.js";
export type { ReadOptions } from "./reads.js";
export type { CallOptions, CommittedTransaction, NodeJson, Rest } from "./rest-types.js";
export type { Fetch, Logger } from "./transport.js";
