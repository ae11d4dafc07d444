import type { Connection } from "../../api/connection.js";
import { type HttpReply, jsonOf } from "../../api/http.js";
import { ApiError, fail } from "../../errors.js";
import { badField, listField, recordField, u64TextField } from "../../internal/shape.js";
import type { TransactionJson } from "../transaction-json.js";

const CHAIN_HEADER = "x-aptos-chain-id";
const NEWEST_HEADER = "x-aptos-ledger-version";
const OLDEST_HEADER = "x-aptos-ledger-oldest-version";

/** The versions that one request asks for. */
export interface PageRange {
  start: bigint;
  limit: number;
  fromArchive?: boolean;
}

/** The transactions from a range's start on, with no gap. It is empty when the node has none of them yet. */
export interface Page {
  transactions: TransactionJson[];
  /** The node's newest version. A browser may not see the header that tells it. */
  newest: bigint | undefined;
  bytes: number;
}

export function checkChain(expected: number | undefined, actual: number): void {
  if (expected !== undefined && expected !== actual) {
    fail("wrong_network", `The position is on chain ${expected}, and the node is on chain ${actual}. Was it reset?`);
  }
}

export function failPruned(version: bigint, oldest: bigint | undefined, cause?: unknown): never {
  const kept = oldest ? ` and begins at ${oldest}` : "";
  fail("pruned", `The node has pruned version ${version}${kept}. Give the client an archiveUrl, or start later`, cause);
}

/** The node's chain, and the versions that it serves. */
export async function readExtent({ rest }: Connection, signal: AbortSignal | undefined) {
  const info = recordField(await rest.getLedgerInfo({ signal }), "body");
  const { chain_id: chainId } = info;
  return {
    chainId: Number.isInteger(chainId) ? (chainId as number) : badField("chain_id", "a number", chainId),
    oldest: u64TextField(info.oldest_ledger_version, "oldest_ledger_version"),
    newest: u64TextField(info.ledger_version, "ledger_version"),
  };
}

function headerOf(headers: Headers, name: string): bigint | undefined {
  return headers.has(name) ? u64TextField(headers.get(name), name) : undefined;
}

/** Reads one page, from `earlyReply` if it was fetched ahead. */
export async function readPage(
  connection: Connection,
  chainId: number,
  range: PageRange,
  earlyReply: HttpReply | undefined,
  signal: AbortSignal | undefined,
): Promise<Page> {
  const { start, limit, fromArchive = false } = range;
  const readInstead = (other: Partial<PageRange>) =>
    readPage(connection, chainId, { ...range, ...other }, undefined, signal);
  const checkHeaders = (headers: Headers) => checkChain(chainId, Number(headerOf(headers, CHAIN_HEADER) ?? chainId));
  let reply: HttpReply;
  let items: unknown[];
  try {
    reply = earlyReply ?? (await connection.request("getTransactions", { start, limit, signal }, { fromArchive }));
    checkHeaders(reply.headers);
    items = listField(jsonOf(reply), "body").slice(0, limit);
  } catch (error) {
    if (Object(error).code === "limit_exceeded" && limit > 1) return readInstead({ limit: Math.ceil(limit / 2) });
    if (!(error instanceof ApiError)) throw error;
    checkHeaders(error.headers);
    if (error.code === "pruned") failPruned(start, headerOf(error.headers, OLDEST_HEADER), error);
    // This is the answer at the end of the chain, and of a node that lags behind the one before.
    if (error.status !== 400 || !error.detail.startsWith("Given start value")) throw error;
    return { transactions: [], newest: undefined, bytes: 0 };
  }

  const transactions = items.map((item, i) => recordField(item, `transaction [${i}]`));
  const newest = headerOf(reply.headers, NEWEST_HEADER);
  const page = { transactions, newest, bytes: reply.bytes.length };
  const misplaced = transactions.findIndex(({ version }, i) => version !== `${start + BigInt(i)}`);
  if (transactions.length && misplaced < 0) return page;

  // A node may leave out what it has pruned and still answer 200, so an empty page does not mean the end of the chain.
  const oldest = headerOf(reply.headers, OLDEST_HEADER);
  const extent =
    oldest !== undefined && newest !== undefined ? { oldest, newest } : await readExtent(connection, signal);
  if (extent.oldest > start) {
    return connection.hasArchive && !fromArchive
      ? readInstead({ fromArchive: true })
      : failPruned(start, extent.oldest);
  }
  if (misplaced >= 0) {
    badField(`[${misplaced}].version`, `${start + BigInt(misplaced)}`, transactions[misplaced]?.version);
  }
  return extent.newest < start ? page : fail("invalid_reply", `The node has version ${start}, and did not send it`);
}
