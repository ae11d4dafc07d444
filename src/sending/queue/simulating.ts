// Reads the account and simulates calls, side by side and ahead of their turn.
import { abandon, settle } from "./endings.js";
import {
  type Basis,
  type Call,
  hasCome,
  isSidelined,
  LOOK_AHEAD,
  MAX_SIMULATIONS,
  noteSuccess,
  noteTrouble,
  type Turn,
} from "./lane.js";
import { type Estimate, type Failure, NO_ORDERLESS } from "./messages.js";

/** How often a simulation may meet a number or a clock that has moved on. */
const MAX_OUTDATED = 16;
const OUTDATED_PAUSE_MS = 100;
/** How often a call's requests may fail, on a node that answers others, before the fault is taken to be its own. */
const MAX_FAILURES = 3;

export function startSimulations(turn: Turn): void {
  const { lane, effects } = turn;
  const { activity, kind } = lane;
  const front = lane.calls.slice(0, LOOK_AHEAD).filter((call) => !isSidelined(call));
  const next = front.find(({ state }) => state === "waiting");
  if (!next || !hasCome(turn, activity.preparing.retryAt)) return;

  const provesNumber = next.isSimulated && !next.estimate && !next.isExclusive;
  const needsRead =
    activity.trust === "none" || (activity.trust === "remembered" && next === front[0] && !provesNumber);
  if (needsRead && !lane.isReading) {
    lane.isReading = true;
    effects.push({ type: "readAccount" });
  }
  if (needsRead) return;

  // While a transaction is on its way, the account's number may move before a simulation arrives.
  const isMoving = front.some(({ number }) => number !== undefined);
  let running = front.filter(({ state }) => state === "simulating").length;
  for (const call of front) {
    const isFirst = call === front[0];
    if (running >= activity.simulationLimit || (call.isExclusive && !isFirst)) break;
    const isAhead = kind === "ordered" && isMoving && !isFirst;
    if (call.state === "waiting" && call.isSimulated && !call.estimate && !(isAhead && activity.cannotLookAhead)) {
      running++;
      call.state = "simulating";
      call.basis = { isAhead, commits: lane.commits, spent: lane.spent };
      effects.push({ type: "simulate", id: call.id, number: lane.account?.number ?? 0n, isAhead, isFirst });
    }
    if (call.isExclusive) break;
  }
}

export function onEstimated({ lane, now }: Turn, call: Call, estimate: Estimate): void {
  const { activity } = lane;
  const { isAhead, commits } = call.basis as Basis;
  call.state = "waiting";
  noteSuccess(activity.preparing);
  activity.simulationLimit = Math.min(activity.simulationLimit + 1, MAX_SIMULATIONS);
  if (isAhead && estimate.failure === NO_ORDERLESS) {
    activity.cannotLookAhead = true;
    return;
  }
  if (estimate.isOutdated && ++call.setbacks.outdated <= MAX_OUTDATED) {
    // The lane's own transactions may be what moved the number.
    if (commits !== lane.commits || lane.calls[0]?.number !== undefined) return;
    activity.trust = "none";
    if (call.setbacks.outdated > 1) activity.preparing.retryAt = now + OUTDATED_PAUSE_MS * call.setbacks.outdated;
    return;
  }
  if (!estimate.failure && !isAhead && activity.trust === "remembered") activity.trust = "fresh";
  call.setbacks.outdated = 0;
  call.estimate = estimate;
}

/** A request for one call has failed. The fault may be the call's own, or the node's. */
export function onFailed(turn: Turn, call: Call, failure: Failure): void {
  const { activity } = turn.lane;
  if (failure.kind === "final") {
    settle(turn, call, { error: failure.error });
    return;
  }
  call.state = "waiting";
  call.number = undefined;
  noteTrouble(activity.preparing, failure, turn.now);
  if (failure.kind === "limited") {
    activity.simulationLimit = Math.ceil(activity.simulationLimit / 2);
    return;
  }
  // The read comes first, so that an outage counts against the node and not against each call.
  activity.trust = "none";
  if (++call.setbacks.failed < MAX_FAILURES) return;
  abandon(turn, call, failure.error);
  activity.preparing.failures = 0;
}
