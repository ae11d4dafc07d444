// Pays a key that has no live transaction, against any other worker that has the same key.
//
// An outcome is about the key, and not about one worker's transaction. So a dead transaction's record stays in the
// store, and every worker that knows of it has two moves, each a compare-and-set on that record: replace it with a new
// transaction, or remove it and give up. The first move wins, and the other workers end as the winner does.
import { hasCode } from "../../errors.js";
import { hasOutcome, neverCommitted, TransactionError } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { Attempt } from "../pending.js";
import type { KeyedCall } from "./hooks.js";
import { type Place, takePlace } from "./place.js";
import type { CallIdentity, OpenRecord } from "./record.js";
import { giveUp, type Resolution, receiptIn, resolveKey, storeResult } from "./resume.js";
import type { JournalStore } from "./store.js";

/** How often a call starts again because the transaction of the worker that beat it has died. */
const MAX_ROUNDS = 8;

export interface KeyContext {
  readonly store: JournalStore;
  readonly call: KeyedCall;
  readonly identity: CallIdentity;
}

/** How one pass through the queue went. */
type Round =
  | { readonly type: "finished"; readonly receipt: Receipt }
  /** Nothing that this call signed can commit. `held` is the key's last record, if that is known to be dead. */
  | { readonly type: "unpaid"; readonly error: unknown; readonly held: OpenRecord | undefined }
  /** Another worker has changed the key's record. */
  | { readonly type: "outrun"; readonly error: TransactionError };

const takenByAnotherKey = () =>
  new TransactionError("rejected", "an equal call under another key has the same bytes. Send it again");

async function playRound({ store, call, identity }: KeyContext, place: Place, dead?: OpenRecord): Promise<Round> {
  const { key } = call;
  let held = dead;
  let isOutrun = false;
  let recording: Promise<void> | undefined;

  async function record(attempt: Attempt, followsDead: boolean): Promise<void> {
    const chainId = attempt.chainId ?? identity.chainId;
    const next: OpenRecord = { ...identity, chainId, key, state: "signed", hash: attempt.hash, attempt };
    let result = await store.swap(key, held, next);
    // A worker that has adopted our last attempt may have submitted it. That matters no more once it is proved dead.
    if (result === "changed" && followsDead && held?.state === "signed") {
      result = await store.swap(key, { hash: held.hash, state: "adopted" }, next);
    }
    if (result === "taken") throw takenByAnotherKey();
    isOutrun = result === "changed";
    if (isOutrun) throw new TransactionError("expired", "another call with its key gave up");
    held = next;
  }

  let failure: unknown;
  let receipt: Receipt | undefined;
  try {
    receipt = await place.proceed((attempt, followsDead) => {
      recording = record(attempt, followsDead);
      return recording;
    });
  } catch (error) {
    failure = error;
    receipt = receiptIn(error);
  }
  if (receipt && (!held || (await storeResult(store, held, receipt)))) return { type: "finished", receipt };
  if (receipt) failure = takenByAnotherKey();
  if (hasOutcome(failure, "unknown") || hasCode(failure, "journal_error", "aborted")) throw failure;
  // An abort can end the call while its record is still being written.
  await recording?.catch((error) => {
    if (!neverCommitted(error)) throw error;
    failure = error;
  });
  if (neverCommitted(failure)) {
    return isOutrun ? { type: "outrun", error: failure } : { type: "unpaid", error: failure, held };
  }
  if (!held) throw failure;
  // A signer's own error proves nothing about the key's record, so that is freed only once the chain has.
  return { type: "unpaid", error: failure, held: undefined };
}

const resolve = ({ store, call, identity }: KeyContext): Promise<Resolution> =>
  resolveKey(store, call.key, identity, call.followOwn);

/** Resolves with the receipt of whichever worker pays the key. `dead` is the key's record, if it has one. */
export async function payOnce(context: KeyContext, firstPlace: Place, firstDead?: OpenRecord): Promise<Receipt> {
  let [place, dead] = [firstPlace, firstDead];
  for (let rounds = 1; ; rounds++) {
    const round = await playRound(context, place, dead);
    if (round.type === "finished") return round.receipt;
    dead = round.type === "unpaid" ? round.held : undefined;

    if (round.type === "outrun") {
      const resolution = await resolve(context);
      if (resolution.type === "finished") return resolution.receipt;
      if (resolution.type === "free") throw round.error;
      dead = resolution.record;
      if (rounds < MAX_ROUNDS) {
        place = takePlace(context.call);
        continue;
      }
    }
    const receipt = await giveUp(context.store, dead, () => resolve(context));
    if (receipt) return receipt;
    throw round.error;
  }
}
