import { fail, refuse } from "../../errors.js";
import { sleep } from "../../internal/timers.js";

/** Where a key store keeps its one encrypted text. */
export interface KeyStorage {
  /**
   * Resolves with the stored text, or with `undefined` if there is none. The text is encrypted, and serves as a backup.
   *
   * @example
   * const backup = await browserKeyStorage().read();
   */
  read(): Promise<string | undefined>;
  /**
   * Stores `next` if the stored text is still `expected`, in one atomic step. Resolves with whether it did.
   *
   * @example
   * declare const backup: string; // From read.
   * const isRestored = await browserKeyStorage().replace(undefined, backup); // Only into an empty storage.
   */
  replace(expected: string | undefined, next: string): Promise<boolean>;
}

/** Browsers tell other tabs of a write to localStorage a moment later, so the lock outlasts the write. */
const SETTLE_MS = 100;

/**
 * Returns a key store's storage in one item of the page's `localStorage`. Tabs take turns at writing, through a Web
 * Lock. In Node.js, use `fileKeyStorage`.
 *
 * Its methods reject with `unsupported` if there is no `localStorage`, and `file_error` if it is full or blocked.
 *
 * @param item - The item's name. Defaults to `aptos-sdk:keys`.
 * @example
 * const hasKeyStore = (await browserKeyStorage().read()) !== undefined;
 */
export function browserKeyStorage(item = "aptos-sdk:keys"): KeyStorage {
  if (typeof item !== "string" || !item) refuse("the name of a localStorage item", item);

  function withStorage<T>(work: (storage: Storage) => T): T {
    try {
      if (globalThis.localStorage) return work(globalThis.localStorage);
    } catch (error) {
      fail("file_error", "localStorage is full or blocked, so nothing was changed", error);
    }
    fail("unsupported", "There is no localStorage here. In Node.js, use fileKeyStorage from aptos-sdk/node");
  }
  const read = () => withStorage((storage) => storage.getItem(item) ?? undefined);

  function replace(expected: string | undefined, next: string): boolean {
    if (read() !== expected) return false;
    withStorage((storage) => storage.setItem(item, next));
    return true;
  }

  return {
    read: async () => read(),
    async replace(expected, next) {
      const locks = globalThis.navigator?.locks;
      if (!locks) return replace(expected, next);
      return locks.request(item, async () => {
        const replaced = replace(expected, next);
        if (replaced) await sleep(SETTLE_MS);
        return replaced;
      });
    },
  };
}
