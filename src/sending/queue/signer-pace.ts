// Learns how many requests at once the lane's signers can take.
import type { Attempt } from "../pending.js";
import { settle } from "./endings.js";
import { BATCH, type Call, newFlight, type Turn, WINDOW } from "./lane.js";
import type { Failure } from "./messages.js";

/** A signature that takes longer than this, and half again as long as the quickest, has waited behind others. */
const QUICK_SIGNATURE_MS = 5000;
/** How much work a signer gets at once if it may be taking its requests one by one. It is well within their deadline. */
const SERIAL_BACKLOG_MS = 30_000;

export function onSigned({ lane, now, effects }: Turn, call: Call, attempt: Attempt): void {
  const { activity } = lane;
  const took = now - call.signingSince;
  call.signingMs = took;
  activity.signingMs = took;
  activity.quickestMs = Math.min(activity.quickestMs, took);
  const safeLimit = Math.max(1, Math.min(BATCH, Math.floor(SERIAL_BACKLOG_MS / activity.quickestMs)));
  const hasQueued = took > Math.max(QUICK_SIGNATURE_MS, 1.5 * activity.quickestMs);
  activity.signingLimit = hasQueued ? safeLimit : Math.min(Math.max(activity.signingLimit + 1, safeLimit), WINDOW);
  activity.preparing.failures = 0;

  call.flight = newFlight(attempt, "unsent", now);
  call.state = call.isRecorded ? "recording" : "due";
  if (call.isRecorded) effects.push({ type: "record", id: call.id, attempt });
}

/** A device may refuse a request while it has another. So such a call is asked for once more, by itself. */
export function onSignerFailed(turn: Turn, call: Call, { error }: Failure): void {
  const { activity } = turn.lane;
  if (call.signedBeside && !call.hasFailedBeside && !call.asksPerson) {
    activity.signsSingly = true;
    Object.assign(call, { state: "waiting", number: undefined, hasFailedBeside: true });
    return;
  }
  // It failed by itself too, so the company was not the cause.
  if (call.hasFailedBeside) activity.signsSingly = false;
  settle(turn, call, { error });
}
