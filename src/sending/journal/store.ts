import type { Hex } from "../../bcs/bytes.js";
import { decodeRecord, encodeRecord, type KeyRecord } from "./record.js";

/** How many records are read or removed at once. */
export const RECORDS_PER_PAGE = 200;

/** What a compare-and-set compares. */
export type Stamp = Pick<KeyRecord, "state" | "hash">;

export type RecordState = KeyRecord["state"];

/** `changed`: the key's record is not the expected one. `taken`: another key has the new record's hash. */
export type SwapResult = "done" | "changed" | "taken";

/** Where a journal keeps its records. A store knows nothing of transactions. */
export interface JournalStore {
  /** Other processes use it at the same time. */
  readonly shared: boolean;
  /** Returns only what is durable. */
  read(key: string): Promise<KeyRecord | undefined>;
  /**
   * An atomic compare-and-set, which is durable once it is `done`. `undefined` stands for no record. It also keeps each
   * hash to one key, and `next` may have another hash than `expected`.
   */
  swap(key: string, expected: Stamp | undefined, next: KeyRecord | undefined): Promise<SwapResult>;
  /** Yields each key once. A key that is added or removed meanwhile may be left out. */
  keys(): AsyncIterable<string>;
  /**
   * Yields the records as `keys` does the keys, but in pages, and without those in the `skipped` states. It names the
   * states to skip, so that a record in an unknown state is reported. A store without it is read key by key.
   */
  pages?(skipped: readonly RecordState[]): AsyncIterable<KeyRecord[]>;
  /** The keys that are open. A shared store need not know them. */
  openKeys?(): string[];
  /** Frees the space of removed records. */
  compact?(): Promise<void>;
}

/** Reads the records of some keys, a page at a time. */
export async function* readInPages(
  read: JournalStore["read"],
  wanted: Iterable<string> | AsyncIterable<string>,
): AsyncGenerator<KeyRecord[]> {
  const keys: string[] = [];
  async function readPage(): Promise<KeyRecord[]> {
    const page = await Promise.all(keys.splice(0).map(read));
    return page.filter((record) => record !== undefined);
  }
  for await (const key of wanted) if (keys.push(key) === RECORDS_PER_PAGE) yield await readPage();
  yield await readPage();
}

/** Texts by key. A `get` sees each `put` that was called before it. */
export interface TextStorage {
  get(key: string): Promise<string | undefined>;
  put(key: string, text: string | undefined): Promise<void>;
  /** Throws if the storage can no longer be used. */
  check?(): void;
}

/**
 * A store for one process, over storage that holds the records of `stamps`. Only the stamps stay in memory, for as long
 * as their keys are in use.
 */
export function localStore(storage: TextStorage, stamps = new Map<string, Stamp>()): JournalStore {
  const hashes = new Set<Hex>(Array.from(stamps.values(), ({ hash }) => hash));

  async function read(key: string): Promise<KeyRecord | undefined> {
    storage.check?.();
    const text = stamps.has(key) ? await storage.get(key) : undefined;
    return text === undefined ? undefined : decodeRecord(text, `The record of ${JSON.stringify(key)}`);
  }

  function keysExcept(skipped: readonly RecordState[]): string[] {
    const keys: string[] = [];
    for (const [key, { state }] of stamps) if (!skipped.includes(state)) keys.push(key);
    return keys;
  }

  return {
    shared: false,
    read,
    async swap(key, expected, next) {
      storage.check?.();
      const current = stamps.get(key);
      if (current?.state !== expected?.state || current?.hash !== expected?.hash) return "changed";
      if (next && next.hash !== current?.hash && hashes.has(next.hash)) return "taken";
      const text = next && encodeRecord(next);
      if (current) hashes.delete(current.hash);
      if (next) {
        hashes.add(next.hash);
        stamps.set(key, { state: next.state, hash: next.hash });
      } else {
        stamps.delete(key);
      }
      await storage.put(key, text);
      return "done";
    },
    async *keys() {
      storage.check?.();
      // A copy, or the keys that are added meanwhile could keep this from ending.
      yield* [...stamps.keys()];
    },
    pages(skipped) {
      storage.check?.();
      return readInPages(read, keysExcept(skipped));
    },
    openKeys: () => keysExcept(["finished", "cancelled"]),
  };
}

export function memoryStore(): JournalStore {
  const texts = new Map<string, string>();
  return localStore({
    get: async (key) => texts.get(key),
    async put(key, text) {
      if (text === undefined) texts.delete(key);
      else texts.set(key, text);
    },
  });
}
