// Runs a lane's effects side by side, each under a deadline and on behalf of a caller that still waits.
//
// In a Cloudflare Worker, a request's timers and fetches die with it, and one request may not touch another's. So there
// is no loop of the lane's own: each caller runs the work that is handed to it, and keeps a timer until its call ends.
import type { Connection } from "../api/connection.js";
import { abortable } from "../api/timing.js";
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { AptosError } from "../errors.js";
import { outcomeOf } from "../transactions/outcome.js";
import { fillerFor, type Job, type SendStage } from "./job.js";
import type { Attempt } from "./pending.js";
import { createLane, type LaneKind } from "./queue/lane.js";
import type { End, Event, Work } from "./queue/messages.js";
import { step } from "./queue/step.js";
import { eventOfError, perform } from "./work.js";

const HEARTBEAT_MS = 2000;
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

interface Task {
  readonly work: Work;
  readonly job: Job;
  readonly limitMs: number;
  readonly handedAt: number;
  /** Present once it has begun. */
  controller?: AbortController;
}

interface Caller {
  readonly id: number;
  readonly tasks: Set<Task>;
  end?: End;
  stage?: SendStage;
  /** When its timer fires next. */
  dueAt: number;
  wake?: () => void;
}

export interface Driver {
  /** Gives a call its place at once, and says how it ended. With `attempt`, the call was signed elsewhere. */
  run(job: Job, attempt?: Attempt): Promise<End>;
  isIdle(): boolean;
}

function idsOf(work: Work): number[] {
  if (work.type === "readAccount") return [];
  if (work.type === "submit") return work.submissions.map(({ id }) => id);
  return work.type === "survey" ? work.inquiries.map(({ id }) => id) : [work.id];
}

function deadlineError({ work, limitMs }: Task): AptosError {
  const seconds = limitMs / 1000;
  if (work.type === "record") return new AptosError("journal_error", `The journal gave no answer within ${seconds} s`);
  const error = new AptosError(
    "timeout",
    `${work.type === "sign" ? "A signer" : "The node"} gave no answer within ${seconds} s`,
  );
  return "id" in work ? outcomeOf("rejected", error) : error;
}

