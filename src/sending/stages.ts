import type { Hex } from "../bcs/bytes.js";
import type { PendingRecord } from "../transactions/outcome.js";
import { type KnownAttempt, recordOf } from "./pending.js";
import type { Effect, Event } from "./queue/events.js";

/** How far a call has come. From `submitting` on, its transaction has a hash. */
export type SendStage = "simulating" | "signing" | "submitting" | "submitted";
/** `pending` comes with `submitting`. It is plain data, from which `wait` finds the outcome after a restart. */
export type OnStage = (stage: SendStage, hash?: Hex, pending?: PendingRecord) => void;

export interface StageListener {
  readonly onStage: OnStage;
  /** What it was last told of. */
  last?: Reached;
}

interface Reached {
  readonly id: number;
  readonly stage: SendStage;
  readonly hash?: Hex;
  readonly attempt?: KnownAttempt;
}

/** The stages that calls have reached in one step of their queue. */
export function* stagesIn(event: Event, effects: Effect[]): Generator<Reached> {
  if (event.type === "entered" && event.signed && "attempt" in event.signed) {
    const { attempt } = event.signed;
    yield { id: event.id, stage: "submitting", hash: attempt.hash, attempt };
  }
  for (const { id, attempt, answer } of event.type === "answered" ? event.answers : []) {
    if (answer.type === "accepted") yield { id, stage: "submitted", hash: answer.hint ?? attempt.hash, attempt };
  }
  for (const effect of effects) {
    if (effect.type === "simulate") yield { id: effect.id, stage: "simulating" };
    if (effect.type === "sign") yield { id: effect.id, stage: "signing" };
    if (effect.type !== "submit") continue;
    for (const { id, attempt } of effect.submissions) yield { id, stage: "submitting", hash: attempt.hash, attempt };
  }
}

/** Calls a listener. Whatever it does or throws must not disturb a payment. */
export function tell(onStage: OnStage | undefined, ...progress: Parameters<OnStage>): void {
  (async () => onStage?.(...progress))().catch(() => {});
}

function isNews({ stage, attempt }: Reached, last: Reached | undefined): boolean {
  // The same bytes may be submitted many times, but each new attempt must be told: its `pending` replaces the old one.
  if (stage === "submitting") return attempt !== last?.attempt;
  // An answer can come late, for an attempt that has died since.
  if (stage === "submitted") return attempt === last?.attempt && last?.stage === "submitting";
  return stage !== last?.stage;
}

export function announce(listener: StageListener | undefined, reached: Reached): void {
  if (!listener || !isNews(reached, listener.last)) return;
  listener.last = reached;
  const { stage, hash, attempt } = reached;
  const pending = stage === "submitting" && attempt ? recordOf(attempt) : undefined;
  // Not within the step, since a listener may abort the call or make another.
  Promise.resolve().then(() => tell(listener.onStage, stage, hash, pending));
}
