import type { Hex } from "../../bcs/bytes.js";
import { decodeRecord, encodeRecord, type KeyRecord } from "./record.js";

/** What a compare-and-set compares. */
export type Stamp = Pick<KeyRecord, "state" | "hash">;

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
  /** The keys that are not finished. A shared store need not know them. */
  openKeys?(): string[];
  /** Frees the space of removed records. */
  compact?(): Promise<void>;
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
  return {
    shared: false,
    async read(key) {
      storage.check?.();
      const text = stamps.has(key) ? await storage.get(key) : undefined;
      return text === undefined ? undefined : decodeRecord(text, `The record of ${JSON.stringify(key)}`);
    },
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
    openKeys: () => [...stamps.keys()].filter((key) => stamps.get(key)?.state !== "finished"),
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
