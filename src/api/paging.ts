import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { ApiError, type AptosError, fail, refuse } from "../errors.js";
import { type Connection, replyInteger } from "./connection.js";
import { ledgerOf } from "./ledger.js";
import type { NodeRequest } from "./rest.js";
import type { CallOptions } from "./rest-types.js";
import { backoff, sleep } from "./timing.js";
import { type HttpReply, jsonOf } from "./transport.js";

const DEFAULT_PAGE_SIZE = 100;
export const MAX_PAGE_SIZE = 9999;
const CATCH_UP_ATTEMPTS = 4;

export interface PageOptions extends CallOptions {
  /** The most items to yield in all. Default: every one. */
  limit?: number | undefined;
  /** How many items each request asks for. Default: 100. */
  pageSize?: number | undefined;
}

/** Options of the lists whose items have numbers: versions or sequence numbers. */
export interface ListOptions extends PageOptions {
  /** The number of the first item to yield. Default: 0, or the newest with `reverse`. */
  start?: IntegerInput | undefined;
  /** Goes from newer items to older ones. */
  reverse?: boolean | undefined;
}

/** A list whose items are numbered from 0 with no gaps, as it stood at one version. */
export interface NumberedList {
  length: bigint;
  version: bigint;
  request(ask: NodeRequest, start: bigint, limit: number): Promise<HttpReply>;
  /** The field that holds an item's number. Absent when the items do not say. */
  numberField?: "version" | "sequence_number";
}

export function checkPaging({ limit = Infinity, pageSize = DEFAULT_PAGE_SIZE }: PageOptions) {
  if (!(limit >= 0 && (Number.isInteger(limit) || limit === Infinity))) refuse("a whole number as limit", limit);
  if (!(Number.isInteger(pageSize) && pageSize > 0 && pageSize <= MAX_PAGE_SIZE)) {
    refuse(`a pageSize from 1 to ${MAX_PAGE_SIZE}`, pageSize);
  }
  return { limit, pageSize };
}

export function itemsOf<Item>(reply: HttpReply): Item[] {
  const items = jsonOf<Item[]>(reply);
  const isList =
    Array.isArray(items) && items.every((item) => typeof item === "object" && item && !Array.isArray(item));
  return isList ? items : fail("invalid_reply", "The reply is not a list of objects. Is the URL an Aptos node's?");
}

/** Reads from the nodes, and from the archive where they prove to have pruned in silence. */
export function orFromArchive<T>({ request, hasArchive }: Connection, read: (ask: NodeRequest) => Promise<T>) {
  return read(request).catch((error: AptosError) => {
    if (!hasArchive || error.code !== "pruned") throw error;
    return read((operation, params) => request(operation, params, { fromArchive: true }));
  });
}

/** The first version that the node which gave a reply still has. It may have pruned since it was last asked. */
export async function oldestVersionOf(reply: HttpReply, ask: NodeRequest, signal: AbortSignal | undefined) {
  const shown = ledgerOf(reply.headers)?.oldestVersion;
  if (shown !== undefined) return shown;
  const info = Object(jsonOf(await ask("getLedgerInfo", { signal })));
  return replyInteger(info.oldest_ledger_version, "oldest_ledger_version");
}

export function failPruned(oldest: bigint): never {
  fail("pruned", `The node has pruned the versions below ${oldest}. Start later, or pass archiveUrl`);
}

/** Asks again while the answer comes from a node behind `version`, whose short page would pass for the list's end. */
export async function requestCaughtUp(
  request: () => Promise<HttpReply>,
  version: bigint,
  signal: AbortSignal | undefined,
): Promise<HttpReply> {
  for (let failures = 0; failures < CATCH_UP_ATTEMPTS; failures++) {
    if (failures) await sleep(backoff(failures), signal);
    try {
      const reply = await request();
      const answeredAt = reply.headers.get("x-aptos-ledger-version");
      if (answeredAt === null || replyInteger(answeredAt, "X-Aptos-Ledger-Version") >= version) return reply;
    } catch (error) {
      if (!(error instanceof ApiError && error.detail.startsWith("Given start value"))) throw error;
    }
  }
  fail("timeout", `The node has not caught up with version ${version}. Try again`);
}

/** Exactly `count` items from `start` on. A node may clamp a page, so this can take several requests. */
async function readRange<Item>(
  ask: NodeRequest,
  list: NumberedList,
  start: bigint,
  count: number,
  signal?: AbortSignal,
) {
  const { version, numberField } = list;
  const items: Item[] = [];
  while (items.length < count) {
    const from = start + BigInt(items.length);
    const wanted = count - items.length;
    const page = itemsOf<Item>(await requestCaughtUp(() => list.request(ask, from, wanted), version, signal));
    const inPlace = (item: Item, i: number) =>
      !numberField || replyInteger(Object(item)[numberField], numberField) === from + BigInt(i);
    // Some routes leave pruned items out and still answer 200.
    if (!page.length || !page.every(inPlace)) {
      fail("pruned", `The node no longer has the items from ${from} on. Start later, or pass archiveUrl`);
    }
    items.push(...page.slice(0, wanted));
  }
  return items;
}

/** Yields each item of a numbered list with its number, holding one page at a time. */
export async function* walk<Item>(
  connection: Connection,
  open: () => Promise<NumberedList>,
  options: ListOptions,
): AsyncGenerator<[item: Item, number: bigint]> {
  const { reverse, signal } = options;
  let { limit, pageSize } = checkPaging(options);
  const start = options.start === undefined ? undefined : toInteger(options.start);
  const list = await open();
  const newest = list.length - 1n;
  let next = reverse ? (start !== undefined && start < newest ? start : newest) : (start ?? 0n);
  while (limit > 0 && next >= 0n && next <= newest) {
    const count = Math.min(limit, pageSize, Number(reverse ? next + 1n : list.length - next));
    let items: Item[];
    try {
      const first = reverse ? next + 1n - BigInt(count) : next;
      items = await orFromArchive(connection, (ask) => readRange<Item>(ask, list, first, count, signal));
    } catch (error) {
      // A smaller page may fit the reply limit, or lie within what the node still has.
      const { code } = error as AptosError;
      if (count === 1 || !(code === "limit_exceeded" || (reverse && code === "pruned"))) throw error;
      pageSize = count >> 1;
      continue;
    }
    for (const item of reverse ? items.reverse() : items) {
      yield [item, next];
      next += reverse ? -1n : 1n;
    }
    limit -= count;
  }
}
