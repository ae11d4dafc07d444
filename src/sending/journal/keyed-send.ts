import type { Connection } from "../../api/connection.js";
import type { AptosError } from "../../errors.js";
import { abortable, settlesWithin } from "../../internal/timers.js";
import { neverCommitted, successOf } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import { unknownOutcome } from "../pending.js";
import { OUTCOME_TIMEOUT_MS } from "../queue/state.js";
import { speedUpOnRepeat } from "./faster-copy.js";
import type { Journal, KeyedCall } from "./hooks.js";
import { checkKey, checkSameCall, identifyCall, isSameCall } from "./identity.js";
import { aboutKey, cancelledError } from "./key-advice.js";
import { payOnce } from "./pay-once.js";
import { type Place, takePlace } from "./place.js";
import type { CallIdentity } from "./record.js";
import { leftoverGuard, resolveKey } from "./resume.js";
import type { JournalStore } from "./store.js";

/** How often a call that joined another looks at the store, and for how long. */
const JOIN_POLL_MS = 5000;
const MAX_JOIN_MS = 600_000;

interface RunningCall {
  identity: CallIdentity;
  result: Promise<Receipt>;
}

/** What a journal knows of one client. Two clients meet only in the store, as two processes do. */
interface ClientState {
  running: Map<string, RunningCall>;
  finishLeftovers(identity: CallIdentity): Promise<unknown>;
}

/** The `run` of a journal: it makes each key's call happen once. */
export function createRun(store: JournalStore): Journal["run"] {
  const clients = new WeakMap<Connection, ClientState>();

  function stateOf(call: KeyedCall): ClientState {
    const { connection } = call;
    const state = clients.get(connection) ?? { running: new Map(), finishLeftovers: leftoverGuard(store, call) };
    clients.set(connection, state);
    return state;
  }

  async function finishOrPay(call: KeyedCall, identity: CallIdentity, place: Place): Promise<Receipt> {
    await speedUpOnRepeat(store, call, identity);
    const earlier = await resolveKey(store, call.key, identity, call.followOwn);
    if (earlier.type === "finished") return earlier.receipt;
    // The queue reports an abort itself.
    await abortable(stateOf(call).finishLeftovers(identity), call.signal).catch(() => {});
    return payOnce({ store, call, identity }, place, earlier.type === "dead" ? earlier.record : undefined);
  }

  async function stillOpen(key: string, cause: unknown): Promise<AptosError> {
    const held = await store.read(key).catch(() => undefined);
    if (held?.state === "cancelled") return cancelledError(key);
    return unknownOutcome(cause, held && ("attempt" in held ? held.attempt : { hash: held.hash }));
  }

  /** Waits for the call of this client that has the key. That call may have died, so the store is watched too. */
  async function join(call: KeyedCall, first: RunningCall): Promise<Receipt> {
    const { key, signal } = call;
    const { running } = stateOf(call);
    const ended = abortable(first.result, signal);
    ended.catch(() => {});
    await speedUpOnRepeat(store, call, first.identity);
    let cause: unknown = "another call with its key has not ended. Repeat this one";
    for (let waited = 0; waited < MAX_JOIN_MS; waited += JOIN_POLL_MS) {
      if (await settlesWithin(ended, JOIN_POLL_MS)) {
        // A call takes itself off the list as it ends. If it is still there, it was cut off, or this one was aborted.
        if (running.get(key) !== first) return first.result;
        cause = await ended.catch((error) => error);
        break;
      }
      // Until its own timeout has passed, the first call is only slow.
      if (waited < OUTCOME_TIMEOUT_MS) continue;
      const resolution = await resolveKey(store, key, first.identity, call.followOwn);
      if (resolution.type === "finished") return successOf(resolution.receipt);
    }
    if (!signal?.aborted && running.get(key) === first) running.delete(key);
    throw await stillOpen(key, cause);
  }

  return async (call) => {
    call.intent.catch(() => {});
    const key = checkKey(call.key);
    const place = takePlace(call);
    const { running } = stateOf(call);
    try {
      const identity = await identifyCall(call).catch(async (error) => {
        if (!neverCommitted(error)) throw error;
        // This call sent nothing, but `rejected` would also speak for the earlier ones with its key.
        throw (await store.read(key)) || running.has(key) ? await stillOpen(key, error.cause) : error;
      });
      let first = running.get(key);
      for (; first && !isSameCall(first.identity, identity); first = running.get(key)) {
        // The running call may itself be the one in conflict, so the store has the last word on who holds the key.
        checkSameCall(key, (await store.read(key)) ?? first.identity, identity);
        const hasEnded = await settlesWithin(first.result, JOIN_POLL_MS);
        if (!hasEnded) checkSameCall(key, first.identity, identity);
      }
      if (first) {
        place.leave();
        return await join(call, first);
      }
      const result = finishOrPay(call, identity, place)
        .then(successOf)
        .finally(() => running.delete(key));
      running.set(key, { identity, result });
      return await result;
    } catch (error) {
      throw aboutKey(error, key);
    } finally {
      place.leave();
    }
  };
}