export function createDriver(connection: Connection, sender: Address, kind: LaneKind): Driver {
  const lane = createLane(kind);
  const callers = new Map<number, Caller>();
  /** The jobs of the calls in the lane, also of those whose callers have left. */
  const jobs = new Map<number, Job>();
  let lastId = 0;
  let sweptAt = 0;

  /** The oldest caller also wakes the lane. */
  const timekeeper = (): Caller | undefined => callers.values().next().value;

  function hand(work: Work, now: number): void {
    if (work.type === "simulate") announce(work.id, "simulating");
    if (work.type === "sign") announce(work.id, "signing");
    if (work.type === "submit")
      for (const { id, attempt } of work.submissions) announce(id, "submitting", attempt.hash);
    const ids = idsOf(work);
    // The last of its calls is the last to end.
    const host = ids.reduce((last, id) => callers.get(id) ?? last, callers.get(lastId) ?? timekeeper());
    if (work.type === "prepare" && work.fillerFor)
      jobs.set(work.id, fillerFor(jobs.get(work.fillerFor) as Job, connection));
    const job = jobs.get(ids.at(-1) as number) as Job;
    const seconds = "id" in work ? job.signers.reduce((sum, { secondsToSign = 0 }) => sum + secondsToSign, 0) : 0;
    const task = { work, job, limitMs: DEADLINES_MS[work.type] + seconds * 1000, handedAt: now };
    if (!host) queueMicrotask(() => dispatch(lost(task)));
    host?.tasks.add(task);
    host?.wake?.();
  }

  function announce(id: number, stage: SendStage, hash?: Hex): void {
    const caller = callers.get(id);
    const onStage = jobs.get(id)?.onStage;
    // The same bytes may be submitted many times.
    if (!caller || !onStage || caller.stage === stage || (caller.stage === "submitted" && stage === "submitting"))
      return;
    caller.stage = stage;
    // Whatever a listener does, it must not disturb a payment.
    Promise.resolve()
      .then(() => onStage(stage, hash))
      .catch(() => {});
  }

  function lost({ work }: Task): Event {
    const error = new AptosError("aborted", "The call on whose behalf this ran has ended");
    return eventOfError(work, error, work.type === "prepare" || work.type === "record");
  }

  function dispatch(event: Event): void {
    const now = performance.now();
    const effects = step(lane, event, now);
    for (const { id, attempt, answer } of event.type === "answered" ? event.answers : []) {
      if (answer.type === "accepted") announce(id, "submitted", answer.hint ?? attempt.hash);
    }
    const leaving: Caller[] = [];
    for (const effect of effects) {
      if (effect.type !== "settle") continue;
      const caller = callers.get(effect.id) as Caller;
      callers.delete(effect.id);
      caller.end = effect.end;
      caller.wake?.();
      leaving.push(caller);
    }
    for (const effect of effects) if (effect.type !== "settle") hand(effect, now);
    if (jobs.size > 2 * lane.byId.size) for (const id of jobs.keys()) if (!lane.byId.has(id)) jobs.delete(id);
    const keeper = timekeeper();
    if (keeper && lane.wakeAt < keeper.dueAt) keeper.wake?.();
    for (const { tasks } of leaving) for (const task of tasks) dispatch(lost(task));
  }

  /** A caller whose timer was already overdue at the last sweep belongs to a request that has been cancelled. */
  function sweep(now: number): void {
    if (now < sweptAt + HEARTBEAT_MS / 2) return;
    const gone = [...callers.values()].filter(({ dueAt }) => dueAt + HEARTBEAT_MS / 2 < sweptAt);
    sweptAt = now;
    for (const { id } of gone) dispatch({ type: "abandoned", id, cause: "the request that made it has ended" });
  }

  function tend(caller: Caller, task: Task, now: number): void {
    function finish(event: Event): void {
      if (!caller.end && caller.tasks.delete(task)) dispatch(event);
    }
    if (!task.controller) {
      task.controller = new AbortController();
      void perform({ connection, sender, job: task.job, signal: task.controller.signal }, task.work).then(finish);
    } else if (now >= task.handedAt + task.limitMs) {
      task.controller.abort();
      finish(eventOfError(task.work, deadlineError(task)));
    }
  }

  /** Says whether the caller's timer has fired, as opposed to its being woken. */
  async function rest(caller: Caller, now: number): Promise<boolean> {
    caller.dueAt = Math.min(now + HEARTBEAT_MS, caller === timekeeper() ? lane.wakeAt : Infinity);
    let timer: ReturnType<typeof setTimeout> | undefined;
    const hasFired = await new Promise<boolean>((resolve) => {
      timer = setTimeout(() => resolve(true), Math.ceil(caller.dueAt - now));
      caller.wake = () => resolve(false);
    });
    clearTimeout(timer);
    return hasFired;
  }

  async function attend(caller: Caller): Promise<End> {
    while (!caller.end) {
      for (const task of caller.tasks) if (!caller.end) tend(caller, task, performance.now());
      if (caller.end || !(await rest(caller, performance.now()))) continue;
      const now = performance.now();
      caller.dueAt = now;
      sweep(now);
      if (now >= lane.wakeAt) dispatch({ type: "tick" });
    }
    for (const { controller } of caller.tasks) controller?.abort();
    return caller.end;
  }

  return {
    isIdle: () => !callers.size,
    run(job, attempt) {
      const id = ++lastId;
      const caller: Caller = { id, tasks: new Set(), dueAt: performance.now() };
      callers.set(id, caller);
      jobs.set(id, job);
      dispatch({ type: "entered", id, traits: job.traits, attempt });
      const ended = attend(caller);
      // An abort counts only once the call is prepared, since its journal may know of an earlier transaction.
      const watch = () => abortable(ended, job.signal).catch((cause) => dispatch({ type: "abandoned", id, cause }));
      if (job.signal) Promise.resolve(job.ready).then(watch, () => {});
      return ended;
    },
  };
}
