// Asks the chain what became of the lane's transactions, at a pace that follows the chain's.
import { judge, noteDeadEnd } from "./endings.js";
import {
  type Call,
  type Flight,
  hasCome,
  isContested,
  LOOK_AHEAD,
  MIN_POLL_MS,
  noteAccount,
  STALL_MS,
  type Turn,
} from "./lane.js";
import type { Event } from "./messages.js";

const MAX_POLL_MS = 1000;
/** The pace settles where one request confirms this many transactions, or half of those that are out. */
const GOOD_HARVEST = 30;

/** One whose batch was refused whole may have committed through a gateway's repeat. */
const isSurveyed = ({ flight, state }: Call): boolean =>
  flight?.exposure === "out" || (flight?.exposure === "offered" && state === "due");

export function startSurvey(turn: Turn): void {
  const { lane, now, effects } = turn;
  const { activity } = lane;
  if (lane.surveySince !== undefined) return;
  const out = lane.calls.slice(0, LOOK_AHEAD).filter(isSurveyed);
  if (!out.length || !hasCome(turn, activity.pollAt)) return;
  const inquiries = out.map((call) => {
    const { attempt, hint, creditedHash, checkAt } = call.flight as Flight;
    const isStalled = now >= checkAt && now >= activity.committedAt + STALL_MS;
    const isDeep = isStalled || isContested(call) || !!creditedHash;
    return { id: call.id, pending: attempt, hint, creditedHash, isDeep };
  });
  lane.surveySince = now;
  effects.push({ type: "survey", inquiries });
}

/** A mempool drops transactions without a word. With one sequence number, it has often lost those behind it too. */
function resend({ lane, now }: Turn, lost: Call): void {
  const isNumbered = ({ flight }: Call) => flight?.attempt.sequenceNumber !== null;
  if (now < (lost.flight as Flight).submittedAt + STALL_MS) return;
  for (const call of isNumbered(lost) ? lane.calls.slice(0, LOOK_AHEAD).filter(isNumbered) : [lost]) {
    if (call.state === "submitted") call.state = "due";
  }
}

export function onSurveyed(turn: Turn, { findings }: Extract<Event, { type: "surveyed" }>): void {
  const { lane, now } = turn;
  const { activity } = lane;
  const commitsBefore = lane.commits;
  let pauseMs = 0;
  for (const { id, pending, isDeep, evidence, isMissing, failure } of findings) {
    const call = lane.byId.get(id);
    const flight = call?.flight;
    if (!call || flight?.attempt !== pending) continue;
    const { ledger, nextNumber, holder } = evidence;
    const fate = judge(turn, call, evidence);
    if (lane.kind === "ordered" && fate.type !== "unknown" && ledger && ledger.chainId === pending.chainId) {
      const { chainId, timestamp } = ledger;
      if (nextNumber !== undefined) noteAccount(lane, { number: nextNumber, chainId, timestamp });
      const afterRival = (holder?.receipt.sequenceNumber ?? -1n) + 1n;
      if (afterRival > (lane.account?.number ?? 0n)) noteAccount(lane, { number: afterRival, chainId, timestamp });
    }
    if (fate.type === "committed" || fate.type === "never") continue;

    flight.lastError = failure?.error;
    pauseMs = Math.max(pauseMs, failure?.pauseMs ?? 0);
    if (isDeep && !failure) flight.checkAt = now + STALL_MS;
    if (fate.type === "open") flight.deadEnds = 0;
    if (fate.type === "unknown") noteDeadEnd(turn, call, fate.reason);
    else if (failure?.kind === "final") noteDeadEnd(turn, call, failure.error);
    else if (isMissing) resend(turn, call);
    if (fate.type === "unknown" || failure?.kind === "final") pauseMs = Math.max(pauseMs, MAX_POLL_MS);
  }

  const harvest = lane.commits - commitsBefore;
  const pollMs = harvest >= Math.min(GOOD_HARVEST, findings.length / 2) ? activity.pollMs / 2 : activity.pollMs * 2;
  activity.pollMs = Math.max(MIN_POLL_MS, Math.min(MAX_POLL_MS, pollMs));
  activity.pollAt = Math.max((lane.surveySince ?? now) + activity.pollMs, pauseMs && now + pauseMs);
  lane.surveySince = undefined;
}
