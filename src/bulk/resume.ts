import type { Connection } from "../api/connection.js";
import { sleep } from "../api/timing.js";
import type { Attempt } from "../transactions/journal.js";
import type { TransactionError } from "../transactions/outcome.js";
import type { Receipt } from "../transactions/receipt.js";
import { lookUp, wait } from "../transactions/wait.js";
import { checkPurpose } from "./purpose.js";
import type { OpenRecord, Purpose } from "./record.js";
import type { JournalStore } from "./store.js";

/** A mempool drops transactions without a word, so the bytes go out again this often. */
const RESEND_MS = 2000;

/** What it takes to finish attempts that another call signed. */
export interface Resumption {
  store: JournalStore;
  connection: Connection;
  signal?: AbortSignal | undefined;
}

/** Gives the attempt's receipt, or `undefined` once the chain proves that it can never commit. */
async function follow({ connection, signal }: Resumption, attempt: Attempt): Promise<Receipt | undefined> {
  // A refusal proves nothing here, since an earlier submission may have got through.
  const resend = (until?: AbortSignal) =>
    connection.request("submitTransaction", { body: attempt.bytes, signal: until }, { once: true }).catch(() => {});
  const settled = new AbortController();
  async function keepResending(): Promise<void> {
    for (;;) await sleep(RESEND_MS, settled.signal).then(() => resend(settled.signal));
  }

  // Most attempts that a crash leaves open have reached the node, and need no second submission.
  const found = await lookUp(connection, attempt.hash, signal).catch(() => undefined);
  if (found?.receipt) return found.receipt;
  if (!found?.entry) await resend(signal);
  keepResending().catch(() => {});
  try {
    return await wait(connection, attempt, { signal });
  } catch (error) {
    const { outcome, receipt } = error as TransactionError;
    if (outcome === "failed" || outcome === "expired") return receipt;
    throw error;
  } finally {
    settled.abort();
  }
}

/** Stores a result. If that fails the key stays open, and its next call gets the result from the chain. */
export async function storeResult(store: JournalStore, open: OpenRecord, receipt: Receipt): Promise<void> {
  const { key, hash, chainId, sender, fingerprint } = open;
  const finished = { key, hash, chainId, sender, fingerprint, receipt, state: "finished" } as const;
  try {
    const result = await store.swap(key, open, finished);
    if (result === "changed" && open.state === "signed") await store.swap(key, { hash, state: "adopted" }, finished);
  } catch {
    // The caller must still learn that it was paid.
  }
}

/** Gives the receipt of a key, after seeing its open attempt through. `undefined` means that the key is free. */
export async function resume(context: Resumption, key: string, purpose: Purpose): Promise<Receipt | undefined> {
  const { store } = context;
  for (;;) {
    const record = await store.read(key);
    if (!record) return undefined;
    checkPurpose(key, record, purpose);
    if (record.state === "finished") return record.receipt;

    // The signer frees its key when the node turns its own submission away. This mark stops that, as ours may get in.
    const adopted = { ...record, state: "adopted" } as const;
    if (record.state === "signed" && (await store.swap(key, record, adopted)) !== "done") continue;

    const receipt = await follow(context, record.attempt);
    if (receipt) {
      await storeResult(store, adopted, receipt);
      return receipt;
    }
    await store.swap(key, adopted, undefined);
  }
}

/**
 * An equal payload under a new key would be signed into the very bytes that an earlier process left open, if it got
 * the same sequence number in the same second. The function that this gives prevents that: before such a call is
 * signed, it finishes what was left open for the account.
 */
export function leftoverGuard(store: JournalStore, connection: Connection): (purpose: Purpose) => Promise<unknown> {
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
    return Promise.allSettled(live.map((record) => resume({ store, connection }, record.key, record)));
  }

  return async ({ chainId, sender, fingerprint }) => {
    loading ??= load();
    const records = (await loading).filter((record) => record.chainId === chainId && record.sender === sender);
    if (!records.some((record) => record.fingerprint === fingerprint)) return undefined;
    if (!finishing.has(sender)) finishing.set(sender, finish(records));
    return finishing.get(sender);
  };
}
