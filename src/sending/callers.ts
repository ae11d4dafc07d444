// The callers that wait on one lane.
//
// In a Cloudflare Worker, a request's timers and fetches die with it, and one request may not touch another's. So a lane
// has no loop of its own: each caller runs the work that is handed to it, and keeps a timer until its call ends.
import { LOOK_AHEAD } from "./queue/lane.js";

const HEARTBEAT_MS = 2000;
/** For callers far back in a long queue, whose timers would otherwise take all of the processor. */
const SLOW_HEARTBEAT_MS = 60_000;
const SWEEP_MS = 1000;

export interface Caller {
  readonly id: number;
  /** When it should next show that it is alive. */
  dueAt: number;
  /** Its timer is overdue, so it gets no work until that fires. */
  isAbsent?: boolean;
  /** It was woken to see whether it is still there, and has not stirred. */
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

  nextId(): number {
    return ++this.lastId;
  }

  /** The callers in the order made. A `Map` is slow to iterate once many of its first entries are gone. */
  private *inOrder(most: number): Generator<Waiting> {
    while (this.oldestId < this.lastId && !this.byId.has(this.oldestId)) this.oldestId++;
    for (let id = this.oldestId, left = Math.min(most, this.byId.size); left > 0 && id <= this.lastId; id++) {
      const caller = this.byId.get(id);
      if (!caller) continue;
      left--;
      yield caller;
    }
  }

  /** It wakes the lane, and does the work that is no call's own. */
  oldest(): Waiting | undefined {
    for (const caller of this.inOrder(Infinity)) if (!caller.isAbsent) return caller;
    return this.byId.get(this.oldestId);
  }

  /** Of the calls that some work is for, the last is the last to end. */
  hostFor(ids: number[]): Waiting | undefined {
    const present = ids.map((id) => this.byId.get(id)).filter((caller) => caller && !caller.isAbsent);
    return present.pop() ?? this.oldest();
  }

  /** Waits until the caller is woken or its timer fires, and says whether it was the timer. */
  async rest(caller: Waiting, laneWakesAt: number): Promise<boolean> {
    const now = performance.now();
    const heartbeat = caller.id > this.oldestId + LOOK_AHEAD ? SLOW_HEARTBEAT_MS : HEARTBEAT_MS;
    caller.dueAt = Math.min(now + heartbeat, caller === this.oldest() ? laneWakesAt : Infinity);
    let timer: ReturnType<typeof setTimeout> | undefined;
    const hasFired = await new Promise<boolean>((resolve) => {
      timer = setTimeout(() => resolve(true), Math.ceil(caller.dueAt - now));
      caller.onWake = () => resolve(false);
    });
    clearTimeout(timer);
    caller.isPinged = false;
    if (hasFired) Object.assign(caller, { isAbsent: false, dueAt: performance.now() });
    return hasFired;
  }

  /**
   * Finds the callers whose timers were already overdue at the last sweep. A busy process has those too, so they are only
   * woken. One that has not stirred since it was woken before belongs to a request that has ended.
   */
  sweep(): { absent: Waiting[]; gone: Waiting[] } {
    const now = performance.now();
    if (now < this.sweptAt + SWEEP_MS) return { absent: [], gone: [] };
    const front = [...this.inOrder(LOOK_AHEAD)];
    const gone = front.filter(({ isPinged }) => isPinged);
    const absent = front.filter(({ isPinged, dueAt }) => !isPinged && dueAt + SWEEP_MS < this.sweptAt);
    this.sweptAt = now;
    for (const caller of absent) wake(Object.assign(caller, { isAbsent: true, isPinged: true }));
    return { absent, gone };
  }
}
