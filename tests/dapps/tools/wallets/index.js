export { registerAptosConnect } from "@aptos-connect/wallet-adapter-plugin";
export { aptosConnect } from "./aptos-connect.js";
export { derivedFromEthereum, derivedFromSolana, throughAdapter } from "./derived.js";
export { mSafe } from "./msafe.js";
export { oneKey } from "./onekey.js";
export { builtTransfer, domainOfSignIn, postToStation } from "./services.js";
