// Payloads that `send` gets as a function, because they cannot be made when the call begins.
import { fieldsOf } from "../guards.js";
import type { Intent } from "../transactions/build.js";
import type { Payload } from "../transactions/payload.js";
import type { Job } from "./job.js";

/** Such a payload differs between attempts, so an idempotency key cannot be bound to it. */
interface WithIdentity {
  /** What a journal knows the call by instead. It is never signed. Its fingerprint is stored, so it must not change. */
  readonly identity: Payload;
}

/** A payload that is made in the queue, once the earlier calls have ended, as a key rotation's or a sweep's. */
export interface LatePayload extends Partial<WithIdentity> {
  payloadFor(sequenceNumber: bigint): Promise<Payload>;
  /** The gas price that a payload was made for, if it counts on one. */
  gasPriceOf?(payload: Payload): bigint | undefined;
}

/** A payload that is made before the queue, since that takes other calls, as a proof that needs a rollover does. */
export interface DeferredPayload extends WithIdentity {
  /**
   * Is called only while the call's key has no live transaction, and before the call takes its place in the queue.
   * Its error must have the outcome `rejected`, so that the journal checks whether another worker has paid meanwhile.
   */
  makePayload(): Promise<Payload>;
}

export type AnyPayload = Payload | LatePayload | DeferredPayload;

type Encode = (made: Payload, gasPrice?: bigint) => Promise<Intent>;

interface Intents {
  /** What an idempotency key is bound to. A late payload with no identity has none. */
  intent: Promise<Intent> | undefined;
  /** What is signed. For a deferred payload, the caller replaces it once that is made. */
  intentFor: Job["intentFor"];
}

export const isLate = (payload: AnyPayload): payload is LatePayload => !!fieldsOf(payload).payloadFor;
export const isDeferred = (payload: AnyPayload): payload is DeferredPayload => !!fieldsOf(payload).makePayload;

/** Makes a late payload's intent once for each sequence number. A failure is not kept. */
function lateIntents(payload: LatePayload, encode: Encode): Job["intentFor"] {
  const intents = new Map<bigint, Promise<Intent>>();
  return (number, isForSimulation) => {
    // A transaction mostly expires because the price has risen, so a payload that counts on one is made again.
    if (isForSimulation && payload.gasPriceOf) intents.delete(number);
    const intent =
      intents.get(number) ?? payload.payloadFor(number).then((made) => encode(made, payload.gasPriceOf?.(made)));
    intents.set(number, intent);
    intent.catch(() => intents.delete(number));
    return intent;
  };
}

/** Starts to check and encode a payload of any kind. */
export function intentsOf(payload: AnyPayload, encode: Encode): Intents {
  if (isLate(payload)) {
    return { intent: payload.identity && encode(payload.identity), intentFor: lateIntents(payload, encode) };
  }
  const intent = encode(isDeferred(payload) ? payload.identity : payload);
  return { intent, intentFor: () => intent };
}
