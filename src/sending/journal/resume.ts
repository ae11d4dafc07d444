import type { TransactionError } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { KeyedCall } from "./hooks.js";
import { checkPurpose } from "./purpose.js";
import type { OpenRecord, Purpose } from "./record.js";
import type { JournalStore } from "./store.js";

/** What it takes to finish attempts that another call signed. */
export interface Resumption extends Pick<KeyedCall, "follow" | "signal"> {
  store: JournalStore;
}

/** Whether an error proves that a call did not commit and never can. */
export function neverCommitted(error: unknown): error is TransactionError {
  const { outcome } = Object(error) as TransactionError;
  return outcome === "rejected" || outcome === "expired";
}

/** The receipt that a `failed` error carries. */
export function receiptIn(error: unknown): Receipt | undefined {
  const { outcome, receipt } = Object(error) as TransactionError;
  return outcome === "failed" ? receipt : undefined;
}

/**
 * Stores a result, and says whether the transaction is this key's: it is not if another key has been credited with it.
 * If the store fails, the key stays open, and its next call gets the result from the chain.
 */
export async function storeResult(store: JournalStore, open: OpenRecord, receipt: Receipt): Promise<boolean> {
  const { key, hash, chainId, sender, fingerprint } = open;
  const finished = { key, hash: receipt.hash, chainId, sender, fingerprint, receipt, state: "finished" } as const;
  try {
    let result = await store.swap(key, open, finished);
    if (result === "changed" && open.state === "signed")
      result = await store.swap(key, { hash, state: "adopted" }, finished);
    return result !== "taken";
  } catch {
    // The caller must still learn that it was paid.
    return true;
  }
}

/** Gives the receipt of a key, after seeing its open attempt through. `undefined` means that the key is free. */
export async function resume(
  { store, follow, signal }: Resumption,
  key: string,
  purpose: Purpose,
): Promise<Receipt | undefined> {
  for (;;) {
    const record = await store.read(key);
    if (!record) return undefined;
    checkPurpose(key, record, purpose);
    if (record.state === "finished") return record.receipt;

    // The signer frees its key when the node turns its own submission away. This mark stops that, as ours may get in.
    const adopted = { ...record, state: "adopted" } as const;
    if (record.state === "signed" && (await store.swap(key, record, adopted)) !== "done") continue;

    const receipt = await follow(record.attempt, signal).catch((error) => {
      if (!neverCommitted(error) && !receiptIn(error)) throw error;
      return receiptIn(error);
    });
    if (receipt && (await storeResult(store, adopted, receipt))) return receipt;
    await store.swap(key, adopted, undefined);
  }
}

/**
 * An equal payload under a new key would be signed into the very bytes that an earlier process left open, if it got
 * the same sequence number in the same second. The function that this gives prevents that: before such a call is
 * signed, it finishes what was left open for the account.
 */
export function leftoverGuard(
  store: JournalStore,
  { connection, follow }: KeyedCall,
): (purpose: Purpose) => Promise<unknown> {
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
    return Promise.allSettled(live.map((record) => resume({ store, follow, signal: undefined }, record.key, record)));
  }

  return async ({ chainId, sender, fingerprint }) => {
    loading ??= load();
    const records = (await loading).filter((record) => record.chainId === chainId && record.sender === sender);
    if (!records.some((record) => record.fingerprint === fingerprint)) return undefined;
    if (!finishing.has(sender)) finishing.set(sender, finish(records));
    return finishing.get(sender);
  };
}
