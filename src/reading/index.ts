export type { MoveInputOf, MoveValueOf } from "../move/typed-value.js";
export { type BalanceChange, balanceChanges } from "./balances/balance-changes.js";
export { type Deposit, type DepositBatch, type DepositOptions, followDeposits } from "./balances/deposits.js";
export type { DecodedArgument, DecodedCall } from "./explaining/decode-call.js";
export { type ExplainOptions, explainTransaction } from "./explaining/explain.js";
export type { Explanation } from "./explaining/explanation.js";
export {
  type FollowedEvent,
  type FollowedTransaction,
  followEvents,
  followTransactions,
} from "./following/follow.js";
export type { FollowFilter } from "./following/follow-filter.js";
export type { FollowOptions } from "./following/follow-options.js";
export type { SourceBatch, SourceFilter, SourceRequest, TransactionSource } from "./following/source.js";
export { type AbiOption, getResource, getTableItem, type TableKey } from "./state/state.js";
export {
  type DecodedEvent,
  type DecodeEventOptions,
  decodeEvent,
  decodeEvents,
  fromMoveJson,
  toMoveJson,
} from "./state/state-json.js";
export type { TransactionJson } from "./transaction-json.js";
