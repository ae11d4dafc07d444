// The calls that one client has under way, so that `drain` can stop them and wait for them.
import type { Connection } from "../api/connection.js";
import { type AptosError, hasCode } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { outcomeOf } from "../transactions/outcome.js";
import { type RunningCall, reportCall } from "./call-events.js";
import type { EventOf } from "./queue/events.js";
import type { StageWatcher } from "./stages.js";

export interface Running {
  readonly calls: Set<RunningCall>;
  /** Passes an event to each queue that has a caller. */
  readonly queues: Set<(event: EventOf<"draining">) => void>;
  /** It is set for good once `drain` has been called. */
  draining?: EventOf<"draining"> & { cause: AptosError };
  /** Is told how each call ends, once `drain` has been called. */
  onEnd?: ((call: RunningCall, result: PromiseSettledResult<unknown>) => void) | undefined;
}

/** The state is kept on the connection, so that `drain` also finds it from another copy of the package. */
const RUNNING: unique symbol = Symbol.for("aptos-sdk.running");

export function runningOf(connection: Connection & { readonly [RUNNING]?: Running }): Running {
  const known = connection[RUNNING];
  if (known) return known;
  const value: Running = { calls: new Set(), queues: new Set() };
  Object.defineProperty(connection, RUNNING, { value });
  return value;
}

/**
 * Lists a call as running until `run` has settled, and reports it to the client's hook. `run` starts at once, so calls
 * keep their order. It should put `watcher` in the call's jobs.
 */
export async function trackCall<Result>(
  connection: Connection,
  call: RunningCall,
  run: (watcher: StageWatcher | undefined) => Promise<Result>,
): Promise<Result> {
  const running = runningOf(connection);
  running.calls.add(call);
  const reporter = connection.report && reportCall(connection.report, call);
  const [result] = await Promise.allSettled([(async () => run(reporter?.watcher))()]);
  running.calls.delete(call);
  reporter?.end(result);
  running.onEnd?.(call, result);
  if (result.status === "rejected") throw result.reason;
  return result.value;
}

/** Throws once the client is draining. Call it before a signer is asked, and only for a call that has sent nothing. */
export function checkMaySign(connection: Connection): void {
  const { draining } = runningOf(connection);
  if (draining) throw outcomeOf("rejected", draining.cause);
}

/** Whether `drain` is what ended a call. */
export const isDrained = (error: unknown): boolean => hasCode(fieldsOf(error).cause, "draining");
