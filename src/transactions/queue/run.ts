import { sleep } from "../../api/timing.js";
import { isTransient, retryDelay } from "../../api/transport.js";
import type { ApiError } from "../../errors.js";
import { PATIENCE_MS } from "../wait.js";
import { admit } from "./admit.js";
import { confirm } from "./confirm.js";
import { dispatch } from "./dispatch.js";
import { abandon, type Lane, progress } from "./lane.js";

const MIN_POLL_MS = 25;
const MAX_POLL_MS = 1000;
/** Failures in a row after which calls that have sent nothing are rejected, unless the node has worked before. */
const MAX_FAILURES = 6;

function giveUp(lane: Lane, cause: unknown): void {
  for (const { call } of lane.flights) abandon(lane, call, cause);
  // A call that its journal still holds may have a transaction out from an earlier run.
  for (const call of lane.waiting) if (call.intent) abandon(lane, call, cause);
  progress(lane);
}

/**
 * Starts the lane's loop, or wakes it. One loop signs, submits and confirms in turn, so nothing else changes the lane
 * between its steps. It ends, with no timer left, once no caller waits.
 */
export async function run(lane: Lane): Promise<void> {
  if (lane.waker) return lane.waker.abort();
  const { flights } = lane;
  let failures = 0;
  let hasWorked = false;
  let lastError: unknown;
  let sendAt = 0;
  let pollAt = 0;
  let pollMs = MIN_POLL_MS;
  progress(lane);

  while (lane.open) {
    lane.waker = new AbortController();
    const { signal } = lane.waker;
    const wasIdle = !flights.length;

    if (performance.now() >= sendAt) {
      let attempts = 1;
      try {
        for (let more = true; more; ) {
          // Preparing goes through the transport's own retries, so its failure counts for more.
          attempts = 3;
          more = await admit(lane);
          attempts = 1;
          if (await dispatch(lane)) {
            more = hasWorked = true;
            failures = 0;
          }
        }
        failures = 0;
      } catch (error) {
        const delay = retryDelay(error, failures);
        failures += attempts;
        sendAt = performance.now() + delay;
        lastError = error;
        hasWorked ||= (error as ApiError).error_code === "mempool_is_full";
        const hopeless = !isTransient(error) || delay > PATIENCE_MS || (failures > MAX_FAILURES && !hasWorked);
        if (hopeless && !flights.some(({ exposed, call }) => exposed && !call.done)) giveUp(lane, error);
      }
      // A lone flight is awaited by a long poll, which needs no head start.
      if (wasIdle && flights.length > 1) pollAt = performance.now() + pollMs;
    }

    const count = flights.length;
    if (lane.open && count && performance.now() >= pollAt) {
      const startedAt = performance.now();
      let delay = 0;
      try {
        await confirm(lane);
      } catch (error) {
        if (signal.aborted) continue;
        lastError = error;
        delay = retryDelay(error, 0);
      }
      // The pace settles where one request confirms a good share of what is out, and starts over after a loss.
      const ended = count - flights.length;
      if (ended && !lane.checkAt) pollMs = 0;
      pollMs = Math.max(MIN_POLL_MS, Math.min(MAX_POLL_MS, ended >= Math.min(30, count / 2) ? pollMs / 2 : pollMs * 2));
      pollAt = flights.length ? startedAt + Math.max(pollMs, delay) : 0;
      if (ended || (flights.some(({ state }) => state === "due") && performance.now() >= sendAt)) continue;
    }

    const now = performance.now();
    if ((flights.length || failures) && now - lane.progressAt > PATIENCE_MS)
      giveUp(lane, lastError ?? new Error("nothing commits"));
    const wakeAt = Math.min(flights.length ? pollAt : Infinity, failures ? sendAt : Infinity, now + MAX_POLL_MS);
    if (lane.open) await sleep(Math.max(1, wakeAt - now), signal).catch(() => {});
  }
  lane.waker = undefined;
}
