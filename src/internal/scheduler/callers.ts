// The callers that wait on one scheduler, and the timers by which each shows that it is alive.

const HEARTBEAT_MS = 2000;
/** For callers far back in a long line, whose timers would otherwise take all of the processor. */
const SLOW_HEARTBEAT_MS = 60_000;
const SWEEP_MS = 1000;

export interface Caller {
  readonly id: number;
  /** When it should next show that it is alive. */
  dueAt: number;
  /** Its timer is overdue, so it gets no tasks until that fires. */
  isOverdue?: boolean;
  /** It was woken to see whether it is alive, and has not run since. */
  isPinged?: boolean;
  onWake?: () => void;
}

export function wake(caller: Caller): void {
  caller.dueAt = Math.min(caller.dueAt, performance.now());
  caller.onWake?.();
}

export class Callers<Waiting extends Caller> {
  readonly byId = new Map<number, Waiting>();
  private lastId = 0;
  private oldestId = 1;
  private sweptAt = 0;

  /** Only the oldest `activeCount` callers can have tasks, and so need a quick heartbeat. */
  constructor(private readonly activeCount: number) {}

  nextId(): number {
    return ++this.lastId;
  }

  /** The callers from the oldest on. A `Map` is slow to iterate once many of its first entries are gone. */
  private *inOrder(most: number): Generator<Waiting> {
    while (this.oldestId < this.lastId && !this.byId.has(this.oldestId)) this.oldestId++;
    for (let id = this.oldestId, left = Math.min(most, this.byId.size); left > 0 && id <= this.lastId; id++) {
      const caller = this.byId.get(id);
      if (!caller) continue;
      left--;
      yield caller;
    }
  }

  /** The oldest caller that seems to be alive. It keeps the timer for the next tick, and runs the tasks that serve all. */
  oldest(): Waiting | undefined {
    for (const caller of this.inOrder(Infinity)) if (!caller.isOverdue) return caller;
    return this.byId.get(this.oldestId);
  }

  /**
   * Picks the caller that runs a task for these callers. A task is cut off when its caller ends, and calls end in order,
   * so the newest is the best choice.
   */
  hostFor(ids: readonly number[]): Waiting | undefined {
    const alive = ids.map((id) => this.byId.get(id)).filter((caller) => caller && !caller.isOverdue);
    return alive.pop() ?? this.oldest();
  }

  /** Waits until the caller is woken or its timer fires, and returns whether it was the timer. */
  async sleep(caller: Waiting, tickAt: number): Promise<boolean> {
    const now = performance.now();
    const heartbeatMs = caller.id > this.oldestId + this.activeCount ? SLOW_HEARTBEAT_MS : HEARTBEAT_MS;
    caller.dueAt = Math.min(now + heartbeatMs, caller === this.oldest() ? tickAt : Infinity);
    let timer: ReturnType<typeof setTimeout> | undefined;
    const hasFired = await new Promise<boolean>((resolve) => {
      timer = setTimeout(() => resolve(true), Math.ceil(caller.dueAt - now));
      caller.onWake = () => resolve(false);
    });
    clearTimeout(timer);
    caller.isPinged = false;
    if (hasFired) {
      caller.isOverdue = false;
      caller.dueAt = performance.now();
    }
    return hasFired;
  }

  /**
   * Finds the callers whose timers were already overdue at the last sweep. A busy process has those too, so they are
   * only pinged. One that has not run since its ping is gone: its request has ended.
   */
  sweep(): { overdue: Waiting[]; gone: Waiting[] } {
    const now = performance.now();
    if (now < this.sweptAt + SWEEP_MS) return { overdue: [], gone: [] };
    const active = [...this.inOrder(this.activeCount)];
    const gone = active.filter(({ isPinged }) => isPinged);
    const overdue = active.filter(({ isPinged, dueAt }) => !isPinged && dueAt + SWEEP_MS < this.sweptAt);
    this.sweptAt = now;
    for (const caller of overdue) {
      caller.isOverdue = true;
      caller.isPinged = true;
      wake(caller);
    }
    return { overdue, gone };
  }
}
