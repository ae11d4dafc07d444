// How a call ends, and the one way by which it comes to be signed again.
import type { Receipt } from "../../transactions/receipt.js";
import { type Evidence, explain, type Fate, fateOf, type Proof } from "../fate.js";
import { MAX_DEAD_ENDS, PATIENCE_MS } from "../patience.js";
import {
  type Call,
  type Flight,
  hasCome,
  isSent,
  LOOK_AHEAD,
  noteAccount,
  noteSuccess,
  type Trouble,
  type Turn,
} from "./lane.js";
import type { End } from "./messages.js";

/** How often a call is signed again. Another program's backlog takes one number after another, so that may be often. */
const MAX_SETBACKS = { expired: 8, replaced: 128 };
/** How long calls wait for a node that has not worked at all. */
const FIRST_CONTACT_MS = 5000;
const OVERTAKEN = "it lost its place, and a later call has committed";

function tell({ lane, effects }: Turn, call: Call, end: End): void {
  if (!call.isAwaited) return;
  call.isAwaited = false;
  lane.awaited--;
  effects.push({ type: "settle", id: call.id, end });
}

export function remove({ lane }: Turn, call: Call): void {
  call.state = "settled";
  lane.byId.delete(call.id);
  lane.calls.splice(lane.calls.indexOf(call), 1);
}

/** Ends a call that has committed, or that has no transaction which can. */
export function settle(turn: Turn, call: Call, end: End): void {
  if (call.gap && !("receipt" in end)) call.gap.blocked.fillerFailed = true;
  tell(turn, call, end);
  remove(turn, call);
}

/** Ends a call with no word from the chain: it is `unknown` if its bytes may be out, and else `rejected`. */
export function abandon(turn: Turn, call: Call, cause: unknown): void {
  const { flight } = call;
  const end = { outcome: isSent(call) ? "unknown" : "rejected", cause, attempt: flight?.attempt } as const;
  if (flight && isSent(call) && call.isAwaited && turn.lane.kind === "ordered") {
    // It stays in the lane for a while, so that later calls cannot commit before it.
    flight.openSince = turn.now;
    tell(turn, call, end);
  } else {
    settle(turn, call, end);
  }
}

/** Rejects each call that has sent nothing. One that its journal still holds may have a transaction from another run. */
export function rejectUnsent(turn: Turn, cause: unknown): void {
  const unsent = turn.lane.calls.filter((call) => call.state !== "preparing" && !isSent(call));
  for (const call of unsent) abandon(turn, call, cause);
}

function commit(turn: Turn, call: Call, { attempt }: Flight, receipt: Receipt): void {
  const { lane, now } = turn;
  const earlier = lane.calls.slice(0, lane.calls.indexOf(call));
  lane.commits++;
  noteSuccess(lane.activity.submitting);
  lane.spent += (call.estimate?.withdrawn ?? 0n) + receipt.fee;
  settle(turn, call, { receipt });
  if (lane.kind !== "ordered") return;

  lane.activity.committedAt = now;
  const { sequenceNumber, timestamp } = receipt;
  if (sequenceNumber >= (lane.account?.number ?? 0n)) {
    noteAccount(lane, { number: sequenceNumber + 1n, chainId: attempt.chainId as number, timestamp });
  }
  for (const { number, flight } of lane.calls.slice(0, LOOK_AHEAD)) {
    if (flight && number === sequenceNumber) flight.creditedHash = receipt.hash;
  }
  for (const other of earlier) {
    other.isOvertaken = true;
    if (!isSent(other)) settle(turn, other, { outcome: "expired", cause: OVERTAKEN });
  }
}

/** How a call ends once its transaction is dead, or `undefined` if it is to be signed again. */
function endAfter({ lane }: Turn, call: Call, { attempt, answer }: Flight, proof: Proof): End | undefined {
  if (proof === "unsent") return undefined;
  const rejected = { outcome: "rejected", cause: answer?.error, attempt } as const;
  if (proof === "refused" || answer?.type === "refused") return rejected;
  const expired = { outcome: "expired", cause: explain(proof), attempt } as const;
  if (lane.kind === "single") return answer?.error && !(call.hasOwnExpiry && proof === "expired") ? rejected : expired;
  const isFinal =
    lane.kind === "followed" || !call.isAwaited || call.isOvertaken || (proof === "expired" && call.hasOwnExpiry);
  return isFinal || ++call.setbacks[proof] > MAX_SETBACKS[proof] ? expired : undefined;
}

function bury(turn: Turn, call: Call, flight: Flight, proof: Proof): void {
  const end = endAfter(turn, call, flight, proof);
  if (proof === "replaced") turn.lane.activity.isProven = false;
  // A filler whose number another transaction took has not failed.
  if (call.gap && proof === "replaced") remove(turn, call);
  else if (end) settle(turn, call, end);
  else {
    call.state = "waiting";
    call.flight = undefined;
    call.number = undefined;
    if (proof !== "unsent") call.estimate = undefined;
  }
}

/** Asks `fateOf` about a call's transaction, and acts on the answer. */
export function judge(turn: Turn, call: Call, evidence: Evidence = {}): Fate {
  const flight = call.flight as Flight;
  const { attempt, exposure, creditedHash } = flight;
  const fate = fateOf(attempt, { ...evidence, exposure, creditedHash });
  if (fate.type === "committed") commit(turn, call, flight, fate.receipt);
  if (fate.type === "never") bury(turn, call, flight, fate.proof);
  return fate;
}

/** Notes a survey that could not tell a call's fate. Another node behind the same URL might, so it is tried again. */
export function noteDeadEnd(turn: Turn, call: Call, cause: unknown): void {
  if (++(call.flight as Flight).deadEnds >= MAX_DEAD_ENDS) abandon(turn, call, cause);
}

function isHopeless(turn: Turn, { hasWorked, failures, since, retryAt }: Trouble): boolean {
  const deadline = since + (hasWorked ? PATIENCE_MS : FIRST_CONTACT_MS);
  return failures > 0 && (retryAt > since + PATIENCE_MS || hasCome(turn, deadline));
}

/** Gives up on what has been open, or has kept failing, for too long. */
export function endOverdue(turn: Turn): void {
  const { calls, activity, kind } = turn.lane;
  const sent = calls.slice(0, LOOK_AHEAD).filter(isSent);
  for (const call of sent) {
    const { openSince, answer, lastError } = call.flight as Flight;
    if (!hasCome(turn, Math.max(openSince, activity.committedAt, activity.since) + PATIENCE_MS)) continue;
    const cause = lastError ?? answer?.error ?? "nothing commits";
    if (kind === "ordered" && call.isAwaited) rejectUnsent(turn, cause);
    abandon(turn, call, cause);
  }
  // While a transaction is out, the chain will soon say more than failed submissions do.
  for (const trouble of sent.length ? [activity.preparing] : [activity.preparing, activity.submitting]) {
    if (!isHopeless(turn, trouble)) continue;
    rejectUnsent(turn, trouble.cause);
    Object.assign(trouble, { failures: 0, retryAt: turn.now });
  }
}
