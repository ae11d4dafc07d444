// Runs work that several callers share. This folder is the only code that knows what Cloudflare Workers need.
//
// In a Worker, a request's timers and fetches die with it, one request may not touch another's, and a request that
// waits with no timer of its own is cancelled. So shared work has no loop of its own. Each task runs on behalf of a
// caller that still waits, each caller keeps a timer, and the tasks of a caller that has died go to another.
import { type Caller, Callers, wake } from "./callers.js";

/** If no timer has fired for this long, the process was stopped or the machine was asleep. */
const ASLEEP_MS = 30_000;

/** A piece of work. However it ends, it ends in one event. */
export interface Task<Event> {
  /**
   * - `read` changes nothing, so another caller can simply begin it again.
   * - `write` is a request that may have gone out, so its loss is reported.
   * - `local` cannot be aborted, and stays with a caller that is only slow.
   */
  readonly kind: "read" | "write" | "local";
  /** The ids of the callers that it serves. */
  readonly serves: readonly number[];
  /** It runs on its one caller even if that seems to have died, so that it does not go on for a call that has. */
  readonly isPinned: boolean;
  readonly timeoutMs: number;
  isNeeded(): boolean;
  /** Must not reject. */
  run(signal: AbortSignal | undefined): Promise<Event>;
  eventOfTimeout(): Event;
  eventOfLoss(): Event;
}

/** What the owner of a scheduler wants done after an event. */
export interface Plan<Event, Result> {
  /** The callers that have their result. */
  readonly ended: readonly { readonly id: number; readonly result: Result }[];
  readonly tasks: readonly Task<Event>[];
}

/** The state machine that a scheduler serves. */
export interface Owner<Event, Result> {
  handle(event: Event, now: number): Plan<Event, Result>;
  /** When it next wants `events.tick`. */
  tickAt(): number;
  readonly events: {
    readonly tick: Event;
    /** The process has been stopped for a while. */
    readonly resumed: Event;
    /** A caller has died without its result. */
    gone(id: number): Event;
  };
  /** How many of the oldest callers can have tasks. */
  readonly activeCount: number;
}

export interface Scheduler<Event, Result> {
  /** Adds a caller, whose first event is made from its id. Resolves with the result that the owner gives it. */
  enter(eventOf: (id: number) => Event): Promise<Result>;
  dispatch(event: Event): void;
  /** The results that callers are waiting for. */
  waiting(): Promise<Result>[];
  isIdle(): boolean;
}

interface Run<Event> {
  readonly task: Task<Event>;
  startedAt?: number;
  controller?: AbortController;
}

interface Host<Event, Result> extends Caller {
  readonly runs: Set<Run<Event>>;
  end?: { readonly result: Result };
  ended?: Promise<Result>;
}

export function createScheduler<Event, Result>(owner: Owner<Event, Result>): Scheduler<Event, Result> {
  type Waiting = Host<Event, Result>;
  const callers = new Callers<Waiting>(owner.activeCount);
  let awakeAt = 0;

  function assign(task: Task<Event>): void {
    if (!task.isNeeded()) return;
    const pinned = task.isPinned ? callers.byId.get(task.serves[0] ?? 0) : undefined;
    const host = pinned ?? callers.hostFor(task.serves);
    host?.runs.add({ task });
    if (host) wake(host);
    else dispatch(task.eventOfLoss());
  }

  function reassign({ task }: Run<Event>): void {
    if (task.kind === "read") assign(task);
    else dispatch(task.eventOfLoss());
  }

  /** Returns the time, and first tells the owner if the process has been asleep. */
  function readClock(): number {
    const now = performance.now();
    const hasSlept = now > awakeAt + ASLEEP_MS;
    awakeAt = now;
    if (hasSlept) dispatch(owner.events.resumed);
    return now;
  }

  function dispatch(event: Event): void {
    const { ended, tasks } = owner.handle(event, readClock());
    const orphans: Run<Event>[] = [];
    for (const { id, result } of ended) {
      const caller = callers.byId.get(id);
      if (!caller) continue;
      callers.byId.delete(id);
      caller.end = { result };
      orphans.push(...caller.runs);
      wake(caller);
    }
    tasks.forEach(assign);
    orphans.forEach(reassign);
    const oldest = callers.oldest();
    if (oldest && owner.tickAt() < oldest.dueAt) wake(oldest);
  }

  function onHeartbeat(): void {
    const now = readClock();
    const { overdue, gone } = callers.sweep();
    for (const { id } of gone) dispatch(owner.events.gone(id));
    for (const { runs } of overdue) {
      const requests = [...runs].filter(({ task }) => task.kind !== "local");
      for (const run of requests) if (runs.delete(run)) reassign(run);
    }
    if (now >= owner.tickAt()) dispatch(owner.events.tick);
  }

  /** Starts a task, or ends it if its time is up. */
  function advance(caller: Waiting, run: Run<Event>): void {
    const { task, startedAt } = run;
    const now = performance.now();
    function finish(event: Event): void {
      if (!caller.end && caller.runs.delete(run)) dispatch(event);
    }
    if (startedAt === undefined) {
      run.startedAt = now;
      if (task.kind !== "local") run.controller = new AbortController();
      void task.run(run.controller?.signal).then(finish);
    } else if (now >= startedAt + task.timeoutMs) {
      run.controller?.abort();
      finish(task.eventOfTimeout());
    }
  }

  async function serve(caller: Waiting): Promise<Result> {
    while (!caller.end) {
      for (const run of caller.runs) if (!caller.end) advance(caller, run);
      if (!caller.end && (await callers.sleep(caller, owner.tickAt()))) onHeartbeat();
    }
    for (const { controller } of caller.runs) controller?.abort();
    return caller.end.result;
  }

  return {
    dispatch,
    isIdle: () => !callers.byId.size,
    waiting: () => [...callers.byId.values()].flatMap(({ ended }) => ended ?? []),
    enter(eventOf) {
      const caller: Waiting = { id: callers.nextId(), runs: new Set(), dueAt: performance.now() };
      callers.byId.set(caller.id, caller);
      dispatch(eventOf(caller.id));
      caller.ended = serve(caller);
      return caller.ended;
    },
  };
}
