import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { refuse } from "../../errors.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { Journal } from "./hooks.js";
import { checkKey } from "./identity.js";
import { createRun } from "./keyed-send.js";
import type { KeyRecord } from "./record.js";
import { giveUp, resolveKey } from "./resume.js";
import { type JournalStore, memoryStore } from "./store.js";

/** How many records are read or removed at once. */
const PAGE_SIZE = 200;

interface EntryBase {
  /** The idempotency key. */
  key: string;
  /** The account that signed the key's transaction. */
  sender: Address;
  /** The hash of the key's transaction. An open key's payment may commit under another hash. */
  hash: Hex;
}

/** A key whose transaction is signed, and may or may not have committed. Sending the call again finishes it. */
export interface OpenEntry extends EntryBase {
  /** Always `open`. */
  state: "open";
  /** Absent, since the outcome is not known yet. */
  receipt?: undefined;
}

/** A key whose transaction has committed. */
export interface FinishedEntry extends EntryBase {
  /** A key that has `failed` paid for gas and is used up: sending it again throws the same error. */
  state: "succeeded" | "failed";
  /** The receipt of the transaction that committed. */
  receipt: Receipt;
}

/** What a journal holds for one idempotency key. */
export type JournalEntry = OpenEntry | FinishedEntry;

/** A client's `journal`, with the means to inspect and prune its keys. None of these methods asks the node. */
export interface KeyJournal extends Journal {
  /**
   * Returns what the journal holds for a key, or `undefined` if the key is free.
   *
   * @throws `AptosError` with the code `invalid_argument` for a key that is blank or longer than 256 characters.
   * @example
   * const keys = memoryJournal();
   * const entry = await keys.get("invoice-1042");
   * console.log(entry?.state ?? "never sent, or rejected");
   */
  get(key: string): Promise<JournalEntry | undefined>;
  /**
   * Yields every key in use, in no fixed order.
   *
   * @example
   * const keys = memoryJournal();
   * for await (const { key, state } of keys.entries()) {
   *   if (state === "open") console.log(`${key} is not finished: make its call again`);
   * }
   */
  entries(): AsyncGenerator<JournalEntry>;
  /**
   * Removes the finished keys that `shouldRemove` picks. A removed key pays again if it is reused, so remove only keys
   * that your program can no longer send.
   *
   * @returns How many keys were removed.
   * @example
   * declare const archivedInvoices: Set<string>;
   * const keys = memoryJournal();
   * await keys.prune(({ key }) => archivedInvoices.has(key));
   */
  prune(shouldRemove: (entry: FinishedEntry) => boolean | Promise<boolean>): Promise<number>;
  /**
   * Frees an open key without asking the chain, so that its next call pays anew. This can pay twice. To finish an open
   * key, make its call again instead.
   *
   * Use it only when no worker is running, and the payment cannot be on the chain, as after a devnet reset. A hash
   * that an explorer cannot find is no proof, since the same payment can commit under another hash.
   *
   * @returns Whether the key was open.
   * @example
   * const keys = memoryJournal();
   * // Devnet was reset, so the chain that this was signed for is gone.
   * await keys.abandon("test-order-7");
   */
  abandon(key: string): Promise<boolean>;
}

function toEntry(record: KeyRecord): JournalEntry {
  const { key, sender, hash } = record;
  if (record.state !== "finished") return { key, sender, hash, state: "open" };
  return { key, sender, hash, state: record.receipt.success ? "succeeded" : "failed", receipt: record.receipt };
}

/** The records of some keys or of all, a few at a time. */
export async function* pagesOf(store: JournalStore, wanted?: Iterable<string>): AsyncGenerator<KeyRecord[]> {
  const keys: string[] = [];
  async function readPage(): Promise<KeyRecord[]> {
    const page = await Promise.all(keys.splice(0).map((key) => store.read(key)));
    return page.filter((record) => record !== undefined);
  }
  for await (const key of wanted ?? store.keys()) if (keys.push(key) === PAGE_SIZE) yield await readPage();
  yield await readPage();
}

export function createJournal(store: JournalStore): KeyJournal {
  const remove = async (record: KeyRecord) => (await store.swap(record.key, record, undefined)) === "done";
  return {
    shared: store.shared,
    run: createRun(store),
    wait: (key, follow) => giveUp(store, undefined, () => resolveKey(store, key, undefined, follow)),
    async get(key) {
      const record = await store.read(checkKey(key));
      return record && toEntry(record);
    },
    async *entries() {
      for await (const page of pagesOf(store)) yield* page.map(toEntry);
    },
    async prune(shouldRemove) {
      if (typeof shouldRemove !== "function") refuse("a function that picks the entries to remove", shouldRemove);
      let removed = 0;
      for await (const page of pagesOf(store)) {
        const picked: KeyRecord[] = [];
        for (const record of page) {
          const entry = toEntry(record);
          if (entry.state !== "open" && (await shouldRemove(entry))) picked.push(record);
        }
        removed += (await Promise.all(picked.map(remove))).filter(Boolean).length;
      }
      await store.compact?.();
      return removed;
    },
    async abandon(key) {
      const record = await store.read(checkKey(key));
      return !!record && record.state !== "finished" && remove(record);
    },
  };
}

/**
 * Creates a journal that lasts as long as the process, for tests and for requests that are repeated. After a restart
 * every key pays again. To survive one, use `fileJournal`, `postgresJournal` or `redisJournal` from `aptos-sdk/node`.
 *
 * @example
 * const client = createClient({ network: "devnet", journal: memoryJournal() });
 * const payment = transfer({ to: bob, amount: parseApt("1") });
 * await client.send(alice, payment, { idempotencyKey: "invoice-1042" });
 * await client.send(alice, payment, { idempotencyKey: "invoice-1042" }); // The same receipt, and no second payment.
 */
export function memoryJournal(): KeyJournal {
  return createJournal(memoryStore());
}
