// What a client tells its `onEvent` hook.
//
// Events go to logs and to other companies' servers, so they are built to have no room for a secret: no header, no body,
// no error object, and no text that a server, a signer or a database wrote.
import type { Address } from "../bcs/address.js";
import type { Hex } from "../bcs/bytes.js";
import { AptosError, type ErrorCode } from "../errors.js";
import { tell } from "../internal/listener.js";

/** How far a call has come. From `submitting` on, its transaction has a hash. */
export type SendStage = "simulating" | "signing" | "submitting" | "submitted";

/** An `AptosError`'s code, or `other` for an error from outside the SDK, such as a signer's. */
type EventError = ErrorCode | "other";

interface AboutRequest {
  /** The name of the operation in `rest`, or `graphql` or `fund`. */
  operation: string | undefined;
  /** The HTTP method. */
  method: "GET" | "POST";
  /** The URL, with `[hidden]` for each part of the server's path that may be a key, and without that server's query. */
  url: string;
}

interface AboutCall {
  /** The same in all events of one call, and unique in this process. */
  callId: number;
  /** The client's method that was called. Pools and `sendAll` call `send`. */
  method: "send" | "submit" | "wait";
  /** The sending account. A `wait` for a bare hash has none. */
  sender: Address | undefined;
  /** The call's idempotency key, if it has one. */
  idempotencyKey: string | undefined;
}

interface AboutFollower {
  /** The function that made the follower. */
  follower: "followDeposits" | "followEvents" | "followTransactions";
  /** The position up to which it has read. An error in finding its start, or in decoding an event, has none. */
  position: string | undefined;
}

interface RequestEvent extends AboutRequest {
  /** One HTTP request is about to be made. */
  type: "request";
}

interface ResponseEvent extends AboutRequest {
  /** One HTTP request has ended, with a reply or without. */
  type: "response";
  /** The time from its start to the end of its reply, in milliseconds. */
  durationMs: number;
  /** The HTTP status. It is absent if no whole reply came. */
  status: number | undefined;
  /** Set if the request failed. A 404 counts, although it is often the answer that the SDK expects. */
  error: EventError | undefined;
}

interface RetryEvent extends Pick<AboutRequest, "operation"> {
  /** A request has failed, and will be made again. */
  type: "retry";
  /** The pause before that, in milliseconds. */
  delayMs: number;
  /** How it failed. */
  error: EventError;
}

interface FailoverEvent {
  /** The client has moved to another node. */
  type: "failover";
  /** The node that it left, shown as a request's URL is. */
  from: string;
  /** The node that it uses now. */
  to: string;
  /** The code of the last node's error, `node_behind` if that lagged, or `recovered` for a return to an earlier node. */
  reason: EventError | "recovered";
}

interface CallStartEvent extends AboutCall {
  /** A call has begun. The hook runs before the method returns, in its caller's async context. */
  type: "callStart";
}

interface StageEvent extends AboutCall {
  /** A call has reached a stage, as its `onStage` is told. */
  type: "stage";
  /** The stage. */
  stage: SendStage;
  /** Its transaction's hash, from `submitting` on. */
  hash: Hex | undefined;
}

interface SubmittedAgainEvent extends AboutCall {
  /** The same bytes go out again, after a doubtful reply or because the node has lost them. */
  type: "submittedAgain";
  /** Their hash. */
  hash: Hex;
}

interface SignedAgainEvent extends AboutCall {
  /** A call has a new transaction, since its last one can never commit. */
  type: "signedAgain";
  /**
   * - `expired`: the chain's clock passed its expiry.
   * - `replaced`: another transaction took its sequence number or nonce.
   * - `renumbered`: it was never submitted, and the calls in front of it changed its sequence number.
   * - `resumed`: the journal held a dead transaction for its key, from another call or process.
   */
  reason: "expired" | "replaced" | "renumbered" | "resumed";
  /** The new transaction's hash. */
  hash: Hex;
}

interface CallEndEvent extends AboutCall {
  /** A call has ended. Its caller gets the result next. */
  type: "callEnd";
  /** The time since `callStart`, in milliseconds. */
  durationMs: number;
  /** `succeeded`, `accepted` for a `submit`, a `TransactionError`'s outcome, or `error` for any other error. */
  outcome: "succeeded" | "accepted" | "rejected" | "failed" | "expired" | "unknown" | "error";
  /** Why it did not succeed: a VM status such as `INVALID_AUTH_KEY`, a Move abort's name, or an error's code. */
  reason: string | undefined;
  /** Its transaction's hash, if it has one. */
  hash: Hex | undefined;
  /** The version at which it committed. */
  version: bigint | undefined;
  /** The receipt's fee in octas. A repeated idempotency key and a `wait` show the same fee again. */
  fee: bigint | undefined;
}

interface FollowProgressEvent extends AboutFollower {
  /** A follower has read more of the chain. */
  type: "followProgress";
  /** The last version that it has read. */
  version: bigint;
  /** How many newer versions the node has. It is absent if the node does not say. */
  versionsBehind: bigint | undefined;
  /** The age of the last transaction read, by this machine's clock, in milliseconds. A filtered stream may send none. */
  lagMs: number | undefined;
}

interface FollowErrorEvent extends AboutFollower {
  /** A follower could not go on. */
  type: "followError";
  /** What stopped it. */
  error: EventError;
  /** The pause before it tries again, in milliseconds. It is absent if the follower gives up and throws. */
  delayMs: number | undefined;
}

/** What a client tells its `onEvent` hook. Branch on `type`, and ignore types that a later version adds. */
export type ClientEvent =
  | RequestEvent
  | ResponseEvent
  | RetryEvent
  | FailoverEvent
  | CallStartEvent
  | StageEvent
  | SubmittedAgainEvent
  | SignedAgainEvent
  | CallEndEvent
  | FollowProgressEvent
  | FollowErrorEvent;

/** Where a client with `debug` writes each request and reply. `console` is one. */
export interface Logger {
  /** Receives one line for each request and one for each reply. `details` holds no API key. */
  debug(message: string, details: object): void;
}

/** Who hears what a client does. */
export interface Listeners {
  /**
   * Receives an event for each request, retry and failover, each stage of a call, and a follower's progress. No event
   * holds a secret. It is not awaited, and what it throws is ignored. Defaults to none.
   */
  onEvent?: ((event: ClientEvent) => unknown) | undefined;
  /** Where `debug` writes. Defaults to `console`. */
  logger?: Logger | undefined;
  /** Logs each request and reply. Defaults to `false`. */
  debug?: boolean | undefined;
}

/** Passes an event on. Only the `debug` log gets its `details`, which may hold bodies. */
export type Report = (event: ClientEvent, details?: object) => void;

/** Returns `undefined` if nobody listens. Call the result as `report?.({ … })`, so that no event is made then. */
export function reporterOf({ onEvent, debug, logger = console }: Listeners): Report | undefined {
  if (!onEvent && !debug) return undefined;
  return (event, details) => {
    if (details) tell(() => logger.debug(`aptos-sdk ${event.type}`, details));
    tell(onEvent, event);
  };
}

/** All that an event says of an error. */
export const codeOf = (error: unknown): EventError => (error instanceof AptosError ? error.code : "other");
