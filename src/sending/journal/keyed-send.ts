import type { Connection } from "../../api/connection.js";
import { abortable, settlesWithin } from "../../internal/timers.js";
import { successOf, TransactionError } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import { PATIENCE_MS } from "../patience.js";
import { type Attempt, unknownOutcome } from "../pending.js";
import type { Journal, KeyedCall } from "./hooks.js";
import { checkKey, checkPurpose, purposeOf } from "./purpose.js";
import type { OpenRecord, Purpose } from "./record.js";
import { leftoverGuard, neverCommitted, receiptIn, resume, storeResult } from "./resume.js";
import type { JournalStore } from "./store.js";

/** How often a call that joined another looks at the store, and for how long. */
const JOIN_POLL_MS = 5000;
const MAX_JOIN_MS = 600_000;

type Recorder = (attempt: Attempt) => Promise<void>;

/** A call's place in its account's queue. */
interface Place {
  /** Lets the queue sign and submit the call. */
  proceed(record: Recorder): Promise<Receipt>;
  /** Gives the place up with nothing sent, unless the call has proceeded. */
  leave(): void;
}

interface Running {
  purpose: Purpose;
  result: Promise<Receipt>;
}

/** What a journal knows of one client. Two clients meet only in the store, as two processes do. */
interface Session {
  running: Map<string, Running>;
  finishLeftovers(purpose: Purpose): Promise<unknown>;
}

/** Stops a call in the queue. Its caller gets the journal's own result, and never this. */
const LEFT = new Error("The journal has settled this call");

const takenByAnotherKey = () =>
  new TransactionError("rejected", "an equal call under another key has the same bytes. Send it again");

function takePlace(call: KeyedCall): Place {
  let recorder: Recorder;
  let start!: () => void;
  let stop!: (reason: Error) => void;
  const ready = new Promise<void>((resolve, reject) => {
    [start, stop] = [resolve, reject];
  });
  const queued = call.enqueue({ ready, record: (attempt) => recorder(attempt) });
  for (const promise of [ready, queued]) promise.catch(() => {});
  return {
    proceed(record) {
      recorder = record;
      start();
      return queued;
    },
    leave: () => stop(LEFT),
  };
}

/** Sends a call whose key was free. Gives the receipt of whichever process gets the key. */
async function sendAnew(store: JournalStore, call: KeyedCall, purpose: Purpose, place: Place): Promise<Receipt> {
  const { key } = call;
  let own: OpenRecord | undefined;
  let recording: Promise<void> | undefined;

  async function record(attempt: Attempt): Promise<void> {
    const next: OpenRecord = {
      ...purpose,
      chainId: attempt.chainId ?? purpose.chainId,
      key,
      state: "signed",
      hash: attempt.hash,
      attempt,
    };
    const result = await store.swap(key, own, next);
    if (result === "taken") throw takenByAnotherKey();
    // The caller sees this only if the attempt that holds the key dies too.
    if (result === "changed") throw new TransactionError("expired", "another call with its key did not commit");
    own = next;
  }

  let failure: unknown;
  let receipt: Receipt | undefined;
  try {
    receipt = await place.proceed((attempt) => {
      recording = record(attempt);
      return recording;
    });
  } catch (error) {
    failure = error;
    receipt = receiptIn(error);
  }
  if (receipt && (!own || (await storeResult(store, own, receipt)))) return receipt;
  if (receipt) failure = takenByAnotherKey();
  if (!neverCommitted(failure)) throw failure;
  // An abort can end the call while its record is still being written.
  await recording?.catch((refusal) => {
    failure = refusal;
  });
  if (!neverCommitted(failure)) throw failure;
  if (own) await store.swap(key, own, undefined);
  // Another process may hold the key by now, or may have submitted our bytes.
  receipt = await resume({ ...call, store }, key, purpose);
  if (!receipt) throw failure;
  return receipt;
}

/** The `run` of a journal: it makes each key's call happen once. */
export function createRun(store: JournalStore): Journal["run"] {
  const sessions = new WeakMap<Connection, Session>();

  function sessionOf(call: KeyedCall): Session {
    const { connection } = call;
    const session = sessions.get(connection) ?? {
      running: new Map(),
      finishLeftovers: leftoverGuard(store, call),
    };
    sessions.set(connection, session);
    return session;
  }

  async function settle(call: KeyedCall, purpose: Purpose, place: Place): Promise<Receipt> {
    const { key, signal } = call;
    const earlier = await resume({ ...call, store }, key, purpose);
    if (earlier) return successOf(earlier);
    // The queue reports an abort itself.
    await abortable(sessionOf(call).finishLeftovers(purpose), signal).catch(() => {});
    return successOf(await sendAnew(store, call, purpose, place));
  }

  async function stillOpen(key: string, cause: unknown): Promise<TransactionError> {
    const held = await store.read(key).catch(() => undefined);
    return unknownOutcome(cause, held && ("attempt" in held ? held.attempt : { hash: held.hash }));
  }

  /** Waits for the call that has the key. In a Cloudflare Worker that call may have died, so the store is watched too. */
  async function join(call: KeyedCall, first: Running): Promise<Receipt> {
    const { key, signal } = call;
    const { running } = sessionOf(call);
    const ended = abortable(first.result, signal);
    let cause: unknown = "another call with its key has not ended. Repeat this one";
    for (let waited = 0; waited < MAX_JOIN_MS; waited += JOIN_POLL_MS) {
      if (await settlesWithin(ended, JOIN_POLL_MS)) {
        // A call takes itself off the list as it ends. If it is still there, it was cut off, or this one was aborted.
        if (running.get(key) !== first) return first.result;
        cause = await ended.catch((error) => error);
        break;
      }
      // Taking its transaction over would keep the first call from signing again, so that gets its time.
      const receipt = waited >= PATIENCE_MS && (await resume({ ...call, store }, key, first.purpose));
      if (receipt) return successOf(receipt);
    }
    if (!signal?.aborted && running.get(key) === first) running.delete(key);
    throw await stillOpen(key, cause);
  }

  return async (call) => {
    call.intent.catch(() => {});
    const key = checkKey(call.key);
    const place = takePlace(call);
    const { running } = sessionOf(call);
    try {
      const purpose = await purposeOf(call).catch(async (error) => {
        if (!neverCommitted(error)) throw error;
        // This call sent nothing, but `rejected` would also speak for the earlier ones with its key.
        throw (await store.read(key)) || running.has(key) ? await stillOpen(key, error.cause) : error;
      });
      const first = running.get(key);
      if (first) {
        checkPurpose(key, first.purpose, purpose);
        place.leave();
        return await join(call, first);
      }
      const result = settle(call, purpose, place).finally(() => running.delete(key));
      running.set(key, { purpose, result });
      return await result;
    } finally {
      place.leave();
    }
  };
}
