// The queue as a state machine: an event goes in, and effects come out. Nothing in this folder reads a clock, waits or
// makes a request, and nothing outside it changes a queue.
import { type Call, isSearching, isSigned, isSigning, isSimulating, moveTo } from "./call.js";
import type { Effect, Event, EventOf } from "./events.js";
import { abandon, endOverdue, onDraining, recall } from "./outcomes.js";
import { onPolled, onSearched, startPoll } from "./polling.js";
import { onSigned, onSignerFailed } from "./signer-pace.js";
import { startSigning } from "./signing.js";
import { onAccountRead, onFailed, onSimulated, startSimulations } from "./simulating.js";
import { addCall, LOOK_AHEAD, type Queue, type Step, startActivity, track } from "./state.js";
import { onAnswered, startSubmissions } from "./submitting.js";

/** In a hidden browser tab, timers fire once a minute, so every wake looks like the end of a sleep. */
const MAX_RESTARTS = 3;

function onEntered({ queue, now, effects }: Step, { id, traits, signed }: EventOf<"entered">): void {
  if (!queue.awaited) queue.activity = startActivity(queue.kind, queue.account, now);
  const call = addCall(queue, id, traits, queue.calls.length);
  if (!signed) {
    effects.push({ type: "prepare", id });
  } else if ("attempt" in signed) {
    const { attempt, exposure } = signed;
    const name = exposure === "unsent" ? "due" : "submitted";
    const number = attempt.sequenceNumber ?? 0n;
    moveTo(call, { name, number, simulation: undefined, tracked: track(attempt, exposure, now) });
  } else {
    moveTo(call, { name: "searching", hash: signed.hash, inconclusivePolls: 0 });
  }
}

/** Time in which the process could not run is no failure of the node's, so the timeouts start again. */
function onResumed({ queue: { activity, calls }, now }: Step): void {
  const hasOwnTimeout = calls[0]?.timeoutMs !== undefined;
  if (hasOwnTimeout || ++activity.restarts > MAX_RESTARTS) return;
  for (const period of [activity, activity.preparing, activity.submitting]) period.since = now;
}

function applyToCall(step: Step, call: Call, event: Event): void {
  if (event.type === "abandoned" && call.isAwaited) abandon(step, call, event.cause);
  else if (event.type === "recalled" && call.isAwaited) recall(step, call, event.cause);
  else if (event.type === "prepared") moveTo(call, { name: "waiting" });
  else if (event.type === "simulated" && isSimulating(call)) onSimulated(step, call, event.result);
  else if (event.type === "signed" && isSigning(call)) onSigned(step, call, event.attempt);
  else if (event.type === "recorded" && isSigned(call)) call.state.name = "due";
  else if (event.type === "searched" && isSearching(call)) onSearched(step, call, event);
  else if (event.type === "failed" && event.failure.kind !== "signer") onFailed(step, call, event.failure);
  else if (event.type === "failed" && isSigning(call)) onSignerFailed(step, call, event.failure);
}

function apply(step: Step, event: Event): void {
  if (event.type === "entered") onEntered(step, event);
  else if (event.type === "accountRead" || event.type === "accountUnread") onAccountRead(step, event);
  else if (event.type === "resumed") onResumed(step);
  else if (event.type === "draining") onDraining(step, event);
  else if (event.type === "answered") onAnswered(step, event);
  else if (event.type === "polled") onPolled(step, event);
  else if (event.type !== "tick") {
    // The call may have ended while its work was under way.
    const call = step.queue.byId.get(event.id);
    if (call) applyToCall(step, call, event);
  }
}

/** Starts all the work that can start now. */
function advance(step: Step): void {
  const { queue } = step;
  endOverdue(step);
  if (!queue.awaited) return;
  let line: Call[];
  let length: number;
  // When calls at the front are rejected, others come into sight, and no event may follow to start them.
  do {
    length = queue.calls.length;
    line = startSigning(step);
  } while (length > LOOK_AHEAD && queue.calls.length < length);
  if (!queue.awaited) return;
  startSubmissions(step, line);
  startSimulations(step);
  startPoll(step);
}

/** Changes the queue in place, so that a long one is never copied, and returns what is to be done. */
export function step(queue: Queue, event: Event, now: number): Effect[] {
  const current: Step = { queue, now, effects: [] };
  // A filler's id is negative, and says nothing of its place.
  const lastInSight = queue.calls[LOOK_AHEAD - 1]?.id ?? Infinity;
  const isFarBack = "id" in event && lastInSight > 0 && event.id > lastInSight;
  apply(current, event);
  if (isFarBack && event.type !== "abandoned") return current.effects;
  queue.wakeAt = Infinity;
  if (queue.awaited) advance(current);
  return current.effects;
}
