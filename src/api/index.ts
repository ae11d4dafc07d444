export { type CursorOptions, iterateModules, iterateResources } from "./account-lists.js";
export type { ClientEvent, Logger } from "./client-events.js";
export type { Connected, Connection } from "./connection.js";
export { type EventStream, iterateEvents } from "./events.js";
export {
  type Block,
  getBlock,
  iterateAccountTransactions,
  iterateAuxiliaryInfo,
  iterateTransactionSummaries,
  iterateTransactions,
} from "./history.js";
export type { Fetch } from "./http.js";
export type { ListOptions } from "./list-options.js";
export type { NetworkName, NodeInput } from "./networks.js";
export type { ReadOptions } from "./read-options.js";
export type { CallOptions, CommittedTransaction, NodeJson, Rest } from "./rest-types.js";
