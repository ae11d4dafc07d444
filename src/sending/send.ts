import type { Signer } from "../account/signer.js";
import type { Connection } from "../api/connection.js";
import { type Address, address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { isTransient } from "../internal/retry.js";
import { abortable, settlesWithin } from "../internal/timers.js";
import type { FunctionCall } from "../move/call.js";
import { checkOptions, type Intent, isOrderless, type TransactionOptions, toIntent } from "../transactions/build.js";
import { outcomeOf, successOf } from "../transactions/outcome.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import { createDriver, type Driver } from "./driver.js";
import type { Job } from "./job.js";
import type { Journal, JournalHooks } from "./journal/hooks.js";
import { type Attempt, unknownOutcome } from "./pending.js";
import type { LaneKind } from "./queue/lane.js";
import type { End } from "./queue/messages.js";
import type { OnStage } from "./stages.js";
import { isOtherChain } from "./wait.js";

/** Beyond this many lanes, an idle one is forgotten, and its sequence number is read again when needed. */
const MAX_LANES = 10_000;
/** Refusals for which the node gives no reason, and how long a signer may take to find one. */
const BARE_REFUSAL = /^(INVALID_SIGNATURE|INVALID_AUTH_KEY|ABORTED)$/;
const EXPLAIN_MS = 10_000;

/** The options of `send`. */
export interface SendOptions extends TransactionOptions {
  /** Pays for gas in the sender's place. */
  feePayer?: SignerInput | undefined;
  secondarySigners?: readonly SignerInput[] | undefined;
  /** Makes the call happen once, however often it is made with this key. It needs the client's `journal`. */
  idempotencyKey?: string | undefined;
  /** Is told each stage that the call reaches. A call that is signed again goes through them again. */
  onStage?: OnStage | undefined;
}

/** A payload that can be made only once its sequence number is known, as a key rotation's. */
export interface LatePayload {
  payloadFor(sequenceNumber: bigint): Promise<Payload>;
}

export type Send = (signer: SignerInput, payload: Payload | LatePayload, options?: SendOptions) => Promise<Receipt>;

/** What pools and streams need of a client. */
export interface Sender {
  send(signer: SignerInput, payload: Payload, options?: SendOptions): Promise<Receipt>;
}

/** Asks the signers why the node refused their signatures. */
async function findAdvice(connection: Connection, { signers }: Job, { bytes }: Attempt): Promise<string | undefined> {
  const asked = Promise.all(
    signers.map(async (signer) => signer.explainRefusal?.({ connection }, bytes).catch(() => {})),
  );
  return (await settlesWithin(asked, EXPLAIN_MS)) ? (await asked).find(Boolean) || undefined : undefined;
}

async function toReceiptOrError(connection: Connection, job: Job, end: End): Promise<Receipt> {
  if ("receipt" in end) return successOf(connection.noteReceipt(end.receipt));
  if ("error" in end) throw end.error;
  const { outcome, cause, attempt } = end;
  if (outcome === "unknown") throw unknownOutcome(cause, attempt);
  const error = outcomeOf(outcome, cause, { hash: attempt?.hash });
  const advice = attempt && BARE_REFUSAL.test(error.vmStatus) && (await findAdvice(connection, job, attempt));
  throw advice ? outcomeOf(outcome, cause, { hash: attempt.hash, advice }) : error;
}

function kindOf(options: SendOptions): LaneKind {
  if ((options.sequenceNumber ?? options.nonce) !== undefined) return "single";
  return isOrderless(options) ? "orderless" : "ordered";
}

export function createSend(connection: Connection, journal: Journal | undefined): Send {
  const drivers = new Map<string, Driver>();
  const rotations = new Map<Address, Promise<unknown>>();

  async function run(sender: Address, kind: LaneKind, job: Job, attempt?: Attempt): Promise<Receipt> {
    const name = `${kind} ${sender}`;
    const driver = drivers.get(name) ?? createDriver(connection, sender, kind);
    if (kind !== "single") drivers.set(name, driver);
    const end = await driver.run(job, attempt);
    if (drivers.size > MAX_LANES && drivers.get(name)?.isIdle()) drivers.delete(name);
    return toReceiptOrError(connection, job, end);
  }

  function noteRotation(sender: Address, sent: Promise<Receipt>): void {
    const ended: Promise<unknown> = Promise.allSettled([sent]).then(
      () => rotations.get(sender) === ended && rotations.delete(sender),
    );
    rotations.set(sender, ended);
  }

  function follow(attempt: Attempt, signal?: AbortSignal): Promise<Receipt> {
    const intentFor = () => fail("unsupported", "A transaction that is followed is not signed again");
    return run(attempt.sender, "followed", { traits: {}, signers: [], signal, intentFor }, attempt);
  }

  return async (signer, payload, given) => {
    const options = { ...given };
    if (journal?.shared) options.orderless ??= options.sequenceNumber === undefined;
    checkOptions("send", options, [signer, payload], ["idempotencyKey", "onStage"]);
    const { secondarySigners = [], idempotencyKey: key, signal, onStage } = options;
    const signers = [signer, ...secondarySigners, ...(options.feePayer ? [options.feePayer] : [])].map(toSigner);
    const feePayer = options.feePayer && signers.at(-1);
    if (key !== undefined && !journal) fail("invalid_argument", "idempotencyKey needs createClient({ journal })");
    const sender = address(signers[0] as Signer);

    const encode = (ready: Payload): Promise<Intent> =>
      toIntent(connection, sender, ready, options).catch((error) => {
        throw isTransient(error) || isOtherChain(error) || signal?.aborted ? outcomeOf("rejected", error) : error;
      });
    const { payloadFor } = Object(payload) as Partial<LatePayload>;
    const intent = payloadFor ? undefined : encode(payload as Payload);
    const lateIntents = new Map<bigint, Promise<Intent>>();
    function intentFor(number: bigint): Promise<Intent> {
      const made = intent ?? lateIntents.get(number) ?? (payload as LatePayload).payloadFor(number).then(encode);
      if (!intent) {
        lateIntents.set(number, made);
        made.catch(() => lateIntents.delete(number));
      }
      return made;
    }

    function enqueue(hooks?: JournalHooks): Promise<Receipt> {
      const traits = {
        isSimulated: options.maxGas === undefined,
        asksPerson: signers.some(({ secondsToSign }) => secondsToSign),
        isExclusive: !intent || /^0x0*1::account::rotate_authentication_key/.test((payload as FunctionCall)?.function),
        isRecorded: !!hooks,
        isRelayed: !!feePayer?.relay,
        hasOwnExpiry: options.expiresAt !== undefined,
      };
      const kind = kindOf(options);
      // Orderless calls have a lane of their own, but they too need the key that they were made for.
      const barrier = traits.isExclusive
        ? drivers.get(`orderless ${sender}`)?.drained()
        : kind === "orderless" && rotations.get(sender);
      const prepared = hooks ? hooks.ready.then(() => intent) : intent;
      // The queue reports an abort itself.
      const ready = barrier ? Promise.all([prepared, abortable(barrier, signal).catch(() => {})]) : prepared;
      const sent = run(sender, kind, {
        traits,
        signers,
        feePayer,
        signal,
        ready,
        intentFor,
        onStage,
        record: hooks?.record,
      });
      if (traits.isExclusive) noteRotation(sender, sent);
      return sent;
    }

    return journal && intent && key !== undefined
      ? journal.run({ key, connection, signal, intent, enqueue, follow })
      : enqueue();
  };
}
