import type { Connection } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import { toInteger } from "../../bcs/integers.js";
import { retry } from "../../internal/retry.js";
import { abortable, abortedError } from "../../internal/timers.js";
import { NO_END, type Picker } from "./batch.js";
import { DEFAULT_POLL_MS, DEFAULT_RETRY_FOR_MS, type FollowOptions, MAX_PAGE_SIZE } from "./follow-options.js";
import { checkChain, failPruned, readServedVersions } from "./ledger-page.js";
import { nodeBatches } from "./node-batches.js";
import { formatPosition, type Position, parsePosition } from "./position.js";
import { type FollowerName, followReporter, type Progress, watchHead } from "./progress.js";
import { type SourceFilter, sourceBatches } from "./source.js";
import { retryPolicyOf } from "./timing.js";

/** What was picked from a range of versions, and the position after it. */
export interface PositionedBatch<Item> extends Progress {
  items: Item[];
  position: string;
}

export function checkAborted({ signal }: CallOptions): void {
  if (signal?.aborted) throw abortedError(signal);
}

async function findStart(connection: Connection, from: Position | undefined, { source, signal }: FollowOptions) {
  // A source has its own history, which may begin before the node's and end after it.
  const { chainId, oldest, newest, timestamp } =
    source && from
      ? { chainId: await abortable(connection.chainId(), signal), oldest: 0n, newest: 0n, timestamp: undefined }
      : await readServedVersions(connection, signal);
  checkChain(from?.chainId, chainId);
  const { version = newest + 1n, eventIndex = 0 } = from ?? {};
  if (version < oldest && !connection.hasArchive) failPruned(version, oldest);
  return { chainId, version, eventIndex, newest, timestamp };
}

/**
 * Yields the ledger in order, batch by batch. The first batch is empty, and holds the starting position. With no
 * `from`, that is the end of the chain when this is called, and not when the first batch is read. Only then does the
 * first batch's progress mean anything.
 */
export function readLedger<Item>(
  connection: Connection,
  follower: FollowerName,
  options: FollowOptions,
  filter: SourceFilter,
  pick: Picker<Item>,
): AsyncGenerator<PositionedBatch<Item>, void> {
  const { signal, source, onProgress } = options;
  const { pollMs = DEFAULT_POLL_MS, pageSize = MAX_PAGE_SIZE, retryForMs = DEFAULT_RETRY_FOR_MS } = options;
  const from = options.from === undefined ? undefined : parsePosition(options.from);
  const end = options.to === undefined ? NO_END : toInteger(options.to) + 1n;
  const reporter = followReporter(connection, follower);
  const timing = { signal, pollMs, retryForMs, onRetry: reporter?.error };
  const findHead = watchHead(connection, signal);
  // Finding the head can take a request, which is not made if nobody would see the result.
  const needsHead = !!reporter || follower === "followDeposits";
  const starting = retry(() => findStart(connection, from, options), retryPolicyOf(timing));
  // The first read throws this failure. Until then it must not count as unhandled.
  starting.catch((error) => reporter?.error(error));

  /** Reports the error that ends the follower. One that the caller's own code throws does not pass through here. */
  async function* reportingErrors<T>(batches: AsyncIterable<T>): AsyncGenerator<T, void> {
    try {
      yield* batches;
    } catch (error) {
      reporter?.error(error);
      throw error;
    }
  }

  async function* positionedBatches(): AsyncGenerator<PositionedBatch<Item>, void> {
    const { chainId, version, eventIndex, newest, timestamp } = await starting;
    const start = formatPosition(chainId, version, eventIndex);
    reporter?.start(start);
    yield { items: [], position: start, version: newest, timestamp, versionsBehind: 0n };
    await onProgress?.(start);

    const span = { chainId, from: version, end };
    const batches = source
      ? sourceBatches(source, span, filter, pick, timing)
      : nodeBatches(connection, { ...span, newest, pageSize }, pick, timing);
    for await (const batch of reportingErrors(batches)) {
      const position = formatPosition(chainId, batch.next);
      const head = batch.newest ?? (needsHead ? await findHead() : undefined);
      const last = batch.next - 1n;
      const versionsBehind = head === undefined ? undefined : head > last ? head - last : 0n;
      const progress = { version: last, timestamp: batch.timestamp, versionsBehind };
      checkAborted(options);
      reporter?.progress(position, progress);
      yield { items: batch.items, position, ...progress };
      await onProgress?.(position);
      checkAborted(options);
    }
  }
  return positionedBatches();
}
