import type { Signer } from "../../account/signer.js";
import type { Connection } from "../../api/connection.js";
import type { Intent } from "../../transactions/build.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { Attempt, KnownAttempt } from "../pending.js";
import type { JournalStore } from "./store.js";

/** The key under which a client keeps its journal. It is a symbol, so that a copy of the client has it too. */
export const JOURNAL: unique symbol = Symbol.for("aptos-sdk.journal");

/** Waits for a transaction's receipt. It submits the bytes again if it is given them, and they are lost. */
export type Follow = (attempt: KnownAttempt) => Promise<Receipt>;

/** How a journal steers a call that is in the queue. */
export interface JournalHooks {
  /** The call holds its place until this settles. An error ends it with nothing sent. */
  ready: Promise<void>;
  /**
   * Makes an attempt durable before it is submitted. With `followsDead`, the chain has proved that the call's attempt
   * before it can never commit. Without, any earlier attempt was never submitted by this call.
   */
  record(attempt: Attempt, followsDead: boolean): Promise<void>;
}

/** A `send` that has an idempotency key. */
export interface KeyedCall {
  /** The idempotency key, not yet checked. */
  key: string;
  /** The client that makes the call. */
  connection: Connection;
  /** The caller's signal. */
  signal: AbortSignal | undefined;
  /** The checked and encoded call, by which a journal tells one payload from another. */
  intent: Promise<Intent>;
  /** The sender comes first, and a fee payer last. */
  signers: readonly Signer[];
  /** Queues the call. Do this first and before any `await`, so that calls keep their order. */
  enqueue(hooks: JournalHooks): Promise<Receipt>;
  /** Submits another key's attempt again if it is lost, and waits for it. It is never signed again. */
  follow: Follow;
  /** The same for an attempt with this call's key. It uses this call's gas station, `signal` and `onStage`. */
  followOwn: Follow;
}

/** Keeps signed transactions by idempotency key, so that a call is paid once across crashes. */
export interface Journal {
  /** Other processes send from the same accounts, so calls go orderless unless they say otherwise. */
  readonly shared?: boolean;
  /**
   * Makes a call happen once. It is for `send` to call, and not for you.
   *
   * @hidden
   */
  run(call: KeyedCall): Promise<Receipt>;
  /**
   * Resolves with a key's receipt, or with `undefined` once the key is free. It is for `wait` to call, and not for you.
   *
   * @internal
   */
  wait?(key: string, follow: Follow): Promise<Receipt | undefined>;
  /**
   * Returns its records' store. It is for `cancelPayment` and its like to call, and not for you.
   *
   * @internal
   */
  store?(): JournalStore;
}
