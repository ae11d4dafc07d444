// Carries out what a user asks for, with whatever steps the chain needs first.
import type { Client } from "../client.js";
import { hasCode } from "../errors.js";
import { retry } from "../internal/retry.js";
import type { FunctionCall } from "../move/call.js";
import { checkMaySign } from "../sending/running.js";
import type { Send } from "../sending/send.js";
import type { SendOptions } from "../sending/send-options.js";
import { hasOutcome, outcomeOf, TransactionError } from "../transactions/outcome.js";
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
import type { ConfidentialSendOptions } from "./types.js";

/** How often a call starts again because another program has changed what it was made for. */
const MAX_RESTARTS = 3;
/** A normalization and a rollover, and the same again in case another program spends what those freed. */
const MAX_STEPS = 4;

const BAD_SIGMA_PROOF = /^0x1::sigma_protocol_/;
/** Already registered; normalization required; already normalized; nothing to roll over. */
const STATE_CHANGED = [0x80002n, 0x30007n, 0x30008n, 0x3000dn];
/** The asset is not on the list; it has dispatch hooks. */
const ASSET_REFUSED = [0x10009n, 0x10010n];

/** One call of a confidential account, in its turn. */
export interface Operation extends Owner {
  readonly client: Client;
  readonly signer: SignerInput;
  readonly options: ConfidentialSendOptions;
}

function abortedWith({ abort }: TransactionError, codes: readonly bigint[]): boolean {
  return abort?.module === MODULE && codes.includes(abort.code);
}

/** Only a call that never committed is made again. */
function isOutdated(error: unknown): boolean {
  if (!hasOutcome(error, "rejected")) return false;
  return BAD_SIGMA_PROOF.test(error.abort?.module ?? "") || abortedWith(error, STATE_CHANGED);
}

/** Runs an attempt until it is not outdated, and throws a refusal under its own code. */
async function persist<Result>({ asset }: Operation, attempt: () => Promise<Result>): Promise<Result> {
  try {
    return await retry(attempt, { retries: MAX_RESTARTS, shouldRetry: isOutdated });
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

function open(operation: Operation): Promise<Store> {
  const { signal, onProgress } = operation.options;
  return openStore(operation, { signal, onProgress });
}

function sendOptionsOf({ options }: Operation): SendOptions {
  const { onProgress: _, ...sendOptions } = options;
  return sendOptions;
}

/** Sends a step that comes before the call itself. Its outcome must not pass for the call's, so it ends in `rejected`. */
async function prepare({ client, signer, options }: Operation, step: FunctionCall): Promise<void> {
  const { feePayer, gasPrice, orderless, signal } = options;
  try {
    await client.send(signer, step, { feePayer, gasPrice, orderless, signal });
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
type Next = { readonly call: FunctionCall } | { readonly step: FunctionCall };

async function afterSteps(operation: Operation, next: (store: Store) => Promise<Next>): Promise<FunctionCall> {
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
  const { client, signer } = operation;
  async function makePayload(): Promise<FunctionCall> {
    checkMaySign(client.connection);
    return make().catch((error) => {
      throw outcomeOf("rejected", error);
    });
  }
  return persist(operation, () => (client.send as Send)(signer, { identity, makePayload }, sendOptionsOf(operation)));
}

export function deposit(operation: Operation, amount: bigint): Promise<Receipt> {
  const payload = depositCall(operation.asset, amount);
  return sendPayment(operation, payload, async () => {
    await checkDepositable(await open(operation));
    return payload;
  });
}

export function pay(operation: Operation, payment: Payment, key: KeyPair): Promise<Receipt> {
  async function next(store: Store): Promise<Next> {
    const call = await spending(store, payment);
    return call ? { call } : { step: await rolloverStep(store, false) };
  }
  const identity = meaningOf(payment, operation.asset, key, operation.options.idempotencyKey);
  return sendPayment(operation, identity, () => afterSteps(operation, next));
}

export function register(operation: Operation, key: KeyPair): Promise<Receipt | undefined> {
  const { client, signer, owner } = operation;
  return persist(operation, async () => {
    const store = await open(operation);
    if (await store.state.isRegistered(owner)) return keyInForce(store).then(() => undefined);
    return client.send(signer, await registration(store, key), sendOptionsOf(operation));
  });
}

/** The chain rotates only a paused store with nothing pending. Each step is read from the chain, so a repeat resumes. */
export function rotateKey(operation: Operation, newKey: KeyPair): Promise<Receipt | undefined> {
  const { client, signer, owner, asset } = operation;

  async function next(store: Store): Promise<Next> {
    const [hasCredits, isPaused] = await Promise.all([store.state.hasCredits(owner), store.state.isPaused(owner)]);
    if (hasCredits) return { step: await rolloverStep(store, true) };
    return isPaused ? { call: await keyRotation(store, newKey) } : { step: pauseCall(asset, true) };
  }

  return persist(operation, async () => {
    if ((await keyInForce(await open(operation))).ek.equals(newKey.ek)) return undefined;
    return client.send(signer, await afterSteps(operation, next), sendOptionsOf(operation));
  });
}
