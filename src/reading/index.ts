export type { MoveInputOf, MoveValueOf } from "../move/typed-value.js";
export { type BalanceChange, balanceChanges } from "./balance-changes.js";
export type { DecodedArgument, DecodedCall } from "./decode-call.js";
export { type Deposit, type DepositBatch, type DepositOptions, followDeposits } from "./deposits.js";
export { type ExplainOptions, type Explanation, explainTransaction } from "./explain.js";
export {
  type FollowedEvent,
  type FollowedTransaction,
  followEvents,
  followTransactions,
} from "./follow.js";
export type { FollowFilter } from "./follow-filter.js";
export type { FollowOptions } from "./ledger.js";
export type { SourceBatch, SourceFilter, SourceRequest, TransactionSource } from "./source.js";
export { type AbiOption, getResource, getTableItem, type TableKey } from "./state.js";
export {
  type DecodedEvent,
  type DecodeEventOptions,
  decodeEvent,
  decodeEvents,
  fromMoveJson,
  toMoveJson,
} from "./state-json.js";
export type { TransactionJson } from "./transaction-json.js";
