import type { AddressInput } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { fail, refuse } from "../errors.js";
import { type Fields, fieldsOf } from "../guards.js";
import { readShape, u64Field } from "../internal/shape.js";
import type { Connected } from "./connection.js";
import { checkListOptions, DEFAULT_PAGE_SIZE, type ListOptions } from "./list-options.js";
import { needingIndex } from "./missing-index.js";
import {
  failPruned,
  firstPosition,
  type NumberedList,
  oldestVersionOf,
  orFromArchive,
  readNumberedList,
  recordsIn,
  requestCaughtUp,
} from "./numbered-list.js";
import { isTooLarge, type Page, pageOf, readItems } from "./pager.js";
import { checkCallOptions } from "./read-options.js";
import { getSequenceNumber } from "./reads.js";
import type { RequestFunction } from "./rest.js";
import type { CallOptions, CommittedTransaction, NodeJson } from "./rest-types.js";

/** A block with every one of its transactions, in order. */
export type Block = Omit<NodeJson["Block"], "transactions"> & {
  /** The block's transactions, the chain's own among them. */
  transactions: CommittedTransaction[];
};

type BlockPosition =
  | {
      /** The block's height. */
      height: IntegerInput;
    }
  | {
      /** The version of any transaction in the block. */
      version: IntegerInput;
    };

type AtVersion = {
  /** The transaction's version, as decimal text. */
  version: string;
};

function ledgerUpTo(version: bigint, signal: AbortSignal | undefined): NumberedList {
  return {
    version,
    length: version + 1n,
    requestPage: (request, start, limit) => request("getTransactions", { start, limit, signal }),
    numberField: "version",
  };
}

/**
 * Yields the chain's transactions by version, up to the newest when the iteration began. To wait for new ones, use
 * `followTransactions`.
 *
 * @throws `AptosError` with the code `pruned` if the node no longer has a version that is asked for.
 * @example
 * for await (const transaction of iterateTransactions(aptos, { reverse: true, limit: 10 })) {
 *   console.log(transaction.version, transaction.type);
 * }
 */
export async function* iterateTransactions(
  { connection }: Connected,
  options: ListOptions = {},
): AsyncGenerator<CommittedTransaction> {
  checkListOptions("iterateTransactions", options);
  const { signal } = options;
  const list = ledgerUpTo((await connection.readLedger(signal)).version, signal);
  for await (const [item] of readNumberedList(connection, list, options)) yield item as CommittedTransaction;
}

/**
 * Yields each transaction's place in its block, by version.
 *
 * @throws `AptosError` with the code `pruned` if the node no longer has a version that is asked for.
 * @example
 * for await (const info of iterateAuxiliaryInfo(aptos, { start: 100, limit: 10 })) {
 *   console.log(info.version, info.transaction_index);
 * }
 */
