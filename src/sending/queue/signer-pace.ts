// Learns how many requests at once the queue's signers can take.
import type { Attempt } from "../pending.js";
import { type Call, moveTo, type Signing } from "./call.js";
import type { Failure } from "./events.js";
import { settle } from "./outcomes.js";
import { type Activity, BATCH, type Step, track, WINDOW } from "./state.js";

/** A signature that takes longer than this, and half again as long as the quickest, has waited behind others. */
const QUICK_SIGNATURE_MS = 5000;
/** How much work a signer gets at once if it may be taking its requests one by one. It is well within their timeout. */
const SERIAL_BACKLOG_MS = 30_000;

function notePace(activity: Activity, tookMs: number): void {
  activity.signingMs = tookMs;
  activity.quickestMs = Math.min(activity.quickestMs, tookMs);
  const safeLimit = Math.max(1, Math.min(BATCH, Math.floor(SERIAL_BACKLOG_MS / activity.quickestMs)));
  const hasQueued = tookMs > Math.max(QUICK_SIGNATURE_MS, 1.5 * activity.quickestMs);
  activity.signingLimit = hasQueued ? safeLimit : Math.min(Math.max(activity.signingLimit + 1, safeLimit), WINDOW);
}

export function onSigned({ queue, now, effects }: Step, call: Call<Signing>, attempt: Attempt): void {
  const { id, isRecorded, lastAttemptIsDead = false } = call;
  const { number, simulation, since } = call.state;
  call.signingMs = now - since;
  notePace(queue.activity, call.signingMs);
  queue.activity.preparing.failures = 0;

  moveTo(call, { name: isRecorded ? "recording" : "due", number, simulation, tracked: track(attempt, "unsent", now) });
  if (isRecorded) effects.push({ type: "record", id, attempt, followsDead: lastAttemptIsDead });
}

/** A device may fail a request while it has another. So such a call is asked for once more, by itself. */
export function onSignerFailed(step: Step, call: Call<Signing>, { error }: Failure): void {
  const { activity } = step.queue;
  const { isConcurrent, simulation } = call.state;
  if (isConcurrent && !call.signsAlone && !call.asksPerson) {
    activity.signsSingly = true;
    call.signsAlone = true;
    moveTo(call, { name: "waiting", simulation });
    return;
  }
  // It failed by itself too, so the other requests were not the cause.
  if (call.signsAlone) activity.signsSingly = false;
  settle(step, call, { type: "error", error });
}
