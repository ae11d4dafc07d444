import { type Connection, replyInteger } from "../api/connection.js";
import type { CallOptions, NodeJson } from "../api/rest-types.js";
import { sleep } from "../api/timing.js";
import { isTransient, jsonOf, retryDelay } from "../api/transport.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { ApiError, type AptosError, fail, refuse } from "../errors.js";
import { formatPosition, type Position, parsePosition } from "./position.js";

/** Where a follower starts and ends, and how it waits. */
export interface FollowOptions extends CallOptions {
  /** The first version to read, or the `position` of the last item handled. Default: what commits from now on. */
  from?: IntegerInput | undefined;
  /** The last version to read. Default: it never ends. */
  to?: IntegerInput | undefined;
  /** The pause at the end of the chain. Default: 500. */
  pollMs?: number | undefined;
  /** Transactions in each request, from 1 to 100. Default: 100. */
  pageSize?: number | undefined;
  /** How long a node may keep failing before its error is thrown. Default: 60,000. `Infinity` never gives up. */
  retryForMs?: number | undefined;
  /** Given a position once all before it is handled, matching or not. Store it, so that a quiet filter keeps up. */
  onProgress?: ((position: string) => unknown) | undefined;
}

export type Committed = Exclude<NodeJson["Transaction"], { type: "pending_transaction" }>;

/** A transaction, and how many of its events were handled before a restart. */
export interface LedgerEntry extends Required<Position> {
  transaction: Committed;
}

const MAX_PAGE_SIZE = 100;
const MAX_RETRY_DELAY_MS = 300_000;

function checkChain(expected: number | undefined, actual: number): void {
  if (expected !== undefined && expected !== actual) {
    fail("wrong_network", `The position is on chain ${expected}, and the node is on chain ${actual}. Was it reset?`);
  }
}

function failPruned(version: bigint, oldest: unknown, cause?: unknown): never {
  const kept = oldest ? ` and begins at ${oldest}` : "";
  fail("pruned", `The node has pruned version ${version}${kept}. Resume on an archive node, or start later`, cause);
}

/** Outlasts an outage that is longer than the transport's own retries. A reply that was cut short counts as one. */
async function persist<T>(attempt: () => Promise<T>, { retryForMs = 60_000, signal }: FollowOptions): Promise<T> {
  const began = performance.now();
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      const left = retryForMs - (performance.now() - began);
      if (left <= 0 || !(isTransient(error) || (error as AptosError).code === "invalid_reply")) throw error;
      await sleep(Math.min(retryDelay(error, failures), left, MAX_RETRY_DELAY_MS), signal);
    }
  }
}

async function findStart({ rest }: Connection, from: Position | undefined, signal: AbortSignal | undefined) {
  const ledger = await rest.getLedgerInfo({ signal });
  const next = replyInteger(ledger?.ledger_version) + 1n;
  checkChain(from?.chainId, ledger.chain_id);
  const start = { version: next, eventIndex: 0, ...from, chainId: ledger.chain_id };
  const oldest = replyInteger(ledger.oldest_ledger_version);
  return start.version < oldest ? failPruned(start.version, oldest) : start;
}

/** The transactions from `start` on with no gap, and whether the node has any more. */
async function readPage({ request }: Connection, chainId: number, start: bigint, limit: number, signal?: AbortSignal) {
  const checkHeaders = (headers: Headers) => checkChain(chainId, Number(headers.get("x-aptos-chain-id") ?? chainId));
  try {
    const reply = await request("getTransactions", { start, limit, signal });
    checkHeaders(reply.headers);
    const page = jsonOf<Committed[]>(reply);
    if (!Array.isArray(page) || page.some((item, i) => item?.version !== `${start + BigInt(i)}`)) {
      const oldest = reply.headers.get("x-aptos-ledger-oldest-version");
      if (oldest && replyInteger(oldest) > start) failPruned(start, oldest);
      fail("invalid_reply", `The node did not send the transactions from version ${start} in order`);
    }
    // A short page may only mean that the node has a lower limit, but a browser may not see the header.
    const tip = reply.headers.get("x-aptos-ledger-version");
    const atTip = tip ? replyInteger(tip) < start + BigInt(page.length) : page.length < limit;
    return { page: page.slice(0, limit), atTip: atTip || !page.length };
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    checkHeaders(error.headers);
    if (error.code === "pruned") failPruned(start, error.headers.get("x-aptos-ledger-oldest-version"), error);
    // This is the answer at the end of the chain, and of a node that lags behind the one before.
    if (error.status === 400 && error.detail.startsWith("Given start value")) return { page: [], atTip: true };
    throw error;
  }
}

/** Every transaction in order, holding one page at a time. "Now" is the time of this call, not of the first read. */
export function ledgerEntries(connection: Connection, options: FollowOptions): AsyncGenerator<LedgerEntry, void> {
  const { signal, pollMs = 500, pageSize = MAX_PAGE_SIZE, retryForMs = 0, onProgress } = options;
  if (!(pollMs >= 0 && pollMs < 2 ** 31)) refuse("a pollMs of 0 or more", pollMs);
  if (!(retryForMs >= 0)) refuse("a retryForMs of 0 or more", retryForMs);
  if (!Number.isInteger(pageSize) || pageSize < 1 || pageSize > MAX_PAGE_SIZE) {
    refuse("a pageSize from 1 to 100", pageSize);
  }
  const from = options.from === undefined ? undefined : parsePosition(options.from);
  const end = options.to === undefined ? 2n ** 64n : toInteger(options.to) + 1n;
  const starting = persist(() => findStart(connection, from, signal), options);
  // The first read reports a failure, and there may never be one.
  starting.catch(() => {});

  async function* entries(): AsyncGenerator<LedgerEntry, void> {
    let { chainId, version, eventIndex } = await starting;
    await onProgress?.(formatPosition(chainId, version, eventIndex));
    while (version < end) {
      const limit = Math.min(pageSize, Number(end - version));
      const { page, atTip } = await persist(() => readPage(connection, chainId, version, limit, signal), options);
      for (const transaction of page) {
        yield { transaction, chainId, version, eventIndex };
        version++;
        eventIndex = 0;
      }
      if (page.length) await onProgress?.(formatPosition(chainId, version));
      if (atTip && version < end) await sleep(pollMs, signal);
    }
  }
  return entries();
}
