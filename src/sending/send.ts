import type { Signer } from "../account/signer.js";
import type { Connection } from "../api/connection.js";
import { type Address, address } from "../bcs/address.js";
import { isOfficialTransaction } from "../compat/official-transaction.js";
import { refuseWrapper } from "../compat/porting-hints.js";
import { fail, hasCode } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { isTransient } from "../internal/retry.js";
import { abortable } from "../internal/timers.js";
import { type Intent, isOrderless, toIntent } from "../transactions/build.js";
import { withOfficialFields } from "../transactions/from-official.js";
import { outcomeOf } from "../transactions/outcome.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import { createDriver, type Driver } from "./driver.js";
import { type Job, signedJob } from "./job.js";
import type { Journal, JournalHooks } from "./journal/hooks.js";
import { stagesAboutKey } from "./journal/key-advice.js";
import { type AnyPayload, type DeferredPayload, intentsOf, isDeferred, isLate } from "./late-payload.js";
import type { KnownAttempt } from "./pending.js";
import type { SignedElsewhere, Traits } from "./queue/events.js";
import type { QueueKind } from "./queue/state.js";
import { receiptOf } from "./result.js";
import { trackCall } from "./running.js";
import { CONTEXT, checkSendOptions, type OptionsInContext, type SendOptions } from "./send-options.js";
import { SIGNING_WORK } from "./signing-work.js";

export type { SendOptions };

/** Beyond this many queues, an idle one is forgotten, and its sequence number is read again when needed. */
const MAX_QUEUES = 10_000;
const KEY_ROTATION = /^(0x)?0*1::account::rotate_authentication_key/;

export type Send = (signer: SignerInput, payload: AnyPayload, options?: SendOptions) => Promise<Receipt>;

/** What pools and `sendAll` need of a client. */
export interface Sender {
  /** The client's `send`. */
  send(signer: SignerInput, payload: Payload, options?: SendOptions): Promise<Receipt>;
}

function kindOf(options: SendOptions): QueueKind {
  if ((options.sequenceNumber ?? options.nonce) !== undefined) return "single";
  return isOrderless(options) ? "orderless" : "ordered";
}

export function createSend(connection: Connection, journal: Journal | undefined): Send {
  const drivers = new Map<string, Driver>();
  const rotations = new Map<Address, Promise<unknown>>();

  async function run(sender: Address, kind: QueueKind, job: Job, signed?: SignedElsewhere): Promise<Receipt> {
    const name = `${kind} ${sender}`;
    const driver = drivers.get(name) ?? createDriver(connection, sender, kind, SIGNING_WORK);
    if (kind !== "single") drivers.set(name, driver);
    const end = await driver.run(job, signed);
    if (drivers.size > MAX_QUEUES && drivers.get(name)?.isIdle()) drivers.delete(name);
    return receiptOf(connection, job, end);
  }

  /** Orderless calls have a queue of their own, but they too need the account's key to be the one they were made for. */
  function runAroundRotations(sender: Address, kind: QueueKind, job: Job): Promise<Receipt> {
    const { isExclusive } = job.traits;
    const rotation = kind === "orderless" ? rotations.get(sender) : undefined;
    const barrier = isExclusive ? drivers.get(`orderless ${sender}`)?.drained() : rotation;
    // The queue reports an abort itself.
    const ready = barrier ? Promise.all([job.ready, abortable(barrier, job.signal).catch(() => {})]) : job.ready;
    const sent = run(sender, kind, barrier ? { ...job, ready } : job);
    if (isExclusive) {
      const ended: Promise<unknown> = Promise.allSettled([sent]).then(
        () => rotations.get(sender) === ended && rotations.delete(sender),
      );
      rotations.set(sender, ended);
    }
    return sent;
  }

  function follow(attempt: KnownAttempt, job = signedJob({})): Promise<Receipt> {
    return run(attempt.sender, "resumed", job, { attempt, exposure: "out" });
  }

  return async (signer, payload, given) => {
    if (!payload) refuseWrapper(signer, "send(signer, payload, options)");
    const options: OptionsInContext = withOfficialFields(payload, { ...given });
    if (journal?.shared) options.orderless ??= options.sequenceNumber === undefined;
    checkSendOptions("send", options, signer, payload);
    const { secondarySigners, idempotencyKey: key, signal } = options;
    const onStage = options.onStage && key !== undefined ? stagesAboutKey(options.onStage, key) : options.onStage;
    const { recall, wrapSignerError } = options[CONTEXT] ?? {};
    const own = toSigner(signer);
    const feePayer = options.feePayer ? toSigner(options.feePayer) : undefined;
    const signers: Signer[] = [own, ...(secondarySigners ?? []).map(toSigner), ...(feePayer ? [feePayer] : [])];
    if (key !== undefined && !journal) fail("invalid_argument", "idempotencyKey needs createClient({ journal })");
    const sender = address(own);

    const encode = (made: Payload, gasPrice?: bigint): Promise<Intent> =>
      toIntent(connection, sender, made, gasPrice === undefined ? options : { ...options, gasPrice }).catch((error) => {
        const isCallersFault = !isTransient(error) && !hasCode(error, "wrong_network") && !signal?.aborted;
        throw isCallersFault ? error : outcomeOf("rejected", error);
      });
    let { intent, intentFor } = intentsOf(payload, encode);

    function enqueue(watcher: Job["watcher"], hooks?: JournalHooks): Promise<Receipt> {
      const traits: Traits = {
        isSimulated: options.maxGas === undefined,
        asksPerson: signers.some(({ secondsToSign }) => secondsToSign),
        isExclusive: isLate(payload) || KEY_ROTATION.test(`${fieldsOf(payload).function}`),
        isRecorded: !!hooks,
        isRelayed: !!feePayer?.relay,
        hasOwnExpiry: options.expiresAt !== undefined,
      };
      const ready = hooks ? hooks.ready.then(() => intent) : intent;
      const record = hooks?.record;
      const job = {
        traits,
        signers,
        feePayer,
        signal,
        recall,
        ready,
        intentFor,
        isPrebuilt: isOfficialTransaction(payload),
        onStage,
        watcher,
        wrapSignerError,
        record,
      };
      return runAroundRotations(sender, kindOf(options), job);
    }

    async function makeAndEnqueue(watcher: Job["watcher"], hooks?: JournalHooks): Promise<Receipt> {
      await (hooks?.ready ?? intent);
      const made = await encode(await (payload as DeferredPayload).makePayload());
      intentFor = async () => made;
      return enqueue(watcher, hooks);
    }

    const start = isDeferred(payload) ? makeAndEnqueue : enqueue;
    return trackCall(connection, { method: "send", sender, idempotencyKey: key }, (watcher) => {
      if (!journal || !intent || key === undefined) return start(watcher);
      const followOwn = (attempt: KnownAttempt) => follow(attempt, signedJob({ feePayer, signal, onStage, watcher }));
      return journal.run({
        key,
        connection,
        signal,
        intent,
        signers,
        enqueue: start.bind(null, watcher),
        follow,
        followOwn,
      });
    });
  };
}
