// The state of one account's queue. Times are in milliseconds, from the events.
import type { Hex } from "../../bcs/bytes.js";
import type { Exposure } from "../fate.js";
import type { Attempt } from "../pending.js";
import type { Answer } from "../submit.js";
import type { AccountView, Effect, Estimate, Failure, Traits } from "./messages.js";

/** The node's limits: transactions in one batch, and from one sender in its mempool. */
export const BATCH = 10;
export const WINDOW = 100;
/** How many calls are looked at: the window, and the next one, which is simulated meanwhile. */
export const LOOK_AHEAD: number = 2 * WINDOW;
export const MAX_SIMULATIONS = 50;
/** How many signatures are asked for at once before any has shown how long they take. */
const FIRST_SIGNATURES = 4;
export const MIN_POLL_MS = 25;
/** After this long with no commit, the lane looks for a dropped, replaced or expired transaction. */
export const STALL_MS = 2000;

/**
 * - `ordered`: the lane picks the sequence numbers, and calls commit in the order made.
 * - `orderless`: each call has a random nonce.
 * - `single`: one call, whose caller picked its number or nonce.
 * - `followed`: transactions that a journal left open, which are seen through and not signed again.
 */
export type LaneKind = "ordered" | "orderless" | "single" | "followed";

/** docs/sending.md draws these. */
export type CallState =
  "preparing" | "waiting" | "simulating" | "signing" | "recording" | "due" | "submitting" | "submitted" | "settled";

/** The lane as it was when a simulation began. */
export interface Basis {
  readonly isAhead: boolean;
  readonly commits: number;
  readonly spent: bigint;
}

/** A call's one signed transaction, until the chain has taken it or never can. */
export interface Flight {
  readonly attempt: Attempt;
  exposure: Exposure;
  /** The node's last word on it. */
  answer?: Answer;
  hint?: Hex | undefined;
  creditedHash?: Hex;
  /** Its batch was refused without reasons, so it is submitted by itself. */
  goesAlone?: boolean;
  /** The start of the time that it is given to end. */
  openSince: number;
  submittedAt: number;
  /** When a proof is next sought for it. */
  checkAt: number;
  /** Surveys in a row that could not tell its fate, and why the last one failed. */
  deadEnds: number;
  lastError?: unknown;
}

export interface Call extends Traits {
  readonly id: number;
  /** For a filler: the call that is parked behind the gap, and the number that is missing. */
  readonly gap?: { readonly blocked: Call; readonly number: bigint };
  state: CallState;
  /** False once nobody waits for it. It then stays only while its transaction may take a number. */
  isAwaited: boolean;
  basis?: Basis;
  estimate?: Estimate | undefined;
  /** Its sequence number, from when its signing begins. */
  number?: bigint | undefined;
  flight?: Flight | undefined;
  signingSince: number;
  signingMs: number;
  /** Another signature was under way beside its own. */
  signedBeside?: boolean;
  hasFailedBeside?: boolean;
  /** A later call has committed, so this one may not be signed again. */
  isOvertaken?: boolean;
  /** The gap in front of it could not be closed. */
  fillerFailed?: boolean;
  setbacks: { expired: number; replaced: number; outdated: number; failed: number };
}

/** Requests of one kind that keep failing. */
export interface Trouble {
  /** One has succeeded since the lane was last idle. */
  hasWorked: boolean;
  failures: number;
  since: number;
  retryAt: number;
  cause?: unknown;
}

/** What a lane forgets when no caller is left. */
export interface Activity {
  /** When the first of its callers came, or the process last woke up. */
  since: number;
  /** `remembered` is good enough to simulate with, since a simulation fails on a wrong number. Signing needs `fresh`. */
  trust: "none" | "remembered" | "fresh";
  /** The node has taken a transaction, and none has met a rival since. Until then, calls go one at a time. */
  isProven: boolean;
  /** The node cannot simulate an orderless call. */
  cannotLookAhead: boolean;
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
  /** Of reads and simulations, and of submissions. */
  preparing: Trouble;
  submitting: Trouble;
}

