// Reads a call's progress off its queue's steps. Both `onStage` and the client's events are fed from here.
import type { SendStage } from "../api/client-events.js";
import type { Hex } from "../bcs/bytes.js";
import { tell } from "../internal/listener.js";
import type { PendingRecord } from "../transactions/outcome.js";
import type { Proof } from "./fate.js";
import { type KnownAttempt, recordOf } from "./pending.js";
import type { Effect, Event } from "./queue/events.js";

export type { SendStage };
export { tell };

/** `pending` comes with `submitting`. It is plain data, from which `wait` finds the outcome after a restart. */
export type OnStage = (stage: SendStage, hash?: Hex, pending?: PendingRecord) => void;

export interface Reached {
  readonly id: number;
  /** `onStage` is not told of `signed`. */
  readonly stage: SendStage | "signed";
  readonly hash?: Hex;
  readonly attempt?: KnownAttempt;
  /** With `signed`: why the call's attempt before this one can never commit. */
  readonly proof?: Proof | undefined;
}

/** Hears of every stage, also of those that are no news to `onStage`. */
export type StageWatcher = (reached: Reached, isNews: boolean) => void;

export interface StageListener {
  readonly onStage: OnStage | undefined;
  readonly watcher: StageWatcher | undefined;
  /** What it was last told of. */
  last?: Reached;
}

/** The stages that calls have reached in one step of their queue. `proof` is that of the event's call before the step. */
export function* stagesIn(event: Event, effects: Effect[], proof: Proof | undefined): Generator<Reached> {
  if (event.type === "entered" && event.signed && "attempt" in event.signed && event.signed.exposure !== "unsent") {
    const { attempt } = event.signed;
    yield { id: event.id, stage: "submitting", hash: attempt.hash, attempt };
  }
  if (event.type === "signed") yield { id: event.id, stage: "signed", hash: event.attempt.hash, proof };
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

function isNews({ stage, attempt }: Reached, last: Reached | undefined): boolean {
  // The same bytes may be submitted many times, but each new attempt must be told: its `pending` replaces the old one.
  if (stage === "submitting") return attempt !== last?.attempt;
  // An answer can come late, for an attempt that has died since.
  if (stage === "submitted") return attempt === last?.attempt && last?.stage === "submitting";
  return stage !== last?.stage;
}

export function announce(listener: StageListener | undefined, reached: Reached): void {
  if (!listener) return;
  const { onStage, watcher } = listener;
  const { stage, hash, attempt } = reached;
  const isTold = stage !== "signed" && isNews(reached, listener.last);
  if (isTold) listener.last = reached;
  // Not within the step, since a listener may abort the call or make another.
  Promise.resolve().then(() => {
    watcher?.(reached, isTold);
    if (isTold && onStage)
      tell(onStage, stage, hash, stage === "submitting" && attempt ? recordOf(attempt) : undefined);
  });
}
