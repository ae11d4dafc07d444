// All that a page needs only once a wallet is connected. Reach it through `load-signing.ts`: a static import of this
// file, or of what it exports, puts that code into every dapp's first load.
export { wait } from "../sending/wait.js";
export { finishConnecting } from "./browser/connect.js";
export { findInMempool } from "./browser/mempool.js";
export { loadTypes, sendThroughWallet } from "./browser/send.js";
export { checkBalance } from "./store/balance-check.js";
