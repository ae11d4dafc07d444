export { verifyAnyMessage } from "../verify/on-chain/message.js";
export {
  importKeylessAccount,
  type KeylessAccount,
  type KeylessAccountOptions,
  type KeylessProof,
  keylessAccount,
} from "./account.js";
export type { IssuerKey } from "./chain-state.js";
export { createEphemeralKey, type EphemeralKey, type EphemeralKeyOptions } from "./ephemeral-key.js";
export { type FederatedKeysOptions, getIssuerKeys, installFederatedKeys, type ProviderKey } from "./federated.js";
export { type KeylessIdentity, keylessAddress } from "./identity.js";
export { type KeylessOptions, type OpenKeylessOptions, openKeylessAccount } from "./open-account.js";
export {
  type FinishKeylessOptions,
  finishKeylessSignIn,
  type StartKeylessOptions,
  startKeylessSignIn,
} from "./redirect.js";
export type { KeylessServices } from "./services.js";
export {
  forgetKeylessAccount,
  type KeylessStorage,
  type KeylessStorageOptions,
  restoreKeylessAccount,
} from "./storage.js";
