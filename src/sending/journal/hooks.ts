import type { Connection } from "../../api/connection.js";
import type { Intent } from "../../transactions/build.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { Attempt } from "../pending.js";

/** How a journal steers a call that is in the queue. */
export interface JournalHooks {
  /** The call holds its place until this settles. An error ends it with nothing sent. */
  ready: Promise<void>;
  /** Makes an attempt durable before it is submitted. An earlier attempt of the call is provably dead by then. */
  record(attempt: Attempt): Promise<void>;
}

/** A `send` that has an idempotency key. */
export interface KeyedCall {
  key: string;
  connection: Connection;
  signal: AbortSignal | undefined;
  /** The checked and encoded call, by which a journal tells one payload from another. */
  intent: Promise<Intent>;
  /** Queues the call. Do this once and before any `await`, so that calls keep their order. */
  enqueue(hooks: JournalHooks): Promise<Receipt>;
  /** Queues a transaction that another call signed, as one that was already submitted. It is never signed again. */
  follow(attempt: Attempt, signal?: AbortSignal): Promise<Receipt>;
}

/** Keeps signed transactions by idempotency key, so that a call is paid once across crashes. */
export interface Journal {
  /** Other processes send from the same accounts, so calls go orderless unless they say otherwise. */
  readonly shared?: boolean;
  /** Called by `send`. */
  run(call: KeyedCall): Promise<Receipt>;
}
