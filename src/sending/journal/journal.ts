import { refuse } from "../../errors.js";
import { checkOptions } from "../../internal/options.js";
import {
  ENTRIES_KINDS,
  type EntriesOptions,
  type FinishedEntry,
  finishedEntry,
  type JournalEntry,
  statesOutside,
  toEntry,
} from "./entries.js";
import type { Journal } from "./hooks.js";
import { checkKey } from "./identity.js";
import { createRun } from "./keyed-send.js";
import { isPayable, type KeyRecord } from "./record.js";
import { giveUp, resolveKey } from "./resume.js";
import { type JournalStore, memoryStore, type RecordState, readInPages } from "./store.js";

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
   * Yields the keys that are in one state, in no fixed order. It reads them in pages, and a database skips the open or
   * the finished keys itself.
   *
   * @throws `AptosError` with the code `invalid_argument` for a state that does not exist.
   * @example
   * const keys = memoryJournal();
   * for await (const { key, call, ageSeconds } of keys.entries({ state: "open" })) {
   *   console.log(`${key} signed ${call} ${ageSeconds} s ago, and has no result yet`);
   * }
   */
  entries<State extends JournalEntry["state"]>(
    options: EntriesOptions & Record<"state", State>,
  ): AsyncGenerator<JournalEntry & Record<"state", State>>;
  /**
   * Yields every key in use, in no fixed order.
   *
   * @example
   * const keys = memoryJournal();
   * for await (const { key, state } of keys.entries()) console.log(key, state);
   */
  entries(options?: EntriesOptions): AsyncGenerator<JournalEntry>;
  /**
   * Removes the finished keys that `shouldRemove` picks. A removed key pays again if it is reused, so remove only keys
   * that your program can no longer send. A cancelled key is never removed.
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
   * key, use `settlePayment` or `cancelPayment` instead.
   *
   * Use it only when no worker is running, and the payment cannot be on the chain, as after a devnet reset. A hash
   * that an explorer cannot find is no proof, since the same payment can commit under another hash.
   *
   * @returns Whether the key was freed. One that is finished, cancelled or being cancelled is not.
   * @example
   * const keys = memoryJournal();
   * // Devnet was reset, so the chain that this was signed for is gone.
   * await keys.abandon("test-order-7");
   */
  abandon(key: string): Promise<boolean>;
}

/** The records of some keys or of all, a few at a time. */
export function pagesOf(store: JournalStore, wanted?: Iterable<string>): AsyncIterable<KeyRecord[]> {
  return wanted ? readInPages((key) => store.read(key), wanted) : pagesWithout(store, []);
}

/** It may yield records in the `skipped` states too, as when a key changes while it is read. */
function pagesWithout(store: JournalStore, skipped: readonly RecordState[]): AsyncIterable<KeyRecord[]> {
  return store.pages?.(skipped) ?? readInPages((key) => store.read(key), store.keys());
}

export function createJournal(store: JournalStore): KeyJournal {
  const remove = async (record: KeyRecord) => (await store.swap(record.key, record, undefined)) === "done";

  async function* entries(options?: EntriesOptions): AsyncGenerator<JournalEntry> {
    checkOptions("entries", options, ENTRIES_KINDS, { aliases: { state: "status|filter" } });
    const state = options?.state;
    for await (const page of pagesWithout(store, statesOutside(state))) {
      yield* page.map(toEntry).filter((entry) => !state || entry.state === state);
    }
  }

  return {
    shared: store.shared,
    store: () => store,
    run: createRun(store),
    wait: (key, follow) => giveUp(store, undefined, () => resolveKey(store, key, undefined, follow)),
    async get(key) {
      const record = await store.read(checkKey(key));
      return record && toEntry(record);
    },
    entries,
    async prune(shouldRemove) {
      if (typeof shouldRemove !== "function") refuse("a function that picks the entries to remove", shouldRemove);
      let removed = 0;
      for await (const page of pagesOf(store)) {
        const picked: KeyRecord[] = [];
        for (const record of page) {
          if (record.state === "finished" && (await shouldRemove(finishedEntry(record)))) picked.push(record);
        }
        removed += (await Promise.all(picked.map(remove))).filter(Boolean).length;
      }
      await store.compact?.();
      return removed;
    },
    async abandon(key) {
      const record = await store.read(checkKey(key));
      return isPayable(record) && remove(record);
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
