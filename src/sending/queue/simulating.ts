// Reads the account and simulates calls, side by side and ahead of their turn.
import { type Call, isSidelined, isSigning, isWaiting, moveTo, numberOf, type Simulating } from "./call.js";
import type { EventOf, Failure, SimulationResult } from "./events.js";
import { abandon, rejectUnsent, settle } from "./outcomes.js";
import { frontOf, hasCome, MAX_SIMULATIONS, noteAccount, noteFailure, noteSuccess, type Step } from "./state.js";

/** How often a simulation may meet a sequence number or a clock that has moved on. */
const MAX_OUTDATED = 16;
const OUTDATED_PAUSE_MS = 100;
/** How often a call's requests may fail, on a node that answers others, before the fault is taken to be its own. */
const MAX_FAILURES = 3;

const needsSimulation = (call: Call): boolean => isWaiting(call) && !!call.isSimulated && !call.state.simulation;

export function startSimulations(step: Step): void {
  const { queue, effects } = step;
  const { activity, kind } = queue;
  const front = frontOf(queue).filter((call) => !isSidelined(call));
  const next = front.find(isWaiting);
  if (!next || !hasCome(step, activity.preparing.retryAt)) return;

  // A simulation fails on a wrong sequence number, so one that succeeds saves a read of the account.
  const willProveNumber = needsSimulation(next) && !next.isExclusive;
  const isAboutToSign = next === front[0] && !willProveNumber;
  if (activity.trust === "none" || (activity.trust === "remembered" && isAboutToSign)) {
    if (!queue.isReadingAccount) effects.push({ type: "readAccount" });
    queue.isReadingAccount = true;
    return;
  }

  // While a transaction is on its way, the account's number may move before a simulation arrives.
  const isMoving = front.some((call) => numberOf(call) !== undefined);
  let running = front.filter(({ state }) => state.name === "simulating").length;
  for (const call of front) {
    const isFirst = call === front[0];
    if (running >= activity.simulationLimit || (call.isExclusive && !isFirst)) break;
    const isAhead = kind === "ordered" && isMoving && !isFirst;
    if (needsSimulation(call) && !(isAhead && activity.cannotLookAhead)) {
      running++;
      moveTo(call, { name: "simulating", basis: { isAhead, commits: queue.commits, spentSince: new Map() } });
      effects.push({ type: "simulate", id: call.id, number: queue.account?.number ?? 0n, isAhead, isFirst });
    }
    if (call.isExclusive) break;
  }
}

export function onAccountRead(step: Step, event: EventOf<"accountRead" | "accountUnread">): void {
  const { queue, now } = step;
  queue.isReadingAccount = false;
  if (event.type === "accountRead") {
    queue.activity.trust = "fresh";
    queue.activity.preparing.hasWorked = true;
    noteAccount(queue, event.account);
  } else if (event.failure.kind === "final") rejectUnsent(step, event.failure.error);
  else noteFailure(queue.activity.preparing, event.failure, now);
}

/** A simulation has met a sequence number or a clock that has moved on. */
function onOutdated({ queue, now }: Step, { setbacks }: Call, commitsBefore: number): void {
  const [first] = queue.calls;
  const isMovedByOwnCalls = commitsBefore !== queue.commits || (first && numberOf(first) !== undefined);
  if (isMovedByOwnCalls) return;
  queue.activity.trust = "none";
  if (setbacks.outdated > 1) queue.activity.preparing.retryAt = now + OUTDATED_PAUSE_MS * setbacks.outdated;
}

export function onSimulated(step: Step, call: Call<Simulating>, result: SimulationResult): void {
  const { activity } = step.queue;
  const { basis } = call.state;
  moveTo(call, { name: "waiting" });
  noteSuccess(activity.preparing);
  activity.simulationLimit = Math.min(activity.simulationLimit + 1, MAX_SIMULATIONS);
  if (result.type === "unsupported") {
    activity.cannotLookAhead = true;
  } else if (result.type === "failure" && result.isOutdated && ++call.setbacks.outdated <= MAX_OUTDATED) {
    onOutdated(step, call, basis.commits);
  } else {
    const provesNumber = result.type === "estimate" && !basis.isAhead;
    if (provesNumber && activity.trust === "remembered") activity.trust = "fresh";
    call.setbacks.outdated = 0;
    moveTo(call, { name: "waiting", simulation: { result, basis } });
  }
}

/** A request for one call has failed. The fault may be the call's own, or the node's. */
export function onFailed(step: Step, call: Call, failure: Failure): void {
  const { activity } = step.queue;
  if (failure.kind === "final") {
    settle(step, call, { type: "error", error: failure.error });
    return;
  }
  moveTo(call, { name: "waiting", simulation: isSigning(call) ? call.state.simulation : undefined });
  noteFailure(activity.preparing, failure, step.now);
  if (failure.kind === "rateLimited") {
    activity.simulationLimit = Math.ceil(activity.simulationLimit / 2);
    return;
  }
  // The account is read first, so that an outage counts against the node and not against each call.
  activity.trust = "none";
  if (++call.setbacks.failed < MAX_FAILURES) return;
  abandon(step, call, failure.error);
  activity.preparing.failures = 0;
}
