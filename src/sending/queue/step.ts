// The queue as a state machine: an event in, effects out. Nothing in this folder reads a clock, waits or asks the node,
// and nothing outside it changes a lane.
import { abandon, endOverdue, rejectUnsent } from "./endings.js";
import {
  addCall,
  type Lane,
  LOOK_AHEAD,
  newFlight,
  noteAccount,
  noteTrouble,
  startActivity,
  type Turn,
} from "./lane.js";
import type { Effect, Event } from "./messages.js";
import { onSigned, onSignerFailed } from "./signer-pace.js";
import { startSigning } from "./signing.js";
import { onEstimated, onFailed, startSimulations } from "./simulating.js";
import { onAnswered, startSubmissions } from "./submitting.js";
import { onSurveyed, startSurvey } from "./surveying.js";

function onEntered({ lane, now, effects }: Turn, { id, traits, attempt }: Extract<Event, { type: "entered" }>): void {
  if (!lane.awaited) lane.activity = startActivity(lane.kind, lane.account, now);
  const call = addCall(lane, id, traits, lane.calls.length);
  if (attempt) Object.assign(call, { state: "submitted", flight: newFlight(attempt, "out", now) });
  else effects.push({ type: "prepare", id });
}

function onResumed({ lane: { activity }, now }: Turn): void {
  for (const period of [activity, activity.preparing, activity.submitting]) period.since = now;
}

function onAccount(turn: Turn, event: Extract<Event, { type: "accountRead" | "accountUnread" }>): void {
  const { lane, now } = turn;
  lane.isReading = false;
  if (event.type === "accountRead") {
    lane.activity.trust = "fresh";
    lane.activity.preparing.hasWorked = true;
    noteAccount(lane, event.account);
  } else if (event.failure.kind === "final") rejectUnsent(turn, event.failure.error);
  else noteTrouble(lane.activity.preparing, event.failure, now);
}

function apply(turn: Turn, event: Event): void {
  if (event.type === "entered") onEntered(turn, event);
  if (event.type === "accountRead" || event.type === "accountUnread") onAccount(turn, event);
  if (event.type === "resumed") onResumed(turn);
  if (event.type === "answered") onAnswered(turn, event);
  if (event.type === "surveyed") onSurveyed(turn, event);

  // The call may have ended while its work was under way.
  const call = "id" in event && turn.lane.byId.get(event.id);
  if (!call) return;
  if (event.type === "abandoned" && call.isAwaited) abandon(turn, call, event.cause);
  if (event.type === "prepared") call.state = "waiting";
  if (event.type === "estimated") onEstimated(turn, call, event.estimate);
  if (event.type === "signed") onSigned(turn, call, event.attempt);
  if (event.type === "recorded") call.state = "due";
  if (event.type === "failed") (event.failure.kind === "signer" ? onSignerFailed : onFailed)(turn, call, event.failure);
}

/** Starts all the work that can start now. */
function advance(turn: Turn): void {
  const { lane } = turn;
  endOverdue(turn);
  if (!lane.awaited) return;
  const line = startSigning(turn);
  if (!lane.awaited) return;
  startSubmissions(turn, line);
  startSimulations(turn);
  startSurvey(turn);
}

/** Changes the lane in place, so that a long queue is never copied, and gives what is to be done. */
export function step(lane: Lane, event: Event, now: number): Effect[] {
  const turn: Turn = { lane, now, effects: [] };
  const lastInSight = lane.calls[LOOK_AHEAD - 1]?.id ?? Infinity;
  apply(turn, event);
  // What happens far back in a long queue lets nothing start.
  if ("id" in event && event.id > lastInSight && lastInSight > 0 && event.type !== "abandoned") return turn.effects;
  lane.wakeAt = Infinity;
  if (lane.awaited) advance(turn);
  return turn.effects;
}
