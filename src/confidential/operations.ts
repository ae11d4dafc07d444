// Carries out what a user asks for, with whatever steps the chain needs first.

import type { Client } from "../client.js";
import { hasCode } from "../errors.js";
import { retry } from "../internal/retry.js";
import type { FunctionCall } from "../move/call.js";
import type { DeferredPayload } from "../sending/late-payload.js";
import { checkMaySign } from "../sending/running.js";
import type { Send } from "../sending/send.js";
import type { SendOptions } from "../sending/send-options.js";
import { hasOutcome, type Outcome, outcomeOf, TransactionError } from "../transactions/outcome.js";
import type { Receipt } from "../transactions/receipt.js";
import type { SignerInput } from "../transactions/to-signer.js";
import type { KeyPair } from "./crypto/elgamal.js";
import { depositCall, MODULE, pauseCall, rolloverCall } from "./entry-functions.js";
import { meaningOf, type Payment } from "./payments.js";
import {
  checkDepositable,
  keyInForce,
  keyRotation,
  normalization,
  type Owner,
  openStore,
  refuseAsset,
  registration,
  type Store,
  spending,
} from "./store.js";
import { noteIfOpen, waitForLeftOpen } from "./turns.js";
import type { ConfidentialSendOptions } from "./types.js";

/** How often a call starts again because another program has changed what it was made for. */
const MAX_RESTARTS = 3;
/** A normalization and a rollover, and the same again in case another program spends what those freed. */
const MAX_STEPS = 4;

const BAD_SIGMA_PROOF = /^0x1::sigma_protocol_/;
/** Already registered; normalization required; already normalized; nothing to roll over; not paused; funds pending. */
const STATE_CHANGED = [0x80002n, 0x30007n, 0x30008n, 0x3000dn, 0x3000an, 0x30005n];
/** The asset is not on the list; it has dispatch hooks. */
const ASSET_REFUSED = [0x10009n, 0x10010n];

/** An earlier call's transaction may yet change the key, whatever became of this call's. */
const KEEP_BOTH_KEYS =
  " Keep both decryption keys, and repeat rotateKey until it resolves. Until then, incoming funds may be paused.";

/** One call of a confidential account, in its turn. */
export interface Operation extends Owner {
  readonly client: Client;
  readonly signer: SignerInput;
  readonly options: ConfidentialSendOptions;
}

function abortedWith({ abort }: TransactionError, codes: readonly bigint[]): boolean {
  return abort?.module === MODULE && codes.includes(abort.code);
}

function isOutdated(error: unknown, outcomes: readonly Outcome[]): boolean {
  if (!hasOutcome(error, ...outcomes)) return false;
  return BAD_SIGMA_PROOF.test(error.abort?.module ?? "") || abortedWith(error, STATE_CHANGED);
}

/** A payment is made again only if it never committed. */
const PAYMENT_RESTARTS: readonly Outcome[] = ["rejected"];
/**
 * A call that sets a key can fail because an earlier transaction has set that very key. A caller who is told `failed`
 * would throw the key away, so the store is read again.
 */
const KEY_RESTARTS: readonly Outcome[] = ["rejected", "failed"];

/** Runs an attempt again while it ends outdated with one of `outcomes`, and throws a refusal under its own code. */
async function persist<Result>(
  { asset }: Operation,
  outcomes: readonly Outcome[],
  attempt: () => Promise<Result>,
): Promise<Result> {
  try {
    return await retry(attempt, { retries: MAX_RESTARTS, shouldRetry: (error) => isOutdated(error, outcomes) });
  } catch (error) {
    if (!hasOutcome(error, "rejected")) throw error;
    if (abortedWith(error, ASSET_REFUSED)) refuseAsset(asset, error);
    const { cause } = error;
    const isNamed = hasCode(
      cause,
      "wrong_key",
      "not_registered",
      "asset_not_allowed",
      "insufficient_balance",
      "paused",
    );
    throw isNamed ? cause : error;
  }
}

async function open(operation: Operation): Promise<Store> {
  const { signal, onProgress } = operation.options;
  await waitForLeftOpen(operation.client, operation, signal);
  return openStore(operation, { signal, onProgress });
}

function sendOptionsOf({ options }: Operation): SendOptions {
  const { onProgress: _, ...sendOptions } = options;
  return sendOptions;
}

