import type { Connection } from "../api/connection.js";
import { ACCEPT_BCS } from "../api/rest.js";
import type { CallOptions } from "../api/rest-types.js";
import type { Hex } from "../bcs/bytes.js";
import { type AptosError, fail, refuse } from "../errors.js";
import { isTransient, retryDelayMs } from "../internal/retry.js";
import { abortable, sleep } from "../internal/timers.js";
import { outcomeOf, type PendingRecord, successOf, type TransactionError } from "../transactions/outcome.js";
import type { Receipt } from "../transactions/receipt.js";
import type { Transaction } from "../transactions/transaction.js";
import { createChainReads } from "./chain-reads.js";
import { type Finding, gatherEvidence } from "./evidence.js";
import { explain, type Fate, fateOf } from "./fate.js";
import { MAX_DEAD_ENDS, PATIENCE_MS } from "./patience.js";
import {
  attemptOf,
  type PendingTransaction,
  pendingFromBytes,
  readPending,
  toHash,
  unknownOutcome,
} from "./pending.js";

const FIRST_POLL_MS = 50;
const MAX_POLL_MS = 1000;
/** The variant of a lookup's BCS that holds a mempool's entry. */
const IN_MEMPOOL = 1;

/** How long to wait for a transaction to commit. */
export interface WaitOptions extends CallOptions {
  /** When to give up with the outcome `unknown`. Default: 120,000. */
  timeoutMs?: number | undefined;
}

/** What `wait` takes: what `submit` gave, a signed transaction, an `unknown` error or its `pending`, or a hash. */
export type WaitTarget = PendingTransaction | Transaction | TransactionError | PendingRecord | string;

/** What is known of the transaction. A bare hash gains the rest once a mempool has shown it. */
interface Search {
  readonly hash: Hex;
  pending?: PendingTransaction | undefined;
}

/** A malformed reply may come from one bad node among several, so it is asked for again. */
export const mayPass = (error: unknown): boolean =>
  isTransient(error) || (error as AptosError)?.code === "invalid_reply";

export const isOtherChain = (error: unknown): boolean => (error as AptosError)?.code === "wrong_network";

function toSearch(target: WaitTarget): Search {
  const given = Object(target);
  if (given.outcome) {
    if (given.outcome !== "unknown") throw target;
    return toSearch(given.pending ?? given.hash ?? refuse("an error that names its transaction", target));
  }
  if (!given.payload && given.expiresAt === undefined && given.raw === undefined)
    return { hash: toHash(given.hash ?? target, target) };
  const pending = given.payload ? attemptOf(given) : readPending(given);
  return { hash: pending.hash, pending };
}

/** With only a hash there is no slot to look at, so nothing but that very hash can settle it. */
async function lookForHash(connection: Connection, search: Search, signal: AbortSignal): Promise<Fate> {
  const { hash } = search;
  const found = await createChainReads(connection, signal).byHash(hash);
  if (typeof found === "object") return { type: "committed", receipt: found.receipt };
  if (found === "pending") {
    search.pending = await connection
      .request("getTransactionByHash", { txn_hash: hash, signal }, { headers: ACCEPT_BCS, once: true })
      .then(({ bytes }) => (bytes[0] === IN_MEMPOOL ? pendingFromBytes(hash, bytes.subarray(1)) : undefined))
      .catch(() => undefined);
  }
  return { type: "open" };
}

async function poll(
  connection: Connection,
  search: Search,
  signal: AbortSignal,
  onError: (error: unknown) => void,
): Promise<Fate> {
  let wasMissing = false;
  for (let round = 0, deadEnds = 0; ; round++) {
    let pause = Math.min(FIRST_POLL_MS * 1.5 ** round, MAX_POLL_MS);
    const { pending } = search;
    try {
      // One miss is common behind a load balancer, and not worth the requests of a proof.
      const [finding]: Finding[] = pending
        ? await gatherEvidence(connection, [{ pending, isDeep: wasMissing }], signal)
        : [];
      if (finding?.error) throw finding.error;
      const fate =
        pending && finding ? fateOf(pending, finding.evidence) : await lookForHash(connection, search, signal);
      wasMissing = !!finding?.isMissing;
      deadEnds = fate.type === "unknown" ? deadEnds + 1 : 0;
      if (fate.type === "committed" || fate.type === "never" || deadEnds >= MAX_DEAD_ENDS) return fate;
      if (deadEnds) pause = MAX_POLL_MS;
      onError(undefined);
    } catch (error) {
      if (!mayPass(error)) throw error;
      onError(error);
      pause = retryDelayMs(error, round);
    }
    await sleep(pause, signal);
  }
}

export async function wait(
  connection: Connection,
  target: WaitTarget,
  { signal, timeoutMs = PATIENCE_MS }: WaitOptions = {},
): Promise<Receipt> {
  const search = toSearch(target);
  const { hash } = search;
  const stop = new AbortController();
  let lastError: unknown;
  const timeout = sleep(timeoutMs, stop.signal).then(() =>
    fail("timeout", `no result within ${timeoutMs} ms${lastError ? ` (${Object(lastError).message})` : ""}`, lastError),
  );
  const polling = poll(connection, search, stop.signal, (error) => {
    lastError = error;
  });
  const fate = await abortable(Promise.race([polling, timeout]), signal)
    .catch((error) => {
      throw unknownOutcome(error, search.pending ?? { hash });
    })
    .finally(() => stop.abort());
  if (fate.type === "committed") return successOf(connection.noteReceipt(fate.receipt));
  if (fate.type === "never") throw outcomeOf("expired", explain(fate.proof), { hash });
  throw unknownOutcome(fate.type === "unknown" && fate.reason, search.pending);
}
