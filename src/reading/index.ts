export type { MoveInputOf, MoveValueOf } from "../move/typed-value.js";
export { type BalanceChange, balanceChanges } from "./balance-changes.js";
export type { DecodedArgument, DecodedCall } from "./decode-call.js";
export { type ExplainOptions, type Explanation, explainTransaction } from "./explain.js";
export {
  type FollowedEvent,
  type FollowedTransaction,
  type FollowFilter,
  followEvents,
  followTransactions,
} from "./follow.js";
export type { FollowOptions } from "./ledger-pages.js";
export { type AbiOption, getResource, getTableItem, type TableKey } from "./state.js";
export {
  type DecodedEvent,
  type DecodeEventOptions,
  decodeEvent,
  decodeEvents,
  fromMoveJson,
  toMoveJson,
} from "./state-json.js";