function send(
  operation: Operation,
  payload: FunctionCall | DeferredPayload,
  options = sendOptionsOf(operation),
): Promise<Receipt> {
  const { client, signer } = operation;
  return (client.send as Send)(signer, payload, options).catch((error) => {
    noteIfOpen(client, operation, error);
    throw error;
  });
}

/** Sends a step that comes before the call itself. Its outcome must not pass for the call's, so it ends in `rejected`. */
async function prepare(operation: Operation, step: FunctionCall): Promise<void> {
  const { feePayer, gasPrice, orderless, signal } = operation.options;
  try {
    await send(operation, step, { feePayer, gasPrice, orderless, signal });
  } catch (error) {
    if (!hasOutcome(error, "failed", "expired", "unknown")) throw error;
    const advice = `That happened to ${step.function}, an earlier step that may have cost gas. Repeat the call`;
    throw new TransactionError("rejected", error.vmStatus, { cause: error, advice });
  }
}

/** The next step toward an empty pending balance. Between two rollovers, the chain wants a normalization. */
async function rolloverStep(store: Store, andPause: boolean): Promise<FunctionCall> {
  return (await store.state.isNormalized(store.owner)) ? rolloverCall(store.asset, andPause) : normalization(store);
}

/** What a look at the store calls for: the call itself, or a step before it. */
type Next<Call> = { readonly call: Call } | { readonly step: FunctionCall };

async function afterSteps<Call>(operation: Operation, next: (store: Store) => Promise<Next<Call>>): Promise<Call> {
  for (let steps = 0; ; steps++) {
    const planned = await next(await open(operation));
    if ("call" in planned) return planned.call;
    if (steps === MAX_STEPS) throw outcomeOf("rejected", "another program keeps changing this confidential balance");
    await prepare(operation, planned.step);
  }
}

/** Sends a payment. Its idempotency key is bound to `identity`, and nothing is read or proved for a key that has paid. */
function sendPayment(
  operation: Operation,
  identity: FunctionCall,
  make: () => Promise<FunctionCall>,
): Promise<Receipt> {
  async function makePayload(): Promise<FunctionCall> {
    checkMaySign(operation.client.connection);
    return make().catch((error) => {
      throw outcomeOf("rejected", error);
    });
  }
  return persist(operation, PAYMENT_RESTARTS, () => send(operation, { identity, makePayload }));
}

export function deposit(operation: Operation, amount: bigint): Promise<Receipt> {
  const payload = depositCall(operation.asset, amount);
  return sendPayment(operation, payload, async () => {
    await checkDepositable(await open(operation));
    return payload;
  });
}

export function pay(operation: Operation, payment: Payment, key: KeyPair): Promise<Receipt> {
  async function next(store: Store): Promise<Next<FunctionCall>> {
    const call = await spending(store, payment);
    return call ? { call } : { step: await rolloverStep(store, false) };
  }
  const identity = meaningOf(payment, operation.asset, key, operation.options.idempotencyKey);
  return sendPayment(operation, identity, () => afterSteps(operation, next));
}

export function register(operation: Operation, key: KeyPair): Promise<Receipt | undefined> {
  return persist(operation, KEY_RESTARTS, async () => {
    const store = await open(operation);
    if (await store.state.isRegistered(operation.owner)) return keyInForce(store).then(() => undefined);
    return send(operation, await registration(store, key));
  });
}

/** The chain rotates only a paused store with nothing pending. Each step is read from the chain, so a repeat resumes. */
export async function rotateKey(operation: Operation, newKey: KeyPair): Promise<Receipt | undefined> {
  const { owner, asset } = operation;

  /** There is no call once the store has the new key. */
  async function next(store: Store): Promise<Next<FunctionCall | undefined>> {
    const hasNewKey = (await keyInForce(store)).ek.equals(newKey.ek);
    const [hasCredits, isPaused] = await Promise.all([store.state.hasCredits(owner), store.state.isPaused(owner)]);
    // An earlier call's pause can commit after the rotation.
    if (hasNewKey) return isPaused ? { step: pauseCall(asset, false) } : { call: undefined };
    if (hasCredits) return { step: await rolloverStep(store, true) };
    return isPaused ? { call: await keyRotation(store, newKey) } : { step: pauseCall(asset, true) };
  }

  try {
    return await persist(operation, KEY_RESTARTS, async () => {
      const call = await afterSteps(operation, next);
      return call && send(operation, call);
    });
  } catch (error) {
    if (hasOutcome(error, "rejected", "failed", "expired", "unknown")) error.message += KEEP_BOTH_KEYS;
    throw error;
  }
}
