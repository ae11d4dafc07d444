import type { Connected } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { fail, refuse } from "../errors.js";
import { sleep } from "../internal/timers.js";
import { unexpected } from "./columns.js";
import { processorsQuery } from "./queries/processors.js";
import { MAX_ROWS, requestData } from "./request.js";
import { PROCESSORS, type Processor, rowsDocument } from "./table.js";

/** A version, or anything that has one, such as a receipt. */
export type VersionInput = IntegerInput | { readonly version: IntegerInput };

/** What every read of the indexer takes. */
export interface IndexerOptions extends CallOptions {
  /** First waits until the tables that are read have reached this version or receipt. Default: no waiting. */
  minVersion?: VersionInput | undefined;
  /** How long to wait for `minVersion`. Default: 20,000. */
  waitMs?: number | undefined;
}

/** The options of `waitForIndexer` and `queryIndexer`. */
export interface IndexerWaitOptions extends Omit<IndexerOptions, "minVersion"> {
  /** Whose tables must have the version. Default: every processor of the premade queries that the indexer runs. */
  processors?: readonly Processor[] | undefined;
}

const POLL_MS = 200;

async function slowestOf(client: Connected, { processors, signal }: IndexerWaitOptions) {
  const query = processorsQuery({ processors: processors ?? PROCESSORS });
  const variables = { where: query.where, limit: MAX_ROWS, offset: 0 };
  const rows = (await requestData(client.connection, rowsDocument(query), variables, signal))[query.table];
  const statuses = Array.isArray(rows) ? rows.map(query.read) : unexpected(query.table, rows);
  const missing = processors?.find((name) => !statuses.some(({ processor }) => processor === name));
  if (missing || !statuses.length) {
    fail("indexer_error", `The indexer does not run ${missing ?? "any known processor"}, so waiting would never end`);
  }
  return statuses.reduce((a, b) => (b.last_success_version < a.last_success_version ? b : a));
}

/** Waits until the indexer has a version or a receipt's transaction. `indexer_behind` says how far it has come. */
export async function waitForIndexer(
  client: Connected,
  version: VersionInput,
  options: IndexerWaitOptions = {},
): Promise<void> {
  const { waitMs = 20_000, signal } = options;
  const wanted = toInteger(typeof version === "object" ? version?.version : version);
  if (!(waitMs >= 0)) refuse("a waitMs of 0 or more", waitMs);
  const deadline = performance.now() + waitMs;
  for (;;) {
    const { processor, last_success_version: reached } = await slowestOf(client, options);
    if (reached >= wanted) return;
    const left = deadline - performance.now();
    if (left <= 0) {
      const state = `${processor} is at version ${reached} and not yet at ${wanted}`;
      fail("indexer_behind", `After ${waitMs} ms the indexer's ${state}. Try again, raise waitMs or ask the node`);
    }
    await sleep(Math.min(POLL_MS, left), signal);
  }
}

/** Waits for `minVersion`, if a read asks for that. */
export async function catchUp(
  client: Connected,
  processors: readonly Processor[] | undefined,
  { minVersion, waitMs, signal }: IndexerOptions,
): Promise<void> {
  if (minVersion === undefined) return;
  await waitForIndexer(client, minVersion, { processors: processors?.length ? processors : undefined, waitMs, signal });
}