export async function* iterateAuxiliaryInfo(
  { connection }: Connected,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["PersistedAuxiliaryInfo"] & AtVersion> {
  checkListOptions("iterateAuxiliaryInfo", options);
  const { signal } = options;
  const { version } = await connection.readLedger(signal);
  const list: NumberedList = {
    version,
    length: version + 1n,
    async requestPage(request, start_version, limit) {
      const reply = await request("getTransactionsAuxiliaryInfo", { start_version, limit, signal });
      // The node answers for a pruned version as it does for a transaction that has no index.
      const oldest = await oldestVersionOf(reply, request, signal);
      return start_version < oldest ? failPruned(oldest) : reply;
    },
  };
  for await (const [info, number] of readNumberedList(connection, list, options)) {
    yield { ...info, version: `${number}` };
  }
}

/**
 * Yields the transactions that an account has sent, by sequence number. Orderless transactions have none, so use
 * `iterateTransactionSummaries` to see those too. The node must run with `indexer_db_config.enable_transaction`.
 *
 * @throws `AptosError` with the code `pruned` if the node no longer has a transaction that is asked for.
 * @example
 * for await (const transaction of iterateAccountTransactions(aptos, alice, { reverse: true, limit: 10 })) {
 *   console.log(transaction.hash, transaction.success);
 * }
 */
export async function* iterateAccountTransactions(
  { connection }: Connected,
  address: AddressInput,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["Transaction_UserTransaction"]> {
  checkListOptions("iterateAccountTransactions", options);
  const { signal } = options;
  const { version } = await connection.readLedger(signal);
  const list: NumberedList = {
    version,
    length: await getSequenceNumber(connection, address, { ledgerVersion: version, signal }),
    requestPage: (request, start, limit) =>
      needingIndex("enable_transaction", request("getAccountTransactions", { address, start, limit, signal })),
    numberField: "sequence_number",
  };
  for await (const [item] of readNumberedList(connection, list, options)) {
    yield item as NodeJson["Transaction_UserTransaction"];
  }
}

/**
 * Yields the version and hash of every transaction that an account has sent, orderless ones included.
 *
 * @param options - Its `start` is a ledger version.
 * @throws `AptosError` with the code `pruned` if the node has pruned a part of the history that is asked for.
 * @example
 * for await (const { version, transaction_hash } of iterateTransactionSummaries(aptos, alice)) {
 *   console.log(version, transaction_hash);
 * }
 */
export async function* iterateTransactionSummaries(
  { connection }: Connected,
  address: AddressInput,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["TransactionSummary"]> {
  checkListOptions("iterateTransactionSummaries", options);
  const { reverse, signal, limit, pageSize = DEFAULT_PAGE_SIZE } = options;
  const { version: newest } = await connection.readLedger(signal);
  const versionOf = (summary: Fields) => u64Field(summary.version, "version");
  const inLedger = (version: bigint) => (version >= 0n && version <= newest ? version : undefined);

  /** The summaries from `position` on, in the order in which they are yielded. */
  async function readSummaries(request: RequestFunction, position: bigint, size: number): Promise<Fields[]> {
    const params = { address, [reverse ? "end_version" : "start_version"]: position, limit: size, signal };
    const reply = await requestCaughtUp(() => request("getAccountTransactionSummaries", params), newest, signal);
    const [first, last] = reverse ? [0n, position] : [position, newest];
    const summaries = recordsIn(reply).filter((summary) => versionOf(summary) >= first && versionOf(summary) <= last);
    const versions = summaries.map(versionOf);
    if (versions.some((version, i) => version <= (versions[i - 1] ?? -1n))) {
      fail("invalid_reply", "The summaries are not in the order of their version");
    }
    if (reverse && summaries.length) return summaries.reverse();
    // The node leaves pruned summaries out without a word.
    const oldest = await oldestVersionOf(reply, request, signal);
    return oldest > first ? failPruned(oldest) : summaries;
  }

  async function readPage(position: bigint, size: number): Promise<Page<Fields, bigint>> {
    const summaries = await orFromArchive(connection, (request) => readSummaries(request, position, size));
    return pageOf(summaries, (last) => inLedger(versionOf(last) + (reverse ? -1n : 1n)));
  }

  const start = inLedger(firstPosition(options, newest));
  if (start === undefined) return;
  for await (const item of readItems(readPage, { start, pageSize, limit }))
    yield item as NodeJson["TransactionSummary"];
}

/**
 * Returns the block at a height, or the one that holds a version. Transactions that the node cuts from a large block
 * are fetched too.
 *
 * @throws `ApiError` if the block does not exist yet, or has been pruned.
 * @example
 * const block = await getBlock(aptos, { version: receipt.version });
 * console.log(block.block_height, block.transactions.length);
 */
export async function getBlock(
  { connection }: Connected,
  at: BlockPosition,
  options: CallOptions = {},
): Promise<Block> {
  checkCallOptions("getBlock", options);
  const { signal } = options;
  const { height, version }: { height?: IntegerInput; version?: IntegerInput } = at ?? {};
  if ((height === undefined) === (version === undefined)) refuse("either { height } or { version }", at);
  const read = (with_transactions: boolean) =>
    height === undefined
      ? connection.rest.getBlockByVersion({ version: toInteger(version ?? 0), with_transactions, signal })
      : connection.rest.getBlockByHeight({ block_height: toInteger(height), with_transactions, signal });
  const block = await read(true).catch((error) => (isTooLarge(error) ? read(false) : Promise.reject(error)));
  const { first_version, last_version } = readShape({ first_version: u64Field, last_version: u64Field }, block);

  // From the first transaction that is out of place, they are read from the ledger.
  const sent = Array.isArray(block.transactions) ? (block.transactions as CommittedTransaction[]) : [];
  const cut = sent.findIndex((transaction, i) => fieldsOf(transaction).version !== `${first_version + BigInt(i)}`);
  const transactions = cut < 0 ? sent : sent.slice(0, cut);
  const start = first_version + BigInt(transactions.length);
  for await (const [item] of readNumberedList(connection, ledgerUpTo(last_version, signal), { start, signal })) {
    transactions.push(item as CommittedTransaction);
  }
  return { ...block, transactions };
}
