export { type BalanceChange, balanceChanges } from "./balance-changes.js";
export { type DecodedArgument, type DecodedCall, decodeCall } from "./decode-call.js";
export { type ExplainOptions, type Explanation, explainTransaction } from "./explain.js";
export * from "./state-index.js";
