import type { Signer } from "../../account/signer.js";
import type { Connection } from "../../api/connection.js";
import type { Address } from "../../bcs/address.js";
import type { Intent } from "../build.js";
import type { Attempt, JournalHooks } from "../journal.js";
import { outcomeOf } from "../outcome.js";
import type { Receipt } from "../receipt.js";

/** The node's limits: transactions in one batch, and from one sender in its mempool. */
export const BATCH = 10;
export const WINDOW = 100;
/** How often a call starts over before its last error stands. */
export const MAX_TRIES = 8;
/** After this long with no commit, the lane looks for a dropped or expired transaction. */
export const STALL_MS = 2000;

/** One `send`. */
export interface Call {
  /** Its place in the order of calls. */
  id: number;
  signers: Signer[];
  signal?: AbortSignal | undefined;
  hooks?: JournalHooks | undefined;
  /** Set once its arguments are encoded and its journal lets it go. */
  intent?: Intent;
  /** Its gas limit, and the most octas that it can take from its payer. */
  plan?: { maxGas: bigint; gasPrice: bigint; cost: bigint } | undefined;
  /** Its simulation may depend on earlier calls, so it waits until they are through. */
  deferred?: boolean;
  tries: number;
  done?: boolean;
  /** The node's last refusal of it, which stands once its bytes are dead and it has lost its place. */
  refusal?: Error;
  /** Ends it with the receipt, or else with the error. Only the first end counts. */
  settle(error: unknown, receipt?: Receipt): void;
}

/** A call's one signed transaction, from its signing until the chain has taken it or can never take it. */
export interface Flight extends Attempt {
  call: Call;
  /**
   * - `due`: to be submitted, or submitted again.
   * - `accepted`: a mempool took it.
   * - `contested`: its number is taken, perhaps by itself. The chain will tell.
   * - `sidelined`: refused or held back, though an earlier copy may be alive. Its number is free for a rival.
   */
  state: "due" | "accepted" | "contested" | "sidelined";
  /** Its bytes may be in a mempool, so only a proof from the chain can end it. */
  exposed: boolean;
}

/** The queue of one account's ordered calls, or of its orderless ones. Times are by `performance.now`. */
export interface Lane {
  connection: Connection;
  sender: Address;
  orderless: boolean;
  /** Calls with no live signature, in the order made. */
  waiting: Call[];
  /** By rising sequence number. A flight outlives a caller who gave up, since it may still hold its number. */
  flights: Flight[];
  /** How many callers still wait. */
  open: number;
  /** The account's sequence number as last seen, and the chain's time at that sight, infinite while unknown. */
  onChain?: bigint;
  chainTime: number;
  lastCommittedId: number;
  /** Submits one at a time, to learn why a batch was refused. */
  singly?: boolean;
  progressAt: number;
  checkAt: number;
  fillAt: number;
  /** Cuts the lane's pause short. Present while its loop runs. */
  waker?: AbortController | undefined;
}

export function progress(lane: Lane): void {
  lane.progressAt = performance.now();
  lane.checkAt = performance.now() + STALL_MS;
}

export function remove<T>(list: T[], item: T): void {
  const index = list.indexOf(item);
  if (index >= 0) list.splice(index, 1);
}

/** Ends a call with no word from the chain: it is `unknown` if its bytes may be out, and else `rejected`. */
export function abandon(lane: Lane, call: Call, cause: unknown): void {
  const flight = lane.flights.find((candidate) => candidate.call === call);
  call.settle(outcomeOf(flight?.exposed ? "unknown" : "rejected", cause, flight?.hash));
}

/**
 * Takes a flight that can never commit off the lane. This is the only way by which a call comes to be signed anew.
 * With `error`, the call ends there.
 */
export function retire({ flights, waiting }: Lane, flight: Flight, error?: unknown): void {
  const index = flights.indexOf(flight);
  if (index < 0) return;
  if (error) flight.call.settle(error);
  const retired = flights.splice(index, 1);
  // Those behind it that never left this process are numbered anew, so that they leave no gap.
  while (flight.sequenceNumber !== null && flights.length > index && !flights.at(-1)?.exposed) {
    retired.push(flights.pop() as Flight);
  }
  for (const { call } of retired) {
    call.plan = undefined;
    if (call.done) continue;
    waiting.push(call);
    waiting.sort((a, b) => a.id - b.id);
  }
}

/** Forgets the flights whose callers no longer wait, but for those that may still take a sequence number. */
export function dropUnwanted(lane: Lane): void {
  const holdsNumber = ({ exposed, sequenceNumber }: Flight) => exposed && (sequenceNumber ?? -1) >= (lane.onChain ?? 0);
  for (const flight of lane.flights.filter((flight) => flight.call.done && !holdsNumber(flight))) retire(lane, flight);
}

/** Like `Promise.all`, but it lets all the work end first, so that none of it changes the lane behind the loop's back. */
export async function finishAll(work: Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(work);
  await Promise.all(work);
}
