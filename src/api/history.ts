import type { AddressInput } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { refuse } from "../errors.js";
import { type Connected, type Connection, replyInteger } from "./connection.js";
import {
  checkPaging,
  failPruned,
  itemsOf,
  type ListOptions,
  type NumberedList,
  readHistory,
  requestCaughtUp,
  walk,
} from "./paging.js";
import { getSequenceNumber } from "./reads.js";
import type { CallOptions, CommittedTransaction, NodeJson } from "./rest-types.js";

/** An event handle: a field of a resource, or the number under which it was made. */
export type EventStream = { handle: string; field: string } | { creationNumber: IntegerInput };

/** A block with every one of its transactions, in order. */
export type Block = Omit<NodeJson["Block"], "transactions"> & { transactions: CommittedTransaction[] };

function ledgerUpTo(
  { request }: Connection,
  version: bigint,
  signal?: AbortSignal,
): NumberedList<CommittedTransaction> {
  return {
    version,
    length: version + 1n,
    request: (start, limit) => request("getTransactions", { start, limit, signal }),
    numberOf: (transaction) => transaction.version,
  };
}

/** The chain's transactions by version, up to the newest when the iteration began. */
export async function* iterateTransactions(
  { connection }: Connected,
  options: ListOptions = {},
): AsyncGenerator<CommittedTransaction> {
  const { signal } = options;
  const open = async () => ledgerUpTo(connection, (await connection.readLedger(signal)).version, signal);
  for await (const [transaction] of walk(open, options)) yield transaction;
}

/** Each transaction's place in its block, by version. */
export async function* iterateAuxiliaryInfo(
  { connection }: Connected,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["PersistedAuxiliaryInfo"] & { version: string }> {
  const { signal } = options;
  async function open(): Promise<NumberedList<NodeJson["PersistedAuxiliaryInfo"]>> {
    const { oldest, version } = await readHistory(connection, signal);
    return {
      version,
      length: version + 1n,
      // The node answers for a pruned version as it does for a transaction that has no index.
      request: (start_version, limit) =>
        start_version < oldest
          ? failPruned(oldest)
          : connection.request("getTransactionsAuxiliaryInfo", { start_version, limit, signal }),
    };
  }
  for await (const [info, version] of walk(open, options)) yield { ...info, version: `${version}` };
}

/** What an account has sent, by sequence number. Orderless transactions are only in its summaries. */
export async function* iterateAccountTransactions(
  { connection }: Connected,
  address: AddressInput,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["Transaction_UserTransaction"]> {
  const { signal } = options;
  async function open(): Promise<NumberedList<NodeJson["Transaction_UserTransaction"]>> {
    const { version } = await connection.readLedger(signal);
    return {
      version,
      length: await getSequenceNumber(connection, address, { ledgerVersion: version, signal }),
      request: (start, limit) => connection.request("getAccountTransactions", { address, start, limit, signal }),
      numberOf: (transaction) => transaction.sequence_number,
    };
  }
  for await (const [transaction] of walk(open, options)) yield transaction;
}

/** The version and hash of all that an account has sent, orderless transactions included. `start` is a version. */
export async function* iterateTransactionSummaries(
  { connection }: Connected,
  address: AddressInput,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["TransactionSummary"]> {
  const { reverse, signal } = options;
  let { limit, pageSize } = checkPaging(options);
  const start = options.start === undefined ? undefined : toInteger(options.start);
  const { oldest, version } = await readHistory(connection, signal);
  let next = reverse ? (start !== undefined && start < version ? start : version) : (start ?? 0n);
  while (limit > 0 && next >= oldest && next <= version) {
    const from = next;
    const params = { address, [reverse ? "end_version" : "start_version"]: from, limit: Math.min(limit, pageSize) };
    const request = () => connection.request("getAccountTransactionSummaries", { ...params, signal });
    const page = itemsOf<NodeJson["TransactionSummary"]>(await requestCaughtUp(request, version, signal));
    for (const summary of reverse ? page.reverse() : page) {
      const at = replyInteger(summary.version);
      if (at > version || (reverse ? at > next : at < next)) continue;
      yield summary;
      if (--limit === 0) return;
      next = reverse ? at - 1n : at + 1n;
    }
    if (next === from) break;
  }
  // The node leaves pruned summaries out without a word.
  if (limit > 0 && oldest > 0n && (reverse || next < oldest)) failPruned(oldest);
}

/** The events of one event handle, by sequence number. Module events have no handle: read them from transactions. */
export async function* iterateEvents(
  { connection: { request } }: Connected,
  address: AddressInput,
  stream: EventStream,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["VersionedEvent"]> {
  const { handle, field, creationNumber } = Object(stream);
  function requestPage(start: bigint | undefined, limit: number) {
    const page = { address, start, limit, signal: options.signal };
    return creationNumber === undefined
      ? request("getEventsByEventHandle", { ...page, event_handle: handle, field_name: field })
      : request("getEventsByCreationNumber", { ...page, creation_number: toInteger(creationNumber) });
  }
  async function open(): Promise<NumberedList<NodeJson["VersionedEvent"]>> {
    const newest = itemsOf<NodeJson["VersionedEvent"]>(await requestPage(undefined, 1)).at(-1);
    return {
      version: replyInteger(newest?.version ?? 0),
      length: newest ? replyInteger(newest.sequence_number) + 1n : 0n,
      request: requestPage,
      numberOf: (event) => event.sequence_number,
    };
  }
  for await (const [event] of walk(open, options)) yield event;
}

/** The block at a height, or the one that holds a version. What the node cuts from a large block is fetched too. */
export async function getBlock(
  { connection }: Connected,
  at: { height: IntegerInput } | { version: IntegerInput },
  { signal }: CallOptions = {},
): Promise<Block> {
  const { height, version } = Object(at);
  if ((height === undefined) === (version === undefined)) refuse("either { height } or { version }", at);
  const params = { with_transactions: true, signal };
  const block = await (version === undefined
    ? connection.rest.getBlockByHeight({ block_height: toInteger(height), ...params })
    : connection.rest.getBlockByVersion({ version: toInteger(version), ...params }));
  const ledger = ledgerUpTo(connection, replyInteger(block?.last_version), signal);
  const transactions = (block.transactions ?? []) as CommittedTransaction[];
  const start = replyInteger(block.first_version) + BigInt(transactions.length);
  for await (const [transaction] of walk(async () => ledger, { start, signal })) transactions.push(transaction);
  return { ...block, transactions };
}
