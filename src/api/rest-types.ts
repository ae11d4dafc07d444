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
  /** Stops the call when it aborts. A read then throws `aborted`. A transaction that was submitted may still commit. */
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

/**
 * Every operation of the node's OpenAPI document. Parameters keep the document's names, and a misspelt one throws
 * `invalid_argument`. A status outside 2xx throws `ApiError`.
 */
export interface Rest {
  /** Returns the chain's id, and the node's newest and oldest versions. */
  getLedgerInfo: BareOperation<NodeJson["IndexResponse"]>;
  /** Succeeds if the node is up. With `duration_secs`, its newest block must also be at most that many seconds old. */
  healthy: BareOperation<NodeJson["HealthCheckSuccess"], Optional<{ duration_secs: number }>>;
  /** Returns facts about the node itself, such as its configuration. */
  info: BareOperation<Record<string, unknown>>;
  /** Returns the HTML page that shows the OpenAPI document. */
  spec: BareOperation<string>;
  /** Returns the node's estimates of the gas price, in octas for each gas unit. */
  estimateGasPrice: BareOperation<NodeJson["GasEstimation"]>;
  /** Returns an account's sequence number and authentication key. */
  getAccount: Operation<OfAccount & AtVersion, NodeJson["AccountData"]>;
  /**
   * Returns a stored balance in the asset's smallest unit: a `number`, or a `bigint` above 2^53. Prefer `getBalance`,
   * which also runs an asset's balance hook.
   */
  getAccountBalance: Operation<OfAccount & AtVersion & { asset_type: string }, number | bigint>;
  /** Returns one resource of an account. `getResource` returns it as plain values. */
  getAccountResource: Operation<OfAccount & AtVersion & { resource_type: string }, NodeJson["MoveResource"]>;
  /** Returns one page of an account's resources. `iterateResources` reads them all. */
  getAccountResources: Operation<OfAccount & AtVersion & Page<string>, NodeJson["MoveResource"][]>;
  /** Returns a module's bytecode and ABI. */
  getAccountModule: Operation<OfAccount & AtVersion & { module_name: string }, NodeJson["MoveModuleBytecode"]>;
  /** Returns one page of the modules at an address. `iterateModules` reads them all. */
  getAccountModules: Operation<OfAccount & AtVersion & Page<string>, NodeJson["MoveModuleBytecode"][]>;
  /**
   * Returns one page of the transactions that an account has sent, by sequence number. A node may send fewer than
   * `limit`. `iterateAccountTransactions` reads them all.
   */
  getAccountTransactions: Operation<OfAccount & Page, NodeJson["Transaction"][]>;
  /**
   * Returns one page of the versions and hashes of an account's transactions, orderless ones included. A node may send
   * fewer than `limit`. `iterateTransactionSummaries` reads them all.
   */
  getAccountTransactionSummaries: Operation<
    OfAccount & Optional<{ start_version: IntegerInput; end_version: IntegerInput; limit: number }>,
    NodeJson["TransactionSummary"][]
  >;
  /** Returns one page of an event handle's events, by its creation number. `iterateEvents` reads them all. */
  getEventsByCreationNumber: Operation<
    OfAccount & Page & { creation_number: IntegerInput },
    NodeJson["VersionedEvent"][]
  >;
  /** Returns one page of the events of a handle in a resource's field. `iterateEvents` reads them all. */
  getEventsByEventHandle: Operation<
    OfAccount & Page & { event_handle: string; field_name: string },
    NodeJson["VersionedEvent"][]
  >;
  /** Returns the block at a height. A node may cut its list of transactions short; `getBlock` returns them all. */
  getBlockByHeight: Operation<{ block_height: IntegerInput } & WithTransactions, NodeJson["Block"]>;
  /**
   * Returns the block that holds a version. A node may cut its list of transactions short; `getBlock` returns them all.
   */
  getBlockByVersion: Operation<{ version: IntegerInput } & WithTransactions, NodeJson["Block"]>;
  /** Returns the value under a key in a table. */
  getTableItem: Operation<AtVersion & { table_handle: string; body: NodeJson["TableItemRequest"] }, unknown>;
  /** Returns the BCS of the value under a key in a table. The key is BCS too, as hex. */
  getRawTableItem: Operation<AtVersion & { table_handle: string; body: NodeJson["RawTableItemRequest"] }, Bytes>;
  /**
   * Returns one page of the chain's transactions. A node may send fewer than `limit`. `iterateTransactions` reads them
   * all.
   */
  getTransactions: BareOperation<NodeJson["Transaction"][], Page>;
  /**
   * Returns a pending or committed transaction. A 404 does not prove that a payment was not made: use `wait` for that.
   */
  getTransactionByHash: Operation<{ txn_hash: string }, NodeJson["Transaction"]>;
  /**
   * Like `getTransactionByHash`, but the node waits briefly for a pending transaction to commit. The result may still
   * be pending.
   */
  waitTransactionByHash: Operation<{ txn_hash: string }, NodeJson["Transaction"]>;
  /** Returns the transaction at a version. */
  getTransactionByVersion: Operation<{ txn_version: IntegerInput }, NodeJson["Transaction"]>;
  /** Returns one page of transactions' places in their blocks. `iterateAuxiliaryInfo` reads them all. */
  getTransactionsAuxiliaryInfo: Operation<
    { start_version: IntegerInput } & Optional<{ limit: number }>,
    NodeJson["PersistedAuxiliaryInfo"][]
  >;
  /** Submits a signed transaction. It may have arrived even if this throws. Prefer `submit`, whose error says which. */
  submitTransaction: Operation<Body<NodeJson["SubmitTransactionRequest"]>, NodeJson["PendingTransaction"]>;
  /** Submits several signed transactions. It also resolves when some are rejected: check `transaction_failures`. */
  submitBatchTransactions: Operation<
    Body<NodeJson["SubmitTransactionRequest"][]>,
    NodeJson["TransactionsBatchSubmissionResult"]
  >;
  /** Runs a transaction without committing it. The node rejects one with a valid signature. Prefer `simulate`. */
  simulateTransaction: Operation<
    Body<NodeJson["SubmitTransactionRequest"]> &
      Optional<{
        estimate_max_gas_amount: boolean;
        estimate_gas_unit_price: boolean;
        estimate_prioritized_gas_unit_price: boolean;
      }>,
    NodeJson["UserTransaction"][]
  >;
  /**
   * Returns a transaction's signing message as hex. You must trust the node to sign that; `signingMessage` works
   * offline.
   */
  encodeSubmission: Operation<{ body: NodeJson["EncodeSubmissionRequest"] }, string>;
  /** Calls a view function, and returns its results as JSON. Prefer the client's `view`, which decodes them. */
  view: Operation<AtVersion & Body<NodeJson["ViewRequest"]>, unknown[]>;
}
