// Runs a lane's effects side by side, each under a deadline and on behalf of a caller that still waits.
import type { Connection } from "../api/connection.js";
import type { Address } from "../bcs/address.js";
import { AptosError } from "../errors.js";
import { abortable } from "../internal/timers.js";
import { outcomeOf } from "../transactions/outcome.js";
import { type Caller, Callers, wake } from "./callers.js";
import { fillerFor, type Job } from "./job.js";
import type { Attempt } from "./pending.js";
import { createLane, type LaneKind } from "./queue/lane.js";
import type { End, Event, Work } from "./queue/messages.js";
import { step } from "./queue/step.js";
import { announce, type Listener, stagesIn } from "./stages.js";
import { eventOfError, perform } from "./work.js";

/** Requests have shorter timeouts of their own. A journal may first have to see an earlier transaction through. */
const DEADLINES_MS: Record<Work["type"], number> = {
  prepare: 600_000,
  readAccount: 120_000,
  simulate: 120_000,
  sign: 60_000,
  record: 60_000,
  submit: 60_000,
  survey: 120_000,
};
/** If no timer has fired for this long, the process was stopped or the machine was asleep. */
const ASLEEP_MS = 30_000;

interface Task {
  readonly work: Work;
  readonly job: Job;
  readonly limitMs: number;
  /** Present once it has begun. */
  startedAt?: number;
  controller?: AbortController;
}

interface Waiting extends Caller, Listener {
  readonly tasks: Set<Task>;
  end?: End;
  ended?: Promise<End>;
}

export interface Driver {
  /** Gives a call its place at once, and says how it ended. With `attempt`, the call was signed elsewhere. */
  run(job: Job, attempt?: Attempt): Promise<End>;
  /** Settles once the calls that it has now have ended. */
  drained(): Promise<unknown>;
  isIdle(): boolean;
}

function idsOf(work: Work): number[] {
  if (work.type === "readAccount") return [];
  if (work.type === "submit") return work.submissions.map(({ id }) => id);
  return work.type === "survey" ? work.inquiries.map(({ id }) => id) : [work.id];
}

/** Work that changes nothing, so another caller can simply begin it again. */
const onlyReads = ({ type }: Work): boolean => type === "readAccount" || type === "simulate" || type === "survey";

function eventOfLoss(work: Work): Event {
  const error = new AptosError("aborted", "The call on whose behalf this ran has ended");
  return eventOfError(work, error, work.type === "prepare" || work.type === "record");
}

function eventOfDeadline({ work, limitMs }: Task): Event {
  const silence = `gave no answer within ${limitMs / 1000} s`;
  if (work.type === "record") return eventOfError(work, new AptosError("journal_error", `The journal ${silence}`));
  const error = new AptosError("timeout", `${work.type === "sign" ? "A signer" : "The node"} ${silence}`);
  return eventOfError(work, "id" in work ? outcomeOf("rejected", error) : error);
}

