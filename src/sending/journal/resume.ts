// Finds out what became of the transaction that a key holds, whoever signed it.
import { hasOutcome, neverCommitted } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import { withoutBytes } from "../pending.js";
import type { Follow, KeyedCall } from "./hooks.js";
import { checkSameCall } from "./identity.js";
import { cancelledError } from "./key-advice.js";
import { type CallIdentity, cancelledRecord, OPEN_STATES, type OpenRecord } from "./record.js";
import type { JournalStore } from "./store.js";

/** Where a key stands once no transaction of its is under way. */
export type Resolution =
  | { readonly type: "finished"; readonly receipt: Receipt }
  /** Its record is still there, but that transaction can never commit. */
  | { readonly type: "dead"; readonly record: OpenRecord }
  | { readonly type: "free" };

/** The receipt that a `failed` error carries. */
export function receiptIn(error: unknown): Receipt | undefined {
  return hasOutcome(error, "failed") ? error.receipt : undefined;
}

/**
 * Stores a result, and returns whether the transaction is this key's. It is not if it has paid another key.
 * If the store fails, the key stays open, and its next call gets the result from the chain.
 */
export async function storeResult(store: JournalStore, open: OpenRecord, receipt: Receipt): Promise<boolean> {
  const { key, hash, chainId, sender, fingerprint } = open;
  const finished = { key, hash: receipt.hash, chainId, sender, fingerprint, receipt, state: "finished" } as const;
  try {
    // Another call may have moved the record on, with the same transaction in it.
    for (const state of OPEN_STATES.slice(OPEN_STATES.indexOf(open.state))) {
      const result = await store.swap(key, { hash, state }, finished);
      if (result !== "changed") return result === "done";
    }
    return true;
  } catch {
    // The caller must still learn that it was paid.
    return true;
  }
}

/**
 * Follows a key's open transaction to its end, if it has one. It rejects if the fate stays unknown, if the key
 * stands for another call than `identity`, or if it is cancelled.
 */
export async function resolveKey(
  store: JournalStore,
  key: string,
  identity: CallIdentity | undefined,
  follow: Follow,
): Promise<Resolution> {
  for (;;) {
    const record = await store.read(key);
    if (!record) return { type: "free" };
    if (record.state === "cancelled") throw cancelledError(key);
    if (identity) checkSameCall(key, record, identity);
    if (record.state === "finished") return { type: "finished", receipt: record.receipt };

    // The call that signed these bytes frees the key if the node refuses its own submission. This mark stops it from
    // doing so, since our submission of the same bytes may get in.
    const held: OpenRecord = record.state === "signed" ? { ...record, state: "adopted" } : record;
    if (held !== record && (await store.swap(key, record, held)) !== "done") continue;

    const isCancelling = held.state === "cancelling";
    const receipt = await follow(isCancelling ? withoutBytes(held.attempt) : held.attempt).catch((error) => {
      if (!neverCommitted(error) && !receiptIn(error)) throw error;
      return receiptIn(error);
    });
    if (receipt && (await storeResult(store, held, receipt))) return { type: "finished", receipt };
    if (!isCancelling) return { type: "dead", record: held };
    // Whoever sees the proof completes the cancellation, so it outlives the process that began it.
    await store.swap(key, held, cancelledRecord(key, held.sender));
  }
}

/** Frees a key, unless another worker pays it first. Returns that worker's receipt, if so. */
export async function giveUp(
  store: JournalStore,
  dead: OpenRecord | undefined,
  resolve: () => Promise<Resolution>,
): Promise<Receipt | undefined> {
  for (let record = dead; ; ) {
    if (record) await store.swap(record.key, record, undefined);
    // Another worker may hold the key by now, or may have submitted our bytes.
    const resolution = await resolve();
    if (resolution.type !== "dead") return resolution.type === "finished" ? resolution.receipt : undefined;
    record = resolution.record;
  }
}

/**
 * An equal payload under a new key would be signed into the very bytes that an earlier process left open, if it got
 * the same sequence number in the same second. The function that this returns prevents that: before such a call is
 * signed, it finishes what was left open for the account.
 */
export function leftoverGuard(
  store: JournalStore,
  { connection, follow }: KeyedCall,
): (identity: CallIdentity) => Promise<unknown> {
  const keys = store.openKeys?.() ?? [];
  const finishing = new Map<string, Promise<unknown>>();
  let loading: Promise<OpenRecord[]> | undefined;

  async function load(): Promise<OpenRecord[]> {
    const records = await Promise.all(keys.map((key) => store.read(key).catch(() => undefined)));
    return records.filter(
      (record): record is OpenRecord => !!record && "attempt" in record && record.attempt.sequenceNumber !== null,
    );
  }

  async function finish(records: OpenRecord[]): Promise<unknown> {
    const { time } = await connection.readLedger().catch(() => ({ time: 0 }));
    const live = records.filter(({ attempt }) => attempt.expiresAt > time);
    return Promise.allSettled(live.map((record) => resolveKey(store, record.key, record, follow)));
  }

  return async ({ chainId, sender, fingerprint }) => {
    loading ??= load();
    const records = (await loading).filter((record) => record.chainId === chainId && record.sender === sender);
    if (!records.some((record) => record.fingerprint === fingerprint)) return undefined;
    if (!finishing.has(sender)) finishing.set(sender, finish(records));
    return finishing.get(sender);
  };
}
