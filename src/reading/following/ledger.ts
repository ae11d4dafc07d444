import type { Connection } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type IntegerInput, toInteger } from "../../bcs/integers.js";
import { refuse } from "../../errors.js";
import { abortable, abortedError } from "../../internal/timers.js";
import { NO_END, type Picker } from "./batch.js";
import { checkChain, failPruned, readExtent } from "./ledger-page.js";
import { persist } from "./persist.js";
import { formatPosition, type Position, parsePosition } from "./position.js";
import { pageBatches } from "./read-ahead.js";
import { type SourceFilter, sourceBatches, type TransactionSource } from "./source.js";

/** Where a follower starts and ends, where it reads, and how it waits. */
export interface FollowOptions extends CallOptions {
  /** The first version to read, or the `position` of the last item handled. Default: what commits from now on. */
  from?: IntegerInput | undefined;
  /** The last version to read. Default: it never ends. */
  to?: IntegerInput | undefined;
  /** Where transactions come from, such as a `transactionStream` of `aptos-sdk/node`. Default: the client's node. */
  source?: TransactionSource | undefined;
  /** The pause at the end of the chain. Default: 500. */
  pollMs?: number | undefined;
  /** Transactions in each request to the node, from 1 to 100. Default: 100. */
  pageSize?: number | undefined;
  /** How long a node may keep failing before its error is thrown. Default: 60,000. `Infinity` never gives up. */
  retryForMs?: number | undefined;
  /** Given a position once all before it is handled, matching or not. Store it, so that a quiet filter keeps up. */
  onProgress?: ((position: string) => unknown) | undefined;
}

/** What was picked from a stretch of the ledger, and the position behind it. */
export interface Stretch<Item> {
  items: Item[];
  position: string;
}

const MAX_PAGE_SIZE = 100;

export function checkAborted({ signal }: CallOptions): void {
  if (signal?.aborted) throw abortedError(signal);
}

async function findStart(connection: Connection, from: Position | undefined, { source, signal }: FollowOptions) {
  // A source has its own history, which may begin before the node's and end after it.
  const { chainId, oldest, newest } =
    source && from
      ? { chainId: await abortable(connection.chainId(), signal), oldest: 0n, newest: 0n }
      : await readExtent(connection, signal);
  checkChain(from?.chainId, chainId);
  const { version = newest + 1n, eventIndex = 0 } = from ?? {};
  if (version < oldest && !connection.hasArchive) failPruned(version, oldest);
  return { chainId, version, eventIndex, newest };
}

/**
 * The ledger in order, stretch by stretch. The first is empty, and tells where the follower starts. "Now" is the time
 * of this call, not of the first read.
 */
export function readLedger<Item>(
  connection: Connection,
  options: FollowOptions,
  filter: SourceFilter,
  pick: Picker<Item>,
): AsyncGenerator<Stretch<Item>, void> {
  const { signal, source, pollMs = 500, pageSize = MAX_PAGE_SIZE, retryForMs = 60_000, onProgress } = options;
  if (!(pollMs >= 0 && pollMs < 2 ** 31)) refuse("a pollMs of 0 or more", pollMs);
  if (!(retryForMs >= 0)) refuse("a retryForMs of 0 or more", retryForMs);
  if (!Number.isInteger(pageSize) || pageSize < 1 || pageSize > MAX_PAGE_SIZE) {
    refuse("a pageSize from 1 to 100", pageSize);
  }
  if (source !== undefined && typeof source?.read !== "function") refuse("a source such as transactionStream", source);
  const from = options.from === undefined ? undefined : parsePosition(options.from);
  const end = options.to === undefined ? NO_END : toInteger(options.to) + 1n;
  const timing = { signal, pollMs, retryForMs };
  const starting = persist(() => findStart(connection, from, options), timing);
  // The first read reports a failure, and there may never be one.
  starting.catch(() => {});

  async function* stretches(): AsyncGenerator<Stretch<Item>, void> {
    const { chainId, version, eventIndex, newest } = await starting;
    const start = formatPosition(chainId, version, eventIndex);
    yield { items: [], position: start };
    await onProgress?.(start);

    const span = { chainId, from: version, end };
    const batches = source
      ? sourceBatches(source, span, filter, pick, timing)
      : pageBatches(connection, { ...span, newest, pageSize }, pick, timing);
    for await (const { items, next } of batches) {
      const position = formatPosition(chainId, next);
      checkAborted(options);
      yield { items, position };
      await onProgress?.(position);
      checkAborted(options);
    }
  }
  return stretches();
}
