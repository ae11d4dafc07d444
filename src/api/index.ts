export type { NetworkName } from "./networks.js";
export type { ReadOptions } from "./reads.js";
export type { CallOptions, NodeJson, Rest } from "./rest-types.js";
export type { Fetch, Logger } from "./transport.js";
