export { createSigner, type SignerOptions } from "./account/delegating/custom-signer.js";
export { type Group, type GroupOptions, multiEd25519Account, multiKeyAccount } from "./account/delegating/group.js";
export * from "./account/index.js";
export * from "./api/index.js";
export { type CheckedPayload, type Client, type ClientOptions, createClient } from "./client.js";
export type { ViewCall } from "./compat/calls.js";
export { type AbortCategory, ApiError, AptosError, type ErrorCode, type MoveAbort } from "./errors.js";
export {
  addAuthenticationFunction,
  getAuthenticationFunctions,
  removeAllAuthenticationFunctions,
  removeAuthenticationFunction,
} from "./framework/abstraction.js";
export * from "./framework/index.js";
export * from "./move/index.js";
export { createReadClient, type ReadClient, type ReadClientOptions } from "./read-client.js";
export * from "./reading/index.js";
export * from "./sending/index.js";
export * from "./transactions/index.js";
export { verifyAuthenticator, verifyMessage, verifyText } from "./verify/offline.js";
