import type { Receipt } from "../../transactions/receipt.js";
import type { JournalHooks, KeyedCall } from "./hooks.js";

/** A call's place in its account's queue, held while its journal is consulted. */
export interface Place {
  /** Lets the queue sign and submit the call. */
  proceed(record: JournalHooks["record"]): Promise<Receipt>;
  /** Gives the place up with nothing sent, unless the call has proceeded. */
  leave(): void;
}

/** Stops a call in the queue. Its caller gets the journal's own result, and never this. */
const LEFT = new Error("The journal has settled this call");

export function takePlace(call: KeyedCall): Place {
  let recorder: JournalHooks["record"];
  let start!: () => void;
  let stop!: (reason: Error) => void;
  const ready = new Promise<void>((resolve, reject) => {
    [start, stop] = [resolve, reject];
  });
  const queued = call.enqueue({ ready, record: (attempt, followsDead) => recorder(attempt, followsDead) });
  for (const promise of [ready, queued]) promise.catch(() => {});
  return {
    proceed(record) {
      recorder = record;
      start();
      return queued;
    },
    leave: () => stop(LEFT),
  };
}
