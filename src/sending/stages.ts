import type { Hex } from "../bcs/bytes.js";
import type { PendingRecord } from "../transactions/outcome.js";
import { type Attempt, recordOf } from "./pending.js";
import type { Effect, Event } from "./queue/messages.js";

/** How far a call has come. From `submitting` on, its transaction has a hash. */
export type SendStage = "simulating" | "signing" | "submitting" | "submitted";
/** `pending` comes with `submitting`. It is plain data, from which `wait` finds the outcome after a restart. */
export type OnStage = (stage: SendStage, hash?: Hex, pending?: PendingRecord) => void;

export interface Listener {
  readonly onStage: OnStage | undefined;
  stage?: SendStage;
}

interface Reached {
  readonly id: number;
  readonly stage: SendStage;
  readonly hash?: Hex;
  readonly attempt?: Attempt;
}

/** The stages that calls have reached in one step of their lane. */
export function* stagesIn(event: Event, effects: Effect[]): Generator<Reached> {
  for (const { id, attempt, answer } of event.type === "answered" ? event.answers : []) {
    if (answer.type === "accepted") yield { id, stage: "submitted", hash: answer.hint ?? attempt.hash };
  }
  for (const effect of effects) {
    if (effect.type === "simulate") yield { id: effect.id, stage: "simulating" };
    if (effect.type === "sign") yield { id: effect.id, stage: "signing" };
    if (effect.type !== "submit") continue;
    for (const { id, attempt } of effect.submissions) yield { id, stage: "submitting", hash: attempt.hash, attempt };
  }
}

/** Whatever a listener does, it must not disturb a payment. */
export function tell(onStage: OnStage | undefined, ...progress: Parameters<OnStage>): void {
  (async () => onStage?.(...progress))().catch(() => {});
}

export function announce(listener: Listener | undefined, { stage, hash, attempt }: Reached): void {
  // The same bytes may be submitted many times.
  const isRepeat = listener?.stage === stage || (listener?.stage === "submitted" && stage === "submitting");
  if (!listener?.onStage || isRepeat) return;
  listener.stage = stage;
  // Not within the step, since a listener may abort the call or make another.
  Promise.resolve().then(() => tell(listener.onStage, stage, hash, attempt && recordOf(attempt)));
}
