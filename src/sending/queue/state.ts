// The state of one account's queue. Times are in milliseconds, and come from the events.
import { backoffMs } from "../../internal/retry.js";
import type { Exposure } from "../fate.js";
import type { KnownAttempt } from "../pending.js";
import type { Call, Tracked } from "./call.js";
import type { AccountView, Effect, Failure, Traits } from "./events.js";

/** A node's default limits: transactions in one batch, and from one sender in its mempool. */
export const BATCH = 10;
export const WINDOW = 100;
/** How many calls are looked at: one window, and the next one, which is simulated meanwhile. */
export const LOOK_AHEAD: number = 2 * WINDOW;
export const MAX_SIMULATIONS = 50;
/** How many signatures are asked for at once, before any has shown how long they take. */
const FIRST_SIGNATURES = 4;
export const MIN_POLL_MS = 25;
/** After this long with no commit, the queue looks for a dropped, replaced or expired transaction. */
export const STALL_MS = 2000;
/** How long a transaction's fate may stay open before it is reported as `unknown`. */
export const OUTCOME_TIMEOUT_MS = 120_000;

/**
 * - `ordered`: the queue picks the sequence numbers, and calls commit in the order made.
 * - `orderless`: each call has a random nonce.
 * - `single`: one call, whose caller picked its sequence number or nonce, or signed it.
 * - `resumed`: transactions that a journal left open. They are submitted again, but not signed again.
 */
export type QueueKind = "ordered" | "orderless" | "single" | "resumed";

/** How requests of one kind have fared. */
export interface RetryState {
  /** One has succeeded since the queue was last idle. */
  hasWorked: boolean;
  /** Failures in a row, and when the first of them came. */
  failures: number;
  since: number;
  retryAt: number;
  cause?: unknown;
}

/** What a queue forgets when no caller is left. */
export interface Activity {
  /** When the first of its callers came, or the process last woke up. */
  since: number;
  /** How often the timeouts have been restarted after a sleep, since the last commit. */
  restarts: number;
  /**
   * How far the account's sequence number can be trusted. `remembered` is good enough to simulate with, since a
   * simulation fails on a wrong number. Signing needs `fresh`.
   */
  trust: "none" | "remembered" | "fresh";
  /** The node has taken a transaction, and none has met a rival since. Until then, calls go one at a time. */
  isProven: boolean;
  /** The node cannot simulate an orderless call. */
  cannotLookAhead: boolean;
  /** How many simulations, and how many signatures, may be under way at once. */
  simulationLimit: number;
  signingLimit: number;
  /** How long the last signature took, and the quickest. */
  signingMs: number;
  quickestMs: number;
  /** A signer failed while it had several requests, so it gets one at a time. */
  signsSingly: boolean;
  committedAt: number;
  pollAt: number;
  pollMs: number;
  /** Of account reads and simulations, and of submissions. */
  preparing: RetryState;
  submitting: RetryState;
}

export interface Queue {
  readonly kind: QueueKind;
  /** In the order made. */
  readonly calls: Call[];
  readonly byId: Map<number, Call>;
  /** How many of its calls have a caller that waits. */
  awaited: number;
  lastFillerId: number;
  account?: AccountView | undefined;
  /** How many of its calls have committed. */
  commits: number;
  isReadingAccount: boolean;
  /** When the poll that is under way began. */
  pollSince?: number | undefined;
  activity: Activity;
  /** When it next needs a `tick`. */
  wakeAt: number;
}

/** One step of a queue, while its effects are being gathered. */
export interface Step {
  readonly queue: Queue;
  readonly now: number;
  readonly effects: Effect[];
}

export function startActivity(kind: QueueKind, account: AccountView | undefined, now: number): Activity {
  const noFailures = () => ({ hasWorked: false, failures: 0, since: now, retryAt: now });
  const needsNumber = kind === "ordered" || kind === "single";
  const trustInNumber = account ? "remembered" : "none";
  return {
    since: now,
    restarts: 0,
    trust: needsNumber ? trustInNumber : "fresh",
    isProven: false,
    cannotLookAhead: false,
    simulationLimit: MAX_SIMULATIONS,
    signingLimit: FIRST_SIGNATURES,
    signingMs: 0,
    quickestMs: Infinity,
    signsSingly: false,
    committedAt: -Infinity,
    pollAt: now,
    pollMs: MIN_POLL_MS,
    preparing: noFailures(),
    submitting: noFailures(),
  };
}

export function createQueue(kind: QueueKind): Queue {
  const activity = startActivity(kind, undefined, 0);
  const counts = { awaited: 0, lastFillerId: 0, commits: 0 };
  return { kind, calls: [], byId: new Map(), isReadingAccount: false, activity, wakeAt: Infinity, ...counts };
}

/** The calls that are looked at. What happens further back lets nothing start. */
export const frontOf = ({ calls }: Queue): Call[] => calls.slice(0, LOOK_AHEAD);

export function addCall(queue: Queue, id: number, traits: Traits, position: number, gap?: Call["gap"]): Call {
  const setbacks = { expired: 0, replaced: 0, outdated: 0, failed: 0 };
  const isAwaited = !gap;
  const call: Call = { id, gap, state: { name: "preparing" }, isAwaited, signingMs: 0, setbacks, ...traits };
  queue.calls.splice(position, 0, call);
  queue.byId.set(id, call);
  if (isAwaited) queue.awaited++;
  return call;
}

export function track(attempt: KnownAttempt, exposure: Exposure, now: number): Tracked {
  const times = { openSince: now, answeredAt: -Infinity, proveAt: now + STALL_MS };
  return { attempt, exposure, answers: 0, inconclusivePolls: 0, ...times };
}

/** Whether a moment has come. If not, the queue asks to be woken for it. */
export function hasCome({ queue, now }: Step, moment: number): boolean {
  if (now < moment) queue.wakeAt = Math.min(queue.wakeAt, moment);
  return now >= moment;
}

export function noteFailure(retry: RetryState, failure: Pick<Failure, "error" | "pauseMs">, now: number): void {
  if (!retry.failures) retry.since = now;
  // Requests that were out together fail together, and count once.
  if (now >= retry.retryAt || !retry.failures) retry.failures++;
  retry.retryAt = Math.max(retry.retryAt, now + Math.max(backoffMs(retry.failures - 1), failure.pauseMs));
  retry.cause = failure.error;
}

export function noteSuccess(retry: RetryState): void {
  retry.hasWorked = true;
  retry.failures = 0;
}

/** Takes a view of the account, unless it comes from a node that lags. A lower number at a later time is a reset. */
export function noteAccount(queue: Queue, view: AccountView): void {
  const known = queue.account;
  const isNews =
    !known || view.chainId !== known.chainId || view.number > known.number || view.timestamp > known.timestamp;
  if (isNews) queue.account = view;
}
