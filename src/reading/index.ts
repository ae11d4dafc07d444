export type { HasEntries, MoveInputOf, MoveValueOf } from "../move/typed-value.js";
export { type BalanceChange, balanceChanges } from "./balances/balance-changes.js";
export {
  type BatchWithOutflows,
  type Deposit,
  type DepositBatch,
  type DepositOptions,
  followDeposits,
} from "./balances/deposits.js";
export type { Outflow } from "./balances/outflows.js";
export { type DescribeErrorOptions, describeError, type ErrorDescription } from "./describing/describe-error.js";
export type { ErrorFault, ErrorReason } from "./describing/reasons.js";
export type {
  DecodedArgument,
  DecodedCall,
  DecodedScriptArgument,
  DecodedScriptCall,
} from "./explaining/decoded-call.js";
export { type ExplainOptions, explainTransaction } from "./explaining/explain.js";
export type { Explanation } from "./explaining/explanation.js";
export type { AbiEventFilter, NamedEvent } from "./following/decoded-events.js";
export {
  type FollowedEvent,
  type FollowedTransaction,
  followEvents,
  followTransactions,
} from "./following/follow.js";
export type { FollowFilter } from "./following/follow-filter.js";
export type { FollowOptions } from "./following/follow-options.js";
export type { SourceBatch, SourceFilter, SourceRequest, TransactionSource } from "./following/source.js";
export { type EntryListOptions, getEntry, iterateEntries } from "./state/collections/entries.js";
export { getTableItem, type TableKey } from "./state/collections/table-item.js";
export { toMap } from "./state/collections/to-map.js";
export { type AbiOption, getResource } from "./state/state.js";
export {
  type DecodedEvent,
  type DecodeEventOptions,
  decodeEvent,
  decodeEvents,
  fromMoveJson,
  toMoveJson,
} from "./state/state-json.js";
export type { TransactionJson } from "./transaction-json.js";
export { getVersionAt } from "./version-at.js";
