import type { AddressInput } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { type AptosError, fail, refuse } from "../errors.js";
import { type Connected, replyInteger } from "./connection.js";
import {
  checkPaging,
  failPruned,
  itemsOf,
  type ListOptions,
  type NumberedList,
  oldestVersionOf,
  orFromArchive,
  requestCaughtUp,
  walk,
} from "./paging.js";
import { getSequenceNumber } from "./reads.js";
import type { NodeRequest } from "./rest.js";
import type { CallOptions, CommittedTransaction, NodeJson } from "./rest-types.js";

/** A block with every one of its transactions, in order. */
export type Block = Omit<NodeJson["Block"], "transactions"> & { transactions: CommittedTransaction[] };

function ledgerUpTo(version: bigint, signal: AbortSignal | undefined): NumberedList {
  return {
    version,
    length: version + 1n,
    request: (ask, start, limit) => ask("getTransactions", { start, limit, signal }),
    numberField: "version",
  };
}

/** The chain's transactions by version, up to the newest when the iteration began. */
export async function* iterateTransactions(
  { connection }: Connected,
  options: ListOptions = {},
): AsyncGenerator<CommittedTransaction> {
  const { signal } = options;
  const open = async () => ledgerUpTo((await connection.readLedger(signal)).version, signal);
  for await (const [transaction] of walk<CommittedTransaction>(connection, open, options)) yield transaction;
}

/** Each transaction's place in its block, by version. */
export async function* iterateAuxiliaryInfo(
  { connection }: Connected,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["PersistedAuxiliaryInfo"] & { version: string }> {
  const { signal } = options;
  async function request(ask: NodeRequest, start_version: bigint, limit: number) {
    const reply = await ask("getTransactionsAuxiliaryInfo", { start_version, limit, signal });
    // The node answers for a pruned version as it does for a transaction that has no index.
    const oldest = await oldestVersionOf(reply, ask, signal);
    return start_version < oldest ? failPruned(oldest) : reply;
  }
  async function open(): Promise<NumberedList> {
    const { version } = await connection.readLedger(signal);
    return { version, length: version + 1n, request };
  }
  for await (const [info, version] of walk<NodeJson["PersistedAuxiliaryInfo"]>(connection, open, options)) {
    yield { ...info, version: `${version}` };
  }
}

/** What an account has sent, by sequence number. Orderless transactions are only in its summaries. */
export async function* iterateAccountTransactions(
  { connection }: Connected,
  address: AddressInput,
  options: ListOptions = {},
): AsyncGenerator<NodeJson["Transaction_UserTransaction"]> {
  const { signal } = options;
  async function open(): Promise<NumberedList> {
    const { version } = await connection.readLedger(signal);
    return {
      version,
      length: await getSequenceNumber(connection, address, { ledgerVersion: version, signal }),
      request: (ask, start, limit) => ask("getAccountTransactions", { address, start, limit, signal }),
      numberField: "sequence_number",
    };
  }
  for await (const [transaction] of walk<NodeJson["Transaction_UserTransaction"]>(connection, open, options))
    yield transaction;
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
  const { version } = await connection.readLedger(signal);
  let next = reverse ? (start !== undefined && start < version ? start : version) : (start ?? 0n);

  /** The summaries from `next` on, in the order in which they are yielded. */
  async function readPage(ask: NodeRequest) {
    const params = { address, [reverse ? "end_version" : "start_version"]: next, limit: Math.min(limit, pageSize) };
    const request = () => ask("getAccountTransactionSummaries", { ...params, signal });
    const reply = await requestCaughtUp(request, version, signal);
    const page = itemsOf<NodeJson["TransactionSummary"]>(reply)
      .map((summary) => ({ summary, at: replyInteger(summary.version, "version") }))
      .filter(({ at }) => at <= version && (reverse ? at <= next : at >= next));
    if (reverse && page.length) return page.reverse();
    // The node leaves pruned summaries out without a word.
    const oldest = await oldestVersionOf(reply, ask, signal);
    return oldest > (reverse ? 0n : next) ? failPruned(oldest) : page;
  }

  while (limit > 0 && next >= 0n && next <= version) {
    const page = await orFromArchive(connection, readPage);
    if (!page.length) return;
    for (const { summary, at } of page) {
      if (reverse ? at > next : at < next) fail("invalid_reply", "The summaries are not in the order of their version");
      yield summary;
      if (--limit === 0) return;
      next = reverse ? at - 1n : at + 1n;
    }
  }
}

/** The block at a height, or the one that holds a version. What the node cuts from a large block is fetched too. */
export async function getBlock(
  { connection }: Connected,
  at: { height: IntegerInput } | { version: IntegerInput },
  { signal }: CallOptions = {},
): Promise<Block> {
  const { height, version } = Object(at);
  if ((height === undefined) === (version === undefined)) refuse("either { height } or { version }", at);
  const read = (with_transactions: boolean) =>
    version === undefined
      ? connection.rest.getBlockByHeight({ block_height: toInteger(height), with_transactions, signal })
      : connection.rest.getBlockByVersion({ version: toInteger(version), with_transactions, signal });
  const block = await read(true).catch((error: AptosError) =>
    error.code === "limit_exceeded" ? read(false) : Promise.reject(error),
  );
  const first = replyInteger(block?.first_version, "first_version");
  const last = replyInteger(block.last_version, "last_version");
  // From the first that is out of place, they are read from the ledger.
  const sent = Array.isArray(block.transactions) ? (block.transactions as CommittedTransaction[]) : [];
  const cut = sent.findIndex((transaction, i) => transaction?.version !== `${first + BigInt(i)}`);
  const transactions = cut < 0 ? sent : sent.slice(0, cut);
  const rest = { start: first + BigInt(transactions.length), signal };
  for await (const [transaction] of walk<CommittedTransaction>(
    connection,
    async () => ledgerUpTo(last, signal),
    rest,
  )) {
    transactions.push(transaction);
  }
  return { ...block, transactions };
}
