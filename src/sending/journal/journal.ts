import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { refuse } from "../../errors.js";
import type { Receipt } from "../../transactions/receipt.js";
import type { Journal } from "./hooks.js";
import { checkKey } from "./identity.js";
import { createRun } from "./keyed-send.js";
import type { KeyRecord } from "./record.js";
import { type JournalStore, memoryStore } from "./store.js";

/** How many records are read or removed at once. */
const PAGE_SIZE = 200;

interface EntryBase {
  key: string;
  sender: Address;
  hash: Hex;
}

/** A key whose transaction is signed, and may or may not have committed. Sending the call again finishes it. */
export interface OpenEntry extends EntryBase {
  state: "open";
  receipt?: undefined;
}

/** A key whose transaction has committed. */
export interface FinishedEntry extends EntryBase {
  state: "succeeded" | "failed";
  receipt: Receipt;
}

/** What a journal holds for one idempotency key. */
export type JournalEntry = OpenEntry | FinishedEntry;

/** A client's `journal`, with the means to inspect and prune its keys. None of these methods asks the node. */
export interface KeyJournal extends Journal {
  /** Gives `undefined` for a key that is free. */
  get(key: string): Promise<JournalEntry | undefined>;
  /** Every key in use, in no fixed order. */
  entries(): AsyncGenerator<JournalEntry>;
  /** Removes the finished keys that `shouldRemove` picks, and counts them. A removed key pays again if it is reused. */
  prune(shouldRemove: (entry: FinishedEntry) => boolean | Promise<boolean>): Promise<number>;
  /** Frees an open key, and says whether there was one. It is safe only if you know that its hash can never commit. */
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

/** A journal that lasts as long as the process. It suits tests, and requests that are repeated; it survives no crash. */
export function memoryJournal(): KeyJournal {
  return createJournal(memoryStore());
}