export function createDriver(connection: Connection, sender: Address, kind: LaneKind): Driver {
  const lane = createLane(kind);
  const callers = new Callers<Waiting>();
  /** The jobs of the calls in the lane, also of those whose callers have left. */
  const jobs = new Map<number, Job>();
  let awakeAt = 0;

  function hand(work: Work): void {
    if ("id" in work && !lane.byId.has(work.id)) return;
    if (work.type === "prepare" && work.fillerFor) {
      jobs.set(work.id, fillerFor(jobs.get(work.fillerFor) as Job, connection));
    }
    const ids = idsOf(work);
    const job = jobs.get(ids[ids.length - 1] as number) as Job;
    const seconds = "id" in work ? job.signers.reduce((sum, { secondsToSign = 0 }) => sum + secondsToSign, 0) : 0;
    // Nobody else takes a call towards its signature, so that one whose request has ended is dropped.
    const host = ("id" in work && callers.byId.get(work.id)) || callers.hostFor(ids);
    host?.tasks.add({ work, job, limitMs: DEADLINES_MS[work.type] + seconds * 1000 });
    if (host) wake(host);
    else dispatch(eventOfLoss(work));
  }

  /** Work whose host can no longer be counted on. A submission may have gone out, so the lane must hear of it. */
  function takeOver({ work }: Task): void {
    if (onlyReads(work)) hand(work);
    else dispatch(eventOfLoss(work));
  }

  /** Time in which nothing could run is not the node's failure. */
  function noteAwake(): number {
    const now = performance.now();
    if (now > awakeAt + ASLEEP_MS) {
      awakeAt = now;
      dispatch({ type: "resumed" });
    }
    awakeAt = now;
    return now;
  }

  function dispatch(event: Event): void {
    const effects = step(lane, event, noteAwake());
    for (const reached of stagesIn(event, effects)) announce(callers.byId.get(reached.id), reached);
    const orphans: Task[] = [];
    for (const effect of effects) {
      const caller = effect.type === "settle" && callers.byId.get(effect.id);
      if (!caller) continue;
      callers.byId.delete(caller.id);
      caller.end = effect.end;
      orphans.push(...caller.tasks);
      wake(caller);
    }
    for (const effect of effects) if (effect.type !== "settle") hand(effect);
    orphans.forEach(takeOver);
    for (const id of jobs.size > 2 * lane.byId.size ? jobs.keys() : []) {
      if (!lane.byId.has(id) && !callers.byId.has(id)) jobs.delete(id);
    }
    const oldest = callers.oldest();
    if (oldest && lane.wakeAt < oldest.dueAt) wake(oldest);
  }

  function onHeartbeat(): void {
    const now = noteAwake();
    const { absent, gone } = callers.sweep();
    for (const { id } of gone) dispatch({ type: "abandoned", id, cause: "the request that made it has ended" });
    for (const { tasks } of absent) {
      const requests = [...tasks].filter(({ work }) => onlyReads(work) || work.type === "submit");
      for (const task of requests) if (tasks.delete(task)) takeOver(task);
    }
    if (now >= lane.wakeAt) dispatch({ type: "tick" });
  }

  function tend(caller: Waiting, task: Task): void {
    const now = performance.now();
    function finish(event: Event): void {
      if (!caller.end && caller.tasks.delete(task)) dispatch(event);
    }
    if (task.startedAt === undefined) {
      task.startedAt = now;
      if (onlyReads(task.work) || task.work.type === "submit") task.controller = new AbortController();
      void perform({ connection, sender, job: task.job, signal: task.controller?.signal }, task.work).then(finish);
    } else if (now >= task.startedAt + task.limitMs) {
      task.controller?.abort();
      finish(eventOfDeadline(task));
    }
  }

  async function attend(caller: Waiting): Promise<End> {
    while (!caller.end) {
      for (const task of caller.tasks) if (!caller.end) tend(caller, task);
      if (!caller.end && (await callers.rest(caller, lane.wakeAt))) onHeartbeat();
    }
    for (const { controller } of caller.tasks) controller?.abort();
    return caller.end;
  }

  return {
    isIdle: () => !callers.byId.size,
    drained: () => Promise.allSettled([...callers.byId.values()].map(({ ended }) => ended)),
    run(job, attempt) {
      const id = callers.nextId();
      const caller: Waiting = { id, tasks: new Set(), dueAt: performance.now(), onStage: job.onStage };
      callers.byId.set(id, caller);
      jobs.set(id, job);
      dispatch({ type: "entered", id, traits: job.traits, attempt });
      const ended = attend(caller);
      caller.ended = ended;
      // An abort counts only once the call is prepared, since its journal may know of an earlier transaction.
      const watch = () => abortable(ended, job.signal).catch((cause) => dispatch({ type: "abandoned", id, cause }));
      if (job.signal) Promise.resolve(job.ready).then(watch, () => {});
      return ended;
    },
  };
}
