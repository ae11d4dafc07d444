export { type BalanceChange, balanceChanges } from "./balance-changes.js";
export { type DecodedArgument, type DecodedCall, decodeCall } from "./decode-call.js";
export { type ExplainOptions, type Explanation, explainTransaction } from "./explain.js";
export {
  type FollowedEvent,
  type FollowedTransaction,
  type FollowFilter,
  followEvents,
  followTransactions,
} from "./follow.js";
export type { FollowOptions } from "./ledger-pages.js";
export * from "./state-index.js";
