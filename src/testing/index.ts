export type { TestRequest } from "./http/exchange.js";
export type { Fault, FaultOptions } from "./http/faults.js";
export type { TestServer } from "./http/listener.js";
export type { Operation } from "./http/router.js";
export type { IdentityProviderOptions, TestIdentityProvider, TestIdentityUrls } from "./identity/provider.js";
export type { AuthenticationData, AuthenticationHandler, MoveContext, MoveHandler } from "./move/handlers.js";
export { createTestNode } from "./test-node.js";
export type { MempoolEntry, TestAsset, TestNode, TestNodeOptions } from "./types.js";
