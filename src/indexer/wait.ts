import type { Connected } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { fail, hasCode } from "../errors.js";
import { ANY, type Kinds, LIST, numberFrom, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { retry } from "../internal/retry.js";
import { readRowPages } from "./pages.js";
import { processorsQuery } from "./queries/processors.js";
import { PROCESSORS, type Processor } from "./table.js";

/** A version, or anything that has one, such as a receipt. */
export type VersionInput =
  | IntegerInput
  | {
      /** The ledger version. */
      readonly version: IntegerInput;
    };

/** What every read of the indexer takes. */
export interface IndexerOptions extends CallOptions {
  /** First waits until the tables that are read have reached this version or receipt. By default nothing waits. */
  minVersion?: VersionInput | undefined;
  /** How long to wait for the indexer, in milliseconds. Defaults to 20,000. */
  waitMs?: number | undefined;
}

/** The options of `waitForIndexer` and `queryIndexer`. */
export interface IndexerWaitOptions extends Omit<IndexerOptions, "minVersion"> {
  /** The processors to wait for. Defaults to every processor of the premade queries that the indexer runs. */
  processors?: readonly Processor[] | undefined;
}

export const INDEXER_KINDS: Kinds<IndexerOptions> = { minVersion: ANY, waitMs: numberFrom(0), signal: SIGNAL };
export const WAIT_KINDS: Kinds<IndexerWaitOptions> = { waitMs: numberFrom(0), processors: LIST, signal: SIGNAL };
export const INDEXER_ALIASES = {
  minVersion: "minimum(ledger)?version|receipt",
  waitMs: "timeout(ms|secs?)?",
  processors: "processor(type|name)s?",
};

async function slowestOf(client: Connected, { processors, signal }: IndexerWaitOptions) {
  const names = processors ?? PROCESSORS;
  const query = processorsQuery({ processors: names });
  const statuses = [];
  for await (const { items } of readRowPages(client, query, { signal })) {
    if (statuses.push(...items.map(query.read)) >= names.length) break;
  }
  const running = statuses.map(({ processor }) => processor);
  const missing = processors?.find((name) => !running.includes(name));
  if (missing || !statuses.length) {
    fail("indexer_error", `The indexer does not run ${missing ?? "any known processor"}, so waiting would never end`);
  }
  return statuses.reduce((a, b) => (b.last_success_version < a.last_success_version ? b : a));
}

/**
 * Waits until the indexer has a version, or a receipt's transaction. A premade query can wait by itself, with
 * `minVersion`.
 *
 * @throws `AptosError` with the code `indexer_behind` after `waitMs`, or `indexer_error` if the indexer does not run
 *   one of the `processors`.
 * @example
 * await waitForIndexer(aptos, receipt, { processors: ["token_v2_processor"] });
 */
export async function waitForIndexer(
  client: Connected,
  version: VersionInput,
  options: IndexerWaitOptions = {},
): Promise<void> {
  checkOptions("waitForIndexer", options, WAIT_KINDS, { aliases: INDEXER_ALIASES });
  const { waitMs = 20_000, signal } = options;
  const wanted = toInteger(typeof version === "object" ? version?.version : version);

  async function poll(): Promise<void> {
    const { processor, last_success_version: reached } = await slowestOf(client, options);
    if (reached >= wanted) return;
    const state = `${processor} is at version ${reached} and not yet at ${wanted}`;
    fail("indexer_behind", `After ${waitMs} ms the indexer's ${state}. Try again, raise waitMs or ask the node`);
  }
  await retry(poll, { shouldRetry: (error) => hasCode(error, "indexer_behind"), forMs: waitMs, signal });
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
