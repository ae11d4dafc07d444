// Joins a queue to the world: it turns the queue's effects into tasks for a scheduler, and their results into events.
import type { Connection } from "../api/connection.js";
import type { Address } from "../bcs/address.js";
import { AptosError } from "../errors.js";
import { createScheduler, type Plan, type Task } from "../internal/scheduler/scheduler.js";
import { abortable } from "../internal/timers.js";
import { outcomeOf } from "../transactions/outcome.js";
import { fillerFor, type Job, SIGN_TIMEOUT_MS, secondsToSign } from "./job.js";
import type { End, Event, SignedElsewhere, Work } from "./queue/events.js";
import { createQueue, LOOK_AHEAD, type QueueKind } from "./queue/state.js";
import { step } from "./queue/step.js";
import { runningOf } from "./running.js";
import type { SigningWork } from "./signing-work.js";
import { announce, type StageListener, stagesIn } from "./stages.js";
import { eventOfError, perform } from "./work.js";

/** Requests have shorter timeouts of their own. To prepare, a journal may have to see an earlier transaction through. */
const WORK: Record<Work["type"], Pick<Task<Event>, "kind" | "timeoutMs">> = {
  prepare: { kind: "local", timeoutMs: 600_000 },
  readAccount: { kind: "read", timeoutMs: 120_000 },
  simulate: { kind: "read", timeoutMs: 120_000 },
  sign: { kind: "local", timeoutMs: SIGN_TIMEOUT_MS },
  record: { kind: "local", timeoutMs: 60_000 },
  submit: { kind: "write", timeoutMs: 60_000 },
  poll: { kind: "read", timeoutMs: 120_000 },
  search: { kind: "read", timeoutMs: 120_000 },
};

export interface Driver {
  /** Gives a call its place in the queue at once, and resolves with how it ended. */
  run(job: Job, signed?: SignedElsewhere): Promise<End>;
  /** Resolves once the calls that it has now have ended. */
  drained(): Promise<unknown>;
  isIdle(): boolean;
}

function idsOf(work: Work): number[] {
  if (work.type === "readAccount") return [];
  if (work.type === "submit") return work.submissions.map(({ id }) => id);
  return work.type === "poll" ? work.lookups.map(({ id }) => id) : [work.id];
}

function eventOfLoss(work: Work): Event {
  const error = new AptosError("aborted", "The call on whose behalf this ran has ended");
  return eventOfError(work, error, work.type === "prepare" || work.type === "record");
}

function eventOfTimeout(work: Work, timeoutMs: number): Event {
  const silence = `gave no answer within ${timeoutMs / 1000} s`;
  if (work.type === "record") return eventOfError(work, new AptosError("journal_error", `The journal ${silence}`));
  const error = new AptosError("timeout", `${work.type === "sign" ? "A signer" : "The node"} ${silence}`);
  const hasSentNothing = work.type === "prepare" || work.type === "simulate" || work.type === "sign";
  return eventOfError(work, hasSentNothing ? outcomeOf("rejected", error) : error);
}

/** Without `signing`, the queue takes only transactions that were signed elsewhere. */
export function createDriver(connection: Connection, sender: Address, kind: QueueKind, signing?: SigningWork): Driver {
  const queue = createQueue(kind);
  /** The jobs of the calls in the queue, also of those whose callers have left. */
  const jobs = new Map<number, Job>();
  const listeners = new Map<number, StageListener>();
  const running = runningOf(connection);

  function taskOf(work: Work): Task<Event> {
    const blocked = work.type === "prepare" && work.fillerFor ? jobs.get(work.fillerFor) : undefined;
    if (blocked && "id" in work) jobs.set(work.id, fillerFor(blocked, connection));
    const serves = idsOf(work);
    const job = jobs.get(serves.at(-1) ?? 0);
    const timeoutMs = WORK[work.type].timeoutMs + ("id" in work && job ? secondsToSign(job) * 1000 : 0);
    return {
      kind: WORK[work.type].kind,
      serves,
      isPinned: "id" in work,
      timeoutMs,
      isNeeded: () => !("id" in work) || queue.byId.has(work.id),
      run: (signal) => perform({ connection, sender, job, signal, signing }, work),
      eventOfTimeout: () => eventOfTimeout(work, timeoutMs),
      eventOfLoss: () => eventOfLoss(work),
    };
  }

  function handle(event: Event & { job?: Job }, now: number): Plan<Event, End> {
    if (event.type === "entered" && event.job) {
      running.queues.add(scheduler.dispatch);
      jobs.set(event.id, event.job);
      const { onStage, watcher } = event.job;
      if (onStage || watcher) listeners.set(event.id, { onStage, watcher });
    }
    const proof = event.type === "signed" ? queue.byId.get(event.id)?.lastProof : undefined;
    const effects = step(queue, event, now);
    if (listeners.size)
      for (const reached of stagesIn(event, effects, proof)) announce(listeners.get(reached.id), reached);
    const ended: { id: number; result: End }[] = [];
    const tasks: Task<Event>[] = [];
    for (const effect of effects) {
      if (effect.type !== "settle") {
        tasks.push(taskOf(effect));
        continue;
      }
      // This comes before the tasks start, so that none of them joins a read from before the commit.
      if (effect.end.type === "committed") connection.noteReceipt(effect.end.receipt);
      listeners.delete(effect.id);
      ended.push({ id: effect.id, result: effect.end });
    }
    // Sweeping only when half of the jobs are stale keeps each step quick.
    if (jobs.size > 2 * queue.byId.size) {
      for (const id of jobs.keys()) if (!queue.byId.has(id)) jobs.delete(id);
    }
    if (!queue.awaited) running.queues.delete(scheduler.dispatch);
    return { ended, tasks };
  }

  const scheduler = createScheduler<Event, End>({
    handle,
    tickAt: () => queue.wakeAt,
    activeCount: LOOK_AHEAD,
    events: {
      tick: { type: "tick" },
      resumed: { type: "resumed" },
      gone: (id) => ({ type: "abandoned", id, cause: "the request that made it has ended" }),
    },
  });

  return {
    isIdle: scheduler.isIdle,
    drained: () => Promise.allSettled(scheduler.waiting()),
    run(job, signed) {
      const { traits, signal, recall } = job;
      let id = 0;
      const ended = scheduler.enter((given) => {
        id = given;
        return { type: "entered", id, traits, signed, job };
      });
      // A `send` that finds its key open after the deadline of `drain` must not hold the process up.
      if (signing && signed && running.draining?.isOver) scheduler.dispatch(running.draining);
      function watchSignals(): void {
        abortable(ended, signal).catch((cause) => scheduler.dispatch({ type: "abandoned", id, cause }));
        abortable(ended, recall).catch(() => scheduler.dispatch({ type: "recalled", id, cause: recall?.reason }));
      }
      // A signal counts only once the call is prepared, since its journal may know of an earlier transaction.
      if (signal || recall) Promise.resolve(job.ready).then(watchSignals, () => {});
      return ended;
    },
  };
}