export interface Lane {
  readonly kind: LaneKind;
  /** In the order made. */
  readonly calls: Call[];
  readonly byId: Map<number, Call>;
  awaited: number;
  lastFillerId: number;
  account?: AccountView | undefined;
  /** How many of its calls have committed, and the octas that they took. */
  commits: number;
  spent: bigint;
  isReading: boolean;
  /** When the survey that is under way began. */
  surveySince?: number | undefined;
  activity: Activity;
  /** When it next needs a `tick`. */
  wakeAt: number;
}

/** One step in the making. */
export interface Turn {
  readonly lane: Lane;
  readonly now: number;
  readonly effects: Effect[];
}

export function startActivity(kind: LaneKind, account: AccountView | undefined, now: number): Activity {
  const noTrouble = () => ({ hasWorked: false, failures: 0, since: now, retryAt: now });
  const needsNumber = kind === "ordered" || kind === "single";
  return {
    since: now,
    trust: needsNumber ? (account ? "remembered" : "none") : "fresh",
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
    preparing: noTrouble(),
    submitting: noTrouble(),
  };
}

export function createLane(kind: LaneKind): Lane {
  const activity = startActivity(kind, undefined, 0);
  const counts = { awaited: 0, lastFillerId: 0, commits: 0, spent: 0n };
  return { kind, calls: [], byId: new Map(), isReading: false, activity, wakeAt: Infinity, ...counts };
}

export function addCall(lane: Lane, id: number, traits: Traits, position: number, gap?: Call["gap"]): Call {
  const setbacks = { expired: 0, replaced: 0, outdated: 0, failed: 0 };
  const isAwaited = !gap;
  const call: Call = { id, gap, state: "preparing", isAwaited, signingSince: 0, signingMs: 0, setbacks, ...traits };
  lane.calls.splice(position, 0, call);
  lane.byId.set(id, call);
  if (isAwaited) lane.awaited++;
  return call;
}

export function newFlight(attempt: Attempt, exposure: Exposure, now: number): Flight {
  return { attempt, exposure, openSince: now, submittedAt: -Infinity, checkAt: now + STALL_MS, deadEnds: 0 };
}

export const isSent = ({ flight }: Call): boolean => !!flight && flight.exposure !== "unsent";

/** The node refuses it now, but an earlier copy may be alive. The next call may take its number, which ends it. */
export const isSidelined = ({ flight }: Call): boolean => flight?.answer?.type === "refused";

/** Its number is taken, perhaps by itself. The chain will tell. */
export const isContested = ({ flight }: Call): boolean => /^(spent|clash)$/.test(`${flight?.answer?.type}`);

/** Whether a moment has come. If not, the lane asks to be woken for it. */
export function hasCome({ lane, now }: Turn, moment: number): boolean {
  if (now < moment) lane.wakeAt = Math.min(lane.wakeAt, moment);
  return now >= moment;
}

const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 3200;

export function noteTrouble(
  trouble: Trouble,
  { error, pauseMs }: Pick<Failure, "error" | "pauseMs">,
  now: number,
): void {
  if (!trouble.failures) trouble.since = now;
  // Requests that were out together fail together, and count once.
  if (now >= trouble.retryAt || !trouble.failures) trouble.failures++;
  const backoff = Math.min(FIRST_BACKOFF_MS * 2 ** (trouble.failures - 1), MAX_BACKOFF_MS);
  trouble.retryAt = Math.max(trouble.retryAt, now + Math.max(backoff, pauseMs));
  trouble.cause = error;
}

export function noteSuccess(trouble: Trouble): void {
  trouble.hasWorked = true;
  trouble.failures = 0;
}

/** Takes a view of the account, unless it comes from a node that lags. A lower number at a later time is a reset. */
export function noteAccount(lane: Lane, view: AccountView): void {
  const known = lane.account;
  const isNews =
    !known || view.chainId !== known.chainId || view.number > known.number || view.timestamp > known.timestamp;
  if (isNews) lane.account = view;
}
