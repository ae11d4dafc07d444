import type { Connected } from "../api/connection.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { AptosError, refuse } from "../errors.js";
import { fieldsOf, isObject } from "../guards.js";
import { type Kinds, numberFrom, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { abortable, settlesWithin, sleep } from "../internal/timers.js";
import { hasOutcome, neverCommitted, type PendingRecord } from "../transactions/outcome.js";
import type { RunningCall } from "./call-events.js";
import { type PendingTransaction, recordOf } from "./pending.js";
import { isDrained, type Running, runningOf } from "./running.js";

/** How long `drain` waits. */
export interface DrainOptions {
  /** How long submitted calls get to finish, in milliseconds. Defaults to 20,000. */
  timeoutMs?: number | undefined;
  /** Ends the wait early, as the timeout does. `drain` still resolves with its report. */
  signal?: AbortSignal | undefined;
}

/** A call that had no receipt when `drain` ended. */
export interface DrainedCall {
  /** The account that it was sent from. A `wait` for a bare hash has none. */
  sender: Address | undefined;
  /** Its idempotency key, if it has one. */
  idempotencyKey: string | undefined;
  /** The hash of its last transaction, if that is known. It may commit under another. */
  hash: Hex | undefined;
  /**
   * For an open call, plain data to store and to pass to `wait` on any client. It is absent if the call was still
   * waiting for its journal.
   */
  pending: PendingRecord | undefined;
}

/** What was left when `drain` ended. Calls that committed, or ended for a reason of their own, are in neither list. */
export interface DrainReport {
  /** These may have committed, or still may. Repeat one only with its idempotency key, or pass its `pending` to `wait`. */
  open: DrainedCall[];
  /**
   * These were stopped, and this client has nothing of them that can commit. Each has thrown to its own caller too, so
   * send it again in one place only, and keep its idempotency key.
   */
  stopped: DrainedCall[];
}

/** Kubernetes kills a process 30 seconds after it has asked it to stop. */
const DEFAULT_TIMEOUT_MS = 20_000;
const DRAIN_KINDS: Kinds<DrainOptions> = { timeoutMs: numberFrom(0, 2 ** 31 - 1), signal: SIGNAL };
const DRAIN_ALIASES = { timeoutMs: "(deadline|grace(period)?|wait)(ms)?" };

/** The latest news of each payment. Several calls can be about one payment, as a `submit` and its `wait` are. */
type Leftovers = Map<unknown, { list: keyof DrainReport; call: DrainedCall }>;

/** What the calls of `drain` on one client share. A later one reports what an earlier one has found, too. */
interface Shutdown {
  readonly leftovers: Leftovers;
  /** Wakes each `drain` that waits, once no call is running. */
  readonly waiters: Set<() => void>;
}

const shutdowns = new WeakMap<Running, Shutdown>();

function noteLeft(leftovers: Leftovers, list: keyof DrainReport, call: RunningCall, known: Partial<DrainedCall> = {}) {
  const { sender, idempotencyKey } = call;
  const { hash = call.hash, pending } = known;
  // Two equal calls can be signed into equal bytes, so a stopped call is not known by its hash.
  const id = idempotencyKey === undefined ? (list === "open" && hash) || call : `key ${idempotencyKey}`;
  leftovers.set(id, { list, call: { sender, idempotencyKey, hash, pending } });
}

function noteEnd(leftovers: Leftovers, call: RunningCall, result: PromiseSettledResult<unknown>): void {
  const error: unknown = result.status === "rejected" ? result.reason : undefined;
  const hasKey = call.idempotencyKey !== undefined;
  if (result.status === "fulfilled" && call.method === "submit") {
    const accepted = result.value as PendingTransaction;
    noteLeft(leftovers, "open", call, { pending: recordOf(accepted) });
  } else if (hasOutcome(error, "unknown")) {
    noteLeft(leftovers, "open", call, error);
  } else if (neverCommitted(error) && isDrained(error)) {
    noteLeft(leftovers, "stopped", call, error);
  } else if (result.status === "fulfilled" || hasOutcome(error, "failed", "expired")) {
    leftovers.delete(hasKey ? `key ${call.idempotencyKey}` : call.hash);
  } else if (hasKey && fieldsOf(error).code === "journal_error") {
    // The journal may hold a transaction for the key.
    noteLeft(leftovers, "open", call);
  }
}

function tellQueues(running: Running, isOver: boolean): void {
  const cause = running.draining?.cause ?? new AptosError("draining", "the client is shutting down");
  running.draining = { type: "draining", cause, isOver: isOver || !!running.draining?.isOver };
  for (const dispatch of [...running.queues]) dispatch({ ...running.draining, isOver });
}

/** Resolves once no call is running, or the time is up. */
async function waitForCalls(running: Running, { waiters }: Shutdown, timeoutMs: number, signal?: AbortSignal) {
  const endsAt = performance.now() + timeoutMs;
  do {
    let wake = () => {};
    const ended = new Promise<void>((resolve) => {
      wake = resolve;
    });
    waiters.add(wake);
    const isInTime = !running.calls.size || (await settlesWithin(abortable(ended, signal), endsAt - performance.now()));
    waiters.delete(wake);
    // This takes the listener off the signal.
    wake();
    if (!isInTime) return;
    // One call may lead straight to another, as a `submit` does to its `wait`.
    await sleep(0);
  } while (running.calls.size && performance.now() < endsAt && !signal?.aborted);
}

/**
 * Shuts a client's sending down for good, and resolves with what is left. Call it when your process is asked to stop,
 * before you close the journal.
 *
 * Nothing is signed from now on. A `send` that has submitted nothing throws `rejected`, and so does every later one.
 * Submitted calls get `timeoutMs` to finish, and then throw `unknown`. Each of these errors has a `cause` with the code
 * `draining`. Reads go on working, and so does a later `wait`.
 *
 * @throws `AptosError` with the code `invalid_argument` for a bad option, before anything is stopped.
 * @example
 * const { open } = await drain(aptos, { timeoutMs: 20_000 });
 * for (const { idempotencyKey, pending } of open) console.error("May still commit:", idempotencyKey, pending);
 */
export async function drain(client: Connected, options: DrainOptions = {}): Promise<DrainReport> {
  if (!isObject(fieldsOf(client).connection)) refuse("a client", client);
  checkOptions("drain", options, DRAIN_KINDS, { aliases: DRAIN_ALIASES });
  const { timeoutMs = DEFAULT_TIMEOUT_MS, signal } = { ...options };
  const running = runningOf(client.connection);
  const shutdown: Shutdown = shutdowns.get(running) ?? { leftovers: new Map(), waiters: new Set() };
  shutdowns.set(running, shutdown);
  const { leftovers, waiters } = shutdown;

  running.onEnd = (call, result) => {
    noteEnd(leftovers, call, result);
    if (!running.calls.size) for (const wake of waiters) wake();
  };
  tellQueues(running, false);
  await waitForCalls(running, shutdown, timeoutMs, signal);
  tellQueues(running, true);
  // The calls that were cut short reach their callers now.
  await sleep(0);

  // A call that is still running waits for its journal, so nothing can be said of its key.
  const left: Leftovers = new Map(leftovers);
  for (const call of running.calls) {
    const known = left.get(call.idempotencyKey === undefined ? call.hash : `key ${call.idempotencyKey}`);
    if (known?.list !== "open") noteLeft(left, "open", call);
  }
  const report: DrainReport = { open: [], stopped: [] };
  for (const { list, call } of left.values()) report[list].push({ ...call });
  return report;
}
