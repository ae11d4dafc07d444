// Reads the node's lists whose items are numbered with no gaps: transactions and events.
import { toInteger } from "../bcs/integers.js";
import { ApiError, AptosError, fail, hasCode } from "../errors.js";
import type { Fields } from "../guards.js";
import { retry } from "../internal/retry.js";
import { readShape, recordField, u64Field } from "../internal/shape.js";
import type { Connection } from "./connection.js";
import type { HttpReply } from "./http.js";
import { ledgerOf } from "./ledger.js";
import { DEFAULT_PAGE_SIZE, type ListOptions } from "./list-options.js";
import { isTooLarge, type Page, pageOf, readItems } from "./pager.js";
import type { NodeReply, RequestFunction } from "./rest.js";

const CATCH_UP_RETRIES = 3;
const PRUNED_ADVICE = "To read them, pass archiveUrl. A later start skips them";

/** A list whose items are numbered from 0, as it stood at one version. */
export interface NumberedList {
  length: bigint;
  version: bigint;
  requestPage(request: RequestFunction, start: bigint, limit: number): Promise<NodeReply>;
  /** The field that holds an item's number. Absent when the items do not say. */
  numberField?: "version" | "sequence_number";
}

/** The objects in a reply that is a list. */
export function recordsIn({ value }: NodeReply): Fields[] {
  return readShape([recordField], value);
}

/** Reads from the nodes, and from the archive where they prove to have pruned in silence. */
export async function orFromArchive<T>(
  { request, hasArchive }: Connection,
  read: (request: RequestFunction) => Promise<T>,
): Promise<T> {
  try {
    return await read(request);
  } catch (error) {
    if (!hasArchive || !hasCode(error, "pruned")) throw error;
    return read((operation, params, options) => request(operation, params, { ...options, fromArchive: true }));
  }
}

/** The first version that the node which sent a reply still has. It may have pruned since it was last asked. */
export async function oldestVersionOf(
  reply: HttpReply,
  request: RequestFunction,
  signal: AbortSignal | undefined,
): Promise<bigint> {
  const shown = ledgerOf(reply.headers)?.oldestVersion;
  if (shown !== undefined) return shown;
  // Unlike `ledgerIn`, this takes no missing field for 0, which would hide a gap.
  const { value } = await request("getLedgerInfo", { signal });
  return readShape({ oldest_ledger_version: u64Field }, value).oldest_ledger_version;
}

export function failPruned(oldest: bigint): never {
  fail("pruned", `The node has pruned the versions below ${oldest}. ${PRUNED_ADVICE}`);
}

/** Whether a node was asked for transactions that it does not have yet. It has no error code for that. */
export function isPastTheEnd(error: unknown): error is ApiError {
  return error instanceof ApiError && error.status === 400 && error.detail.startsWith("Given start value");
}

/** Retries while the reply comes from a node behind `version`, whose empty page would look like the list's end. */
export function requestCaughtUp(
  request: () => Promise<NodeReply>,
  version: bigint,
  signal: AbortSignal | undefined,
): Promise<NodeReply> {
  let lag: AptosError | undefined;
  async function attempt(): Promise<NodeReply> {
    const reply = await request().catch((error) => (isPastTheEnd(error) ? undefined : Promise.reject(error)));
    const shown = reply?.headers.get("x-aptos-ledger-version");
    if (reply && (!shown || u64Field(shown, "X-Aptos-Ledger-Version") >= version)) return reply;
    lag = new AptosError("timeout", `The node has not caught up with version ${version}. Try again`);
    throw lag;
  }
  return retry(attempt, { retries: CATCH_UP_RETRIES, shouldRetry: (error) => error === lag, signal });
}

/** An item with its number. */
type Numbered = [item: Fields, number: bigint];

/** Exactly `count` items from `start` on. A node may shorten a page, so this can take several requests. */
async function readRange(
  request: RequestFunction,
  { version, numberField, requestPage }: NumberedList,
  { start, count, signal }: { start: bigint; count: number; signal: AbortSignal | undefined },
): Promise<Numbered[]> {
  async function readPage(from: bigint, size: number): Promise<Page<Numbered, bigint>> {
    const reply = await requestCaughtUp(() => requestPage(request, from, size), version, signal);
    const items = recordsIn(reply).map((item, i): Numbered => [item, from + BigInt(i)]);
    const isInPlace = ([item, number]: Numbered) => !numberField || u64Field(item[numberField], numberField) === number;
    // Some routes leave pruned items out and still answer 200.
    if (!items.length || !items.every(isInPlace)) {
      fail("pruned", `The node no longer has the items from ${from} on. ${PRUNED_ADVICE}`);
    }
    return pageOf(items, ([, number]) => number + 1n);
  }
  const range: Numbered[] = [];
  // The caller makes the whole range smaller, so that it never holds more than one reply's worth.
  const pager = { start, pageSize: count, limit: count, needsSmallerPage: () => false };
  for await (const item of readItems(readPage, pager)) range.push(item);
  return range;
}

/** Where a list that ends at `newest` is begun. */
export function firstPosition({ start, reverse }: ListOptions, newest: bigint): bigint {
  const given = start === undefined ? undefined : toInteger(start);
  if (!reverse) return given ?? 0n;
  return given !== undefined && given < newest ? given : newest;
}

/** Yields each item of a numbered list with its number. */
export function readNumberedList(
  connection: Connection,
  list: NumberedList,
  options: ListOptions,
): AsyncIterable<Numbered> | Iterable<Numbered> {
  const { reverse, signal, limit, pageSize = DEFAULT_PAGE_SIZE } = options;
  const inList = (number: bigint) => (number >= 0n && number < list.length ? number : undefined);

  async function readPage(position: bigint, size: number): Promise<Page<Numbered, bigint>> {
    const count = Math.min(size, Number(reverse ? position + 1n : list.length - position));
    const start = reverse ? position + 1n - BigInt(count) : position;
    const items = await orFromArchive(connection, (request) => readRange(request, list, { start, count, signal }));
    if (reverse) return { items: items.reverse(), next: inList(start - 1n) };
    return { items, next: inList(start + BigInt(count)) };
  }

  // Going backwards, a smaller page may lie within what the node still has.
  const needsSmallerPage = (error: unknown) => isTooLarge(error) || (!!reverse && hasCode(error, "pruned"));
  const start = inList(firstPosition(options, list.length - 1n));
  return start === undefined ? [] : readItems(readPage, { start, pageSize, limit, needsSmallerPage });
}
