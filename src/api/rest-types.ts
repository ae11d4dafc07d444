import type { AddressInput } from "../bcs/address.js";
import type { Bytes } from "../bcs/bytes.js";
import type { IntegerInput } from "../bcs/integers.js";
import type { components } from "./generated/schema.js";

/** The node's JSON, by the names of its OpenAPI document: `NodeJson["UserTransaction"]`. */
export type NodeJson = components["schemas"];

/** A transaction of any kind that has a version, as the node's JSON. */
export type CommittedTransaction = Exclude<NodeJson["Transaction"], { type: "pending_transaction" }>;

/** What every call that makes a request takes. */
export interface CallOptions {
  signal?: AbortSignal | undefined;
}

type Optional<T> = { [K in keyof T]?: T[K] | undefined };
type AtVersion = Optional<{ ledger_version: IntegerInput }>;
type Page<Start = IntegerInput> = Optional<{ start: Start; limit: number }>;
type OfAccount = { address: AddressInput };
type WithTransactions = Optional<{ with_transactions: boolean }>;
/** A JSON body, or the same request as BCS. */
type Body<Json> = { body: Json | Uint8Array };

type Operation<Params, Reply> = (params: Params & CallOptions) => Promise<Reply>;
type BareOperation<Reply, Params = object> = (params?: Params & CallOptions) => Promise<Reply>;

/** Every operation of the node's OpenAPI document. Parameters keep the document's names. */
export interface Rest {
  getLedgerInfo: BareOperation<NodeJson["IndexResponse"]>;
  healthy: BareOperation<NodeJson["HealthCheckSuccess"], Optional<{ duration_secs: number }>>;
  info: BareOperation<Record<string, unknown>>;
  /** The HTML page that shows the document. */
  spec: BareOperation<string>;
  estimateGasPrice: BareOperation<NodeJson["GasEstimation"]>;
  getAccount: Operation<OfAccount & AtVersion, NodeJson["AccountData"]>;
  /** A `bigint` above 2^53, where a `number` would round. */
  getAccountBalance: Operation<OfAccount & AtVersion & { asset_type: string }, number | bigint>;
  getAccountResource: Operation<OfAccount & AtVersion & { resource_type: string }, NodeJson["MoveResource"]>;
  getAccountResources: Operation<OfAccount & AtVersion & Page<string>, NodeJson["MoveResource"][]>;
  getAccountModule: Operation<OfAccount & AtVersion & { module_name: string }, NodeJson["MoveModuleBytecode"]>;
  getAccountModules: Operation<OfAccount & AtVersion & Page<string>, NodeJson["MoveModuleBytecode"][]>;
  getAccountTransactions: Operation<OfAccount & Page, NodeJson["Transaction"][]>;
  getAccountTransactionSummaries: Operation<
    OfAccount & Optional<{ start_version: IntegerInput; end_version: IntegerInput; limit: number }>,
    NodeJson["TransactionSummary"][]
  >;
  getEventsByCreationNumber: Operation<
    OfAccount & Page & { creation_number: IntegerInput },
    NodeJson["VersionedEvent"][]
  >;
  getEventsByEventHandle: Operation<
    OfAccount & Page & { event_handle: string; field_name: string },
    NodeJson["VersionedEvent"][]
  >;
  getBlockByHeight: Operation<{ block_height: IntegerInput } & WithTransactions, NodeJson["Block"]>;
  getBlockByVersion: Operation<{ version: IntegerInput } & WithTransactions, NodeJson["Block"]>;
  getTableItem: Operation<AtVersion & { table_handle: string; body: NodeJson["TableItemRequest"] }, unknown>;
  /** The value's BCS; the node has no JSON form of it. */
  getRawTableItem: Operation<AtVersion & { table_handle: string; body: NodeJson["RawTableItemRequest"] }, Bytes>;
  getTransactions: BareOperation<NodeJson["Transaction"][], Page>;
  getTransactionByHash: Operation<{ txn_hash: string }, NodeJson["Transaction"]>;
  waitTransactionByHash: Operation<{ txn_hash: string }, NodeJson["Transaction"]>;
  getTransactionByVersion: Operation<{ txn_version: IntegerInput }, NodeJson["Transaction"]>;
  getTransactionsAuxiliaryInfo: Operation<
    { start_version: IntegerInput } & Optional<{ limit: number }>,
    NodeJson["PersistedAuxiliaryInfo"][]
  >;
  submitTransaction: Operation<Body<NodeJson["SubmitTransactionRequest"]>, NodeJson["PendingTransaction"]>;
  submitBatchTransactions: Operation<
    Body<NodeJson["SubmitTransactionRequest"][]>,
    NodeJson["TransactionsBatchSubmissionResult"]
  >;
  simulateTransaction: Operation<
    Body<NodeJson["SubmitTransactionRequest"]> &
      Optional<{
        estimate_max_gas_amount: boolean;
        estimate_gas_unit_price: boolean;
        estimate_prioritized_gas_unit_price: boolean;
      }>,
    NodeJson["UserTransaction"][]
  >;
  encodeSubmission: Operation<{ body: NodeJson["EncodeSubmissionRequest"] }, string>;
  view: Operation<AtVersion & Body<NodeJson["ViewRequest"]>, unknown[]>;
}
