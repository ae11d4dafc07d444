// One call in a queue, and the states that it goes through. Times are in milliseconds.
import type { Hex } from "../../bcs/bytes.js";
import type { Answer } from "../answer.js";
import type { Exposure, Proof } from "../fate.js";
import type { KnownAttempt } from "../pending.js";
import type { Estimate, SimulationResult, Traits } from "./events.js";

/** The state of the queue that a simulation rests on. */
export interface Basis {
  /** It ran as an orderless call, ahead of its turn. */
  readonly isAhead: boolean;
  /** How many of the queue's calls had committed when it began. */
  readonly commits: number;
  /** What those that have committed since then took from each store. */
  readonly spentSince: Map<string, bigint>;
}

export interface Simulation {
  readonly result: Exclude<SimulationResult, { type: "unsupported" }>;
  readonly basis: Basis;
}

/** A call's one signed transaction, until the chain has taken it or never can. */
export interface Tracked {
  readonly attempt: KnownAttempt;
  exposure: Exposure;
  /** The node's last answer to its submission, and how many it has given. */
  answer?: Answer;
  answers: number;
  /** The hash under which a relay says that it submitted the transaction. */
  hint?: Hex | undefined;
  /** The hash of a transaction with its sequence number that has paid another call. */
  creditedHash?: Hex;
  /** Its batch was refused without reasons, so it is submitted by itself. */
  goesAlone?: boolean;
  /** When its timeout began to run. */
  openSince: number;
  answeredAt: number;
  /** When a poll next seeks a proof for it, and not only a receipt. */
  proveAt: number;
  /** How many polls in a row could not tell its fate, and why the last one failed. */
  inconclusivePolls: number;
  lastError?: unknown;
}

/** What a call keeps from the start of its signing on. */
interface Numbered {
  readonly number: bigint;
  readonly simulation: Simulation | undefined;
}

export interface Waiting {
  readonly name: "waiting";
  readonly simulation?: Simulation | undefined;
}

export interface Simulating {
  readonly name: "simulating";
  readonly basis: Basis;
}

export interface Signing extends Numbered {
  readonly name: "signing";
  readonly since: number;
  /** Another signature was under way beside its own. */
  isConcurrent: boolean;
}

export interface Signed extends Numbered {
  /** `due` is to be submitted, for the first time or again. */
  name: "recording" | "due" | "submitting" | "submitted";
  readonly tracked: Tracked;
}

/** Only its hash is known, until a mempool shows the rest. */
export interface Searching {
  readonly name: "searching";
  readonly hash: Hex;
  inconclusivePolls: number;
  lastError?: unknown;
}

/** The architecture page draws these. */
export type CallState =
  { readonly name: "preparing" } | Waiting | Simulating | Signing | Signed | Searching | { readonly name: "settled" };

export interface Call<State extends CallState = CallState> extends Traits {
  readonly id: number;
  /** For a filler: the call that is parked behind the gap, and the sequence number that is missing. */
  readonly gap?: { readonly blocked: Call; readonly number: bigint } | undefined;
  state: State;
  /** False once nobody waits for it. It then stays only while its transaction may take a sequence number. */
  isAwaited: boolean;
  /** How long its last signature took. */
  signingMs: number;
  /** Its signer failed while it had other requests too, so it is asked for by itself. */
  signsAlone?: boolean;
  /** The chain has proved that its last transaction can never commit. */
  lastAttemptIsDead?: boolean;
  /** Why it was last sent back to be signed again. */
  lastProof?: Proof;
  /** A later call has committed, so this one may not be signed again. */
  isOvertaken?: boolean;
  /** Its caller wants it back, for this reason, so it may not be signed again. */
  recall?: { readonly cause: unknown };
  /** The gap in front of it could not be closed. */
  fillerFailed?: boolean;
  /** How often each of these has happened to it. */
  readonly setbacks: { expired: number; replaced: number; outdated: number; failed: number };
}

/** Changes a call's state. After this, what the compiler knew of its earlier state no longer holds. */
export function moveTo(call: Call, state: CallState): void {
  call.state = state;
}

export const isWaiting = (call: Call): call is Call<Waiting> => call.state.name === "waiting";
export const isSimulating = (call: Call): call is Call<Simulating> => call.state.name === "simulating";
export const isSearching = (call: Call): call is Call<Searching> => call.state.name === "searching";
export const isSigning = (call: Call): call is Call<Signing> => call.state.name === "signing";
export const isSigned = (call: Call): call is Call<Signed> => "tracked" in call.state;

/** The call's transaction, if its bytes may have left this process. */
export function sentState({ state }: Call): Signed | undefined {
  return "tracked" in state && state.tracked.exposure !== "unsent" ? state : undefined;
}

export const isSent = (call: Call): boolean => !!sentState(call);

/** Its sequence number, from when its signing begins. */
export function numberOf({ state }: Call): bigint | undefined {
  return "number" in state ? state.number : undefined;
}

/** What its simulation says that it will cost, if it has had one that succeeded. */
export function estimateOf({ state }: Call): Estimate | undefined {
  const result = "simulation" in state ? state.simulation?.result : undefined;
  return result?.type === "estimate" ? result : undefined;
}

const answerTypeOf = (call: Call) => sentState(call)?.tracked.answer?.type;

/** The node refuses it now, but an earlier copy may be alive. The next call may take its number, which ends it. */
export const isSidelined = (call: Call): boolean => answerTypeOf(call) === "refused";

/** Its sequence number or nonce is taken, perhaps by itself. The chain will tell. */
export const isContested = (call: Call): boolean => answerTypeOf(call) === "spent" || answerTypeOf(call) === "clash";
