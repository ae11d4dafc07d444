import type { Connection } from "../api/connection.js";
import { abortable } from "../api/timing.js";
import type { Attempt, Journal, KeyedCall } from "../transactions/journal.js";
import { outcomeOf, successOf, TransactionError } from "../transactions/outcome.js";
import type { Receipt } from "../transactions/receipt.js";
import { checkKey, checkPurpose, purposeOf } from "./purpose.js";
import type { OpenRecord, Purpose } from "./record.js";
import { leftoverGuard, resume, storeResult } from "./resume.js";
import type { JournalStore } from "./store.js";

type Recorder = (attempt: Attempt) => Promise<void>;

/** A call's place in its account's queue. */
interface Place {
  /** Lets the queue sign and submit the call. */
  proceed(record: Recorder): Promise<Receipt>;
  /** Gives the place up with nothing sent, unless the call has proceeded. */
  leave(): void;
}

/** What a journal knows of one client. Two clients meet only in the store, as two processes do. */
interface Session {
  running: Map<string, { purpose: Purpose; result: Promise<Receipt> }>;
  finishLeftovers(purpose: Purpose): Promise<unknown>;
}

/** Stops a call in the queue. Its caller gets the journal's own result, and never this. */
const LEFT = new Error("The journal has settled this call");

/** Whether an error proves that a call did not commit and never can. */
export function neverCommitted(error: unknown): error is TransactionError {
  const { outcome } = Object(error) as TransactionError;
  return outcome === "rejected" || outcome === "expired";
}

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
  const { key, connection, signal } = call;
  let own: OpenRecord | undefined;
  let recording: Promise<void> | undefined;

  async function record(attempt: Attempt): Promise<void> {
    const next: OpenRecord = { ...purpose, key, state: "signed", hash: attempt.hash, attempt };
    const result = await store.swap(key, own, next);
    if (result === "taken") {
      throw new TransactionError("rejected", "an equal call under another key has the same bytes. Send it again");
    }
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
    receipt = (error as TransactionError)?.outcome === "failed" ? (error as TransactionError).receipt : undefined;
    // An abort can end the call while its record is still being written.
    await recording?.catch((refusal) => {
      failure = refusal;
    });
  }
  if (receipt) {
    if (own) await storeResult(store, own, receipt);
    return receipt;
  }
  if (!neverCommitted(failure)) throw failure;
  if (own) await store.swap(key, own, undefined);
  // Another process may hold the key by now, or may have submitted our bytes.
  receipt = await resume({ store, connection, signal }, key, purpose);
  if (!receipt) throw failure;
  return receipt;
}

/** The `run` of a journal: it makes each key's call happen once. */
export function createRun(store: JournalStore): Journal["run"] {
  const sessions = new WeakMap<Connection, Session>();

  function sessionOf(connection: Connection): Session {
    const session = sessions.get(connection) ?? {
      running: new Map(),
      finishLeftovers: leftoverGuard(store, connection),
    };
    sessions.set(connection, session);
    return session;
  }

  async function settle(call: KeyedCall, purpose: Purpose, place: Place): Promise<Receipt> {
    const { key, connection, signal } = call;
    const earlier = await resume({ store, connection, signal }, key, purpose);
    if (earlier) return successOf(earlier);
    // The queue reports an abort itself.
    await abortable(sessionOf(connection).finishLeftovers(purpose), signal).catch(() => {});
    return successOf(await sendAnew(store, call, purpose, place));
  }

  return async (call) => {
    call.intent.catch(() => {});
    const key = checkKey(call.key);
    const place = takePlace(call);
    const { running } = sessionOf(call.connection);
    try {
      const purpose = await purposeOf(call).catch(async (error) => {
        if (!neverCommitted(error)) throw error;
        // This call sent nothing, but `rejected` would also speak for the earlier ones with its key.
        const held = await store.read(key);
        throw held || running.has(key) ? outcomeOf("unknown", error.cause, held?.hash) : error;
      });
      const first = running.get(key);
      if (first) {
        checkPurpose(key, first.purpose, purpose);
        place.leave();
        return await abortable(first.result, call.signal).catch((error) => {
          // Aborting this call does not stop the one that it joined.
          throw error?.code === "aborted" ? outcomeOf("unknown", error) : error;
        });
      }
      const result = settle(call, purpose, place).finally(() => running.delete(key));
      running.set(key, { purpose, result });
      return await result;
    } finally {
      place.leave();
    }
  };
}
