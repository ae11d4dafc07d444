// What goes into a lane, and what comes out. Calls are named by their ids.
import type { Outcome } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { Finding, Inquiry } from "../evidence.js";
import type { Attempt } from "../pending.js";
import type { Answer } from "../submit.js";

/** What a lane must know about a call. */
export interface Traits {
  /** It has no `maxGas`, so a simulation sets its limit. */
  readonly isSimulated?: boolean;
  readonly asksPerson?: boolean;
  /** It changes the account's key, so it goes with nothing before or behind it. */
  readonly isExclusive?: boolean;
  /** A journal must hold its bytes before they are submitted. */
  readonly isRecorded?: boolean;
  /** Its sponsor submits it, so it cannot join a batch. */
  readonly isRelayed?: boolean;
  readonly hasOwnExpiry?: boolean;
}

/** An account's next sequence number, and the chain and time at which that was seen. */
export interface AccountView {
  readonly number: bigint;
  readonly chainId: number;
  readonly timestamp: bigint;
}

/** The failure of a simulation ahead, on a node that has no orderless transactions. */
export const NO_ORDERLESS = "FEATURE_UNDER_GATING";

export interface Estimate {
  /** Why the call would fail. */
  readonly failure?: string | undefined;
  /** It failed only because the number, the clock or the chain id was out of date. */
  readonly isOutdated?: boolean;
  readonly maxGas: bigint;
  readonly gasPrice: bigint;
  /** The octas that it takes from its payer besides gas, and the most that it should need in all. */
  readonly withdrawn: bigint;
  readonly cost: bigint;
  /** What its payer held at least. */
  readonly balance: bigint;
}

export interface Failure {
  /** `limited` is a 429. `passing` is any other that may not come again. `signer` is a signer's own error. */
  readonly kind: "limited" | "passing" | "signer" | "final";
  readonly error: unknown;
  /** How long the server asks to be left alone. */
  readonly pauseMs: number;
}

export type End =
  | { readonly receipt: Receipt }
  | { readonly error: unknown }
  /** `cause` is an error, or a reason in words. */
  | { readonly outcome: Exclude<Outcome, "failed">; readonly cause: unknown; readonly attempt?: Attempt | undefined };

export interface Submission {
  readonly id: number;
  readonly attempt: Attempt;
}

export type Event =
  /** With `attempt`, the call was signed elsewhere and may have been submitted. */
  | { type: "entered"; id: number; traits: Traits; attempt?: Attempt | undefined }
  | { type: "abandoned"; id: number; cause: unknown }
  | { type: "tick" }
  /** The process has been stopped for a while. */
  | { type: "resumed" }
  | { type: "prepared"; id: number }
  | { type: "estimated"; id: number; estimate: Estimate }
  | { type: "signed"; id: number; attempt: Attempt }
  | { type: "recorded"; id: number }
  /** Preparing, simulating, signing or recording went wrong. */
  | { type: "failed"; id: number; failure: Failure }
  | { type: "accountRead"; account: AccountView }
  | { type: "accountUnread"; failure: Failure }
  | { type: "answered"; answers: (Submission & { answer: Answer })[]; pauseMs: number }
  | { type: "surveyed"; findings: (Finding & Inquiry & { id: number; failure?: Failure | undefined })[] };

export type Work =
  /** With `fillerFor`, the call is a transfer of nothing, which closes a gap in front of that one and is signed as it is. */
  | { type: "prepare"; id: number; fillerFor?: number }
  /** `isAhead` runs it as an orderless call, which does not depend on `number`. */
  | { type: "simulate"; id: number; number: bigint; isAhead: boolean; isFirst: boolean }
  | { type: "sign"; id: number; number: bigint; estimate: Estimate | undefined; extraMs: number }
  | { type: "record"; id: number; attempt: Attempt }
  | { type: "readAccount" }
  | { type: "submit"; submissions: Submission[] }
  | { type: "survey"; inquiries: (Inquiry & { id: number })[] };

export type Effect = Work | { type: "settle"; id: number; end: End };
