// One page of the node's ledger, checked for gaps.
import type { Connection } from "../../api/connection.js";
import { type HttpReply, jsonOf } from "../../api/http.js";
import { isPastTheEnd } from "../../api/numbered-list.js";
import { ApiError, AptosError, fail, hasCode } from "../../errors.js";
import { listField, optional, readShape, recordField, u64Field, u64TextField } from "../../internal/shape.js";
import { type Batch, type Picker, pickBatch } from "./batch.js";

const CHAIN_HEADER = "x-aptos-chain-id";
const NEWEST_HEADER = "x-aptos-ledger-version";
const OLDEST_HEADER = "x-aptos-ledger-oldest-version";

/** The versions that one request asks for. */
export interface PageRange {
  start: bigint;
  limit: number;
}

/** What stays the same from page to page. */
export interface PageReader<Item> {
  connection: Connection;
  chainId: number;
  pick: Picker<Item>;
  signal: AbortSignal | undefined;
}

/** What was picked from a range's start on. `next` is that start if the node has none of the versions yet. */
export interface LedgerPage<Item> extends Batch<Item> {
  bytes: number;
}

interface ServedVersions {
  oldest: bigint;
  newest: bigint;
}

interface ParsedPage<Item> extends LedgerPage<Item> {
  oldest: bigint | undefined;
  /** Set if the page is empty or has a gap. It is the error to throw, unless the node does not have those versions. */
  gap?: AptosError;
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

function parseServedVersions(reply: HttpReply): ServedVersions & { chainId: number; timestamp: bigint | undefined } {
  const shape = { chain_id: u64Field, oldest_ledger_version: u64TextField, ledger_version: u64TextField };
  const info = readShape({ ...shape, ledger_timestamp: optional(u64TextField) }, jsonOf(reply));
  return {
    chainId: Number(info.chain_id),
    oldest: info.oldest_ledger_version,
    newest: info.ledger_version,
    timestamp: info.ledger_timestamp,
  };
}

/** Returns the node's chain, and the versions that it serves. */
export async function readServedVersions({ request }: Connection, signal: AbortSignal | undefined) {
  return (await request("getLedgerInfo", { signal }, { parse: parseServedVersions })).value;
}

function headerOf(headers: Headers, name: string): bigint | undefined {
  return optional(u64TextField)(headers.get(name), name);
}

function checkChainHeader(chainId: number, headers: Headers): void {
  checkChain(chainId, Number(headerOf(headers, CHAIN_HEADER) ?? chainId));
}

/** Throws for a reply that is plainly wrong, so that the next node is asked. */
function parsePage<Item>({ chainId, pick }: PageReader<Item>, range: PageRange, reply: HttpReply): ParsedPage<Item> {
  const { start, limit } = range;
  checkChainHeader(chainId, reply.headers);
  const transactions = readShape([recordField], listField(jsonOf(reply), "body").slice(0, limit), "transactions");
  const oldest = headerOf(reply.headers, OLDEST_HEADER);
  const newest = headerOf(reply.headers, NEWEST_HEADER);
  const facts = { oldest, newest, bytes: reply.bytes.length };

  const misplaced = transactions.findIndex(({ version }, i) => version !== `${start + BigInt(i)}`);
  if (transactions.length && misplaced < 0) {
    const batch = pickBatch(transactions, start + BigInt(transactions.length), chainId, pick);
    if (batch.next === start && hasCode(batch.error, "invalid_reply")) throw batch.error;
    return { ...facts, ...batch };
  }

  const missing = start + BigInt(Math.max(misplaced, 0));
  const gap = new AptosError("invalid_reply", `The node has version ${missing}, and did not send it in its place`);
  const hasStart = oldest !== undefined && newest !== undefined && oldest <= start && start <= newest;
  if (hasStart) throw gap;
  return { ...facts, items: [], next: start, gap };
}

/** Returns `undefined` if the node does not have the range's start yet. */
async function requestPage<Item>(reader: PageReader<Item>, range: PageRange, fromArchive: boolean) {
  const { connection, chainId, signal } = reader;
  const parse = (reply: HttpReply) => parsePage(reader, range, reply);
  try {
    return (await connection.request("getTransactions", { ...range, signal }, { fromArchive, parse })).value;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    checkChainHeader(chainId, error.headers);
    if (error.code === "pruned") failPruned(range.start, headerOf(error.headers, OLDEST_HEADER), error);
    // This is the answer at the end of the chain, and from a node that lags behind the one before.
    if (isPastTheEnd(error)) return undefined;
    throw error;
  }
}

/** Reads one page, from `prefetched` if it was requested ahead of its turn. */
export async function readLedgerPage<Item>(
  reader: PageReader<Item>,
  range: PageRange,
  prefetched: HttpReply | undefined,
  fromArchive = false,
): Promise<LedgerPage<Item>> {
  const { connection, signal } = reader;
  const { start } = range;
  const page = prefetched ? parsePage(reader, range, prefetched) : await requestPage(reader, range, fromArchive);
  if (!page) return { items: [], next: start, newest: undefined, bytes: 0 };
  if (page.error && page.next === start) throw page.error;
  if (!page.gap) return page;

  // A node may leave out what it has pruned and still answer 200, so an empty page does not mean the end of the chain.
  const { oldest, newest } = page;
  const showsVersions = oldest !== undefined && newest !== undefined;
  const served: ServedVersions = showsVersions ? { oldest, newest } : await readServedVersions(connection, signal);
  if (served.newest < start) return page;
  if (served.oldest <= start) throw page.gap;
  if (fromArchive || !connection.hasArchive) failPruned(start, served.oldest);
  return readLedgerPage(reader, range, undefined, true);
}
