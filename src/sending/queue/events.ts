// What goes into a queue, and what comes out. Calls are named by their ids.
import type { Hex } from "../../bcs/bytes.js";
import type { Outcome } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { Answer } from "../answer.js";
import type { Finding, Lookup } from "../evidence.js";
import type { Exposure } from "../fate.js";
import type { Attempt, KnownAttempt, PendingTransaction } from "../pending.js";

/** What a queue must know about a call. */
export interface Traits {
  /** It has no `maxGas`, so a simulation sets its limit. */
  readonly isSimulated?: boolean;
  /** One of its signers prompts a person. */
  readonly asksPerson?: boolean;
  /** It changes the account's key, so it goes with nothing before or behind it. */
  readonly isExclusive?: boolean;
  /** A journal must hold its bytes before they are submitted. */
  readonly isRecorded?: boolean;
  /** Its sponsor submits it, so it cannot join a batch. */
  readonly isRelayed?: boolean;
  readonly hasOwnExpiry?: boolean;
  /** It ends as soon as a node has taken it, as `submit` does. */
  readonly endsWhenAccepted?: boolean;
  /** How long its outcome may stay open, if its caller has said. */
  readonly timeoutMs?: number | undefined;
}

/** A transaction that was signed outside the queue. At the least, its hash is known. */
export type SignedElsewhere = { readonly attempt: KnownAttempt; readonly exposure: Exposure } | { readonly hash: Hex };

/** An account's next sequence number, and the chain and time at which that was seen. */
export interface AccountView {
  readonly number: bigint;
  readonly chainId: number;
  readonly timestamp: bigint;
}

/** Amounts of any assets, by the address of the store that holds each. */
export type Amounts = ReadonlyMap<string, bigint>;

/** What a call's simulation says that it will cost. */
export interface Estimate {
  readonly type: "estimate";
  readonly maxGas: bigint;
  readonly gasPrice: bigint;
  /** What it takes from each store, besides gas. */
  readonly withdrawn: Amounts;
  /** The store that pays for gas, and the most that it should have to pay. */
  readonly gasStore: string;
  readonly maxFee: bigint;
  /** What each store held at least, where that is known. */
  readonly balances: Amounts;
}

export type SimulationResult =
  | Estimate
  /**
   * With `isOutdated`, it failed only because the sequence number, the clock or the chain id was out of date. An `error`
   * says more than the status does.
   */
  | { readonly type: "failure"; readonly vmStatus: string; readonly isOutdated?: boolean; readonly error?: Error }
  /** The node has no orderless transactions, so it cannot simulate a call ahead of its turn. */
  | { readonly type: "unsupported" };

export interface Failure {
  /** `signer` is a signer's own error. `final` is any other that a retry would not cure. */
  readonly kind: "rateLimited" | "transient" | "signer" | "final";
  readonly error: unknown;
  /** How long to pause before the next request. */
  readonly pauseMs: number;
}

/** How a call ended. */
export type End =
  | { readonly type: "committed"; readonly receipt: Receipt }
  | { readonly type: "accepted" }
  | { readonly type: "error"; readonly error: unknown }
  | {
      readonly type: Exclude<Outcome, "failed">;
      /** An error, or a reason in words. */
      readonly cause: unknown;
      readonly attempt?: KnownAttempt | { readonly hash: Hex } | undefined;
    };

export interface Submission {
  readonly id: number;
  readonly attempt: Attempt;
}

export type Event =
  | { type: "entered"; id: number; traits: Traits; signed?: SignedElsewhere | undefined }
  /** Its caller no longer waits. */
  | { type: "abandoned"; id: number; cause: unknown }
  /** Its caller wants it back, to send it from another account. It ends as soon as it provably cannot commit. */
  | { type: "recalled"; id: number; cause: unknown }
  /** The client is shutting down, so no call may be signed. With `isOver`, submitted calls have had their time too. */
  | { type: "draining"; cause: unknown; isOver: boolean }
  | { type: "tick" }
  /** The process has been stopped for a while. */
  | { type: "resumed" }
  | { type: "prepared"; id: number }
  | { type: "simulated"; id: number; result: SimulationResult }
  | { type: "signed"; id: number; attempt: Attempt }
  | { type: "recorded"; id: number }
  /** Preparing, simulating, signing or recording went wrong. */
  | { type: "failed"; id: number; failure: Failure }
  | { type: "accountRead"; account: AccountView }
  | { type: "accountUnread"; failure: Failure }
  | { type: "answered"; answers: (Submission & { answer: Answer })[]; pauseMs: number }
  | { type: "polled"; findings: (Finding & Lookup & { id: number; failure?: Failure | undefined })[] }
  /** A search by hash has found the receipt, the transaction in a mempool, or nothing. */
  | { type: "searched"; id: number; receipt?: Receipt; pending?: PendingTransaction | undefined; failure?: Failure };

export type EventOf<Type extends Event["type"]> = Extract<Event, { type: Type }>;

export type Work =
  /** With `fillerFor`, the call is a transfer of nothing. It closes a gap in front of that call, and has its signers. */
  | { type: "prepare"; id: number; fillerFor?: number }
  /** `isAhead` runs it as an orderless call, which does not depend on `number`. */
  | { type: "simulate"; id: number; number: bigint; isAhead: boolean; isFirst: boolean }
  | { type: "sign"; id: number; number: bigint; estimate: Estimate | undefined; extraMs: number }
  /** With `followsDead`, the chain has proved that the call's attempt before this one can never commit. */
  | { type: "record"; id: number; attempt: Attempt; followsDead: boolean }
  | { type: "readAccount" }
  | { type: "submit"; submissions: Submission[] }
  | { type: "poll"; lookups: (Lookup & { id: number })[] }
  | { type: "search"; id: number; hash: Hex };

export type WorkOf<Type extends Work["type"]> = Extract<Work, { type: Type }>;

export type Effect = Work | { type: "settle"; id: number; end: End };
