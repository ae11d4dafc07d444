import type { Account, Scheme } from "../../account/signer.js";
import type { Address } from "../../bcs/address.js";
import { describe, fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { ANY, BOOLEAN } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { fromKeyRecord, type KeyRecord, toKeyRecord } from "../key-record.js";
import {
  DEFAULT_COST,
  damaged,
  deriveStoreKey,
  newDerivation,
  parseJson,
  parseStore,
  type StoreKey,
  seal,
  unseal,
} from "./format.js";
import type { KeyStorage } from "./storage.js";

/** The options of `createKeyStore`. */
export interface KeyStoreOptions {
  /** Each guess at the password takes 2^cost KiB of memory. From 14 to 19. Defaults to 17, which is 128 MiB. */
  cost?: number | undefined;
}

/** One entry of a key store, without its private key. */
export interface StoredKey {
  /** The name that it was added under. */
  name: string;
  /** The account's address. */
  address: Address;
  /** The account's scheme. */
  scheme: Scheme;
}

/**
 * Named accounts, encrypted under one password. Each call reads the storage again, so it sees other writers' keys.
 * Calls reject with `locked` after `lock`, or once the password has been changed elsewhere.
 */
export interface KeyStore {
  /**
   * Resolves with the entries, oldest first.
   *
   * @example
   * declare const keys: KeyStore;
   * for (const { name, address } of await keys.list()) console.log(name, address);
   */
  list(): Promise<StoredKey[]>;
  /**
   * Resolves with an account, under the scheme and the address that it was added with.
   *
   * @throws `AptosError` with the code `not_found` for an unknown name.
   * @example
   * declare const keys: KeyStore;
   * await aptos.send(await keys.get("savings"), payload);
   */
  get(name: string): Promise<Account>;
  /**
   * Stores an account's private key, with its scheme and address.
   *
   * @param name - Up to 200 characters.
   * @param options.overwrite - Replaces a key of this name, which is then lost for good. Defaults to `false`.
   * @throws `AptosError` with the code `already_exists` if the name is taken, and `invalid_argument` for a signer that
   * does not hold its key.
   * @example
   * declare const keys: KeyStore;
   * await keys.add("savings", generateAccount());
   */
  add(name: string, account: Account, options?: { overwrite?: boolean | undefined }): Promise<void>;
  /**
   * Deletes a key for good. Unless you have another copy of it, whatever its account holds is lost.
   *
   * @throws `AptosError` with the code `not_found` for an unknown name.
   * @example
   * declare const keys: KeyStore;
   * await keys.remove("throwaway-test-account");
   */
  remove(name: string): Promise<void>;
  /**
   * Encrypts every key under a new password, in one write. The cost stays unless you pass one. Earlier backups still
   * open with the old password.
   *
   * @example
   * declare const keys: KeyStore, newPassword: string; // Ask the user for it twice.
   * await keys.changePassword(newPassword);
   */
  changePassword(password: string, options?: KeyStoreOptions): Promise<void>;
  /**
   * Forgets the key that was derived from the password, so that later calls reject with `locked`. Earlier calls finish
   * first. Accounts that `get` has returned can still sign.
   *
   * @example
   * declare const keys: KeyStore;
   * const account = await keys.get("savings");
   * keys.lock();
   */
  lock(): void;
}

interface Entry extends KeyRecord {
  name: string;
}

const MAX_NAME_LENGTH = 200;
/** A write is tried again only when another writer has succeeded, so this many failures mean a faulty storage. */
const MAX_WRITE_TRIES = 1000;

function checkStorage(storage: KeyStorage): void {
  if (typeof storage?.read !== "function" || typeof storage.replace !== "function") {
    // What was given is not quoted, since it may be the password.
    fail("invalid_argument", "Expected a storage first, such as browserKeyStorage() or fileKeyStorage(path)");
  }
}

function checkCostOption(owner: string, options: KeyStoreOptions | undefined): void {
  // The checker would quote it, and it may be a second password.
  if (typeof options === "string") fail("invalid_argument", `${owner} takes one password, and then options`);
  checkOptions(owner, options, { cost: ANY }, { aliases: { cost: "n|logn|rounds|iterations|scrypt.*|kdf.*" } });
}

function nameOf(name: string): string {
  if (typeof name === "string" && name && name.length <= MAX_NAME_LENGTH) return name.normalize();
  refuse(`a key's name of 1 to ${MAX_NAME_LENGTH} characters`, name);
}

function entryNamed(entries: Entry[], name: string): Entry {
  const wanted = nameOf(name);
  return entries.find((entry) => entry.name === wanted) ?? fail("not_found", `No key is named ${describe(name)}`);
}

async function readText(storage: KeyStorage): Promise<string> {
  return (
    (await storage.read()) ?? fail("not_found", "There is no key store here. Check the place, or use createKeyStore")
  );
}

const sealEntries = (key: StoreKey, keys: Entry[]) => seal(key, JSON.stringify({ keys }));

async function unsealEntries(key: StoreKey, text: string): Promise<Entry[]> {
  const sealed = parseStore(text);
  if (sealed.salt !== key.salt) fail("locked", "The key store's password was changed elsewhere. Open it again");
  const { keys } = fieldsOf(parseJson(await unseal(key, sealed)));
  const isEntry = (entry?: Entry) =>
    [entry?.name, entry?.privateKey, entry?.scheme, entry?.address].every((field) => typeof field === "string");
  return Array.isArray(keys) && keys.every(isEntry) ? keys : damaged("its content is not a list of keys");
}

function unlockedStore(storage: KeyStorage, firstKey: StoreKey): KeyStore {
  let currentKey: StoreKey | undefined = firstKey;
  let lastCall: Promise<unknown> = Promise.resolve();

  /** Calls take effect in the order in which they were made. */
  function enqueue<T>(work: (key: StoreKey) => Promise<T>): Promise<T> {
    const run = () => work(currentKey ?? fail("locked", "The key store is locked. Open it again with its password"));
    const result = lastCall.then(run);
    lastCall = result.catch(() => {});
    return result;
  }

  const readEntries = async (key: StoreKey) => unsealEntries(key, await readText(storage));

  /** When another writer comes between the read and the write, the change is made again on top of its work. */
  async function update(key: StoreKey, change: (entries: Entry[]) => Entry[], nextKey = key): Promise<void> {
    for (let tries = 0; tries < MAX_WRITE_TRIES; tries++) {
      const text = await readText(storage);
      const next = await sealEntries(nextKey, change(await unsealEntries(key, text)));
      if (await storage.replace(text, next)) return;
    }
    fail("locked", "The storage refused every write, so nothing was changed. Check its replace method");
  }

  return {
    list: () =>
      enqueue(async (key) => (await readEntries(key)).map(({ name, address, scheme }) => ({ name, address, scheme }))),
    get: (name) => enqueue(async (key) => fromKeyRecord(entryNamed(await readEntries(key), name))),
    add: (name, account, options) =>
      enqueue((key) => {
        checkOptions("add", options, { overwrite: BOOLEAN }, { aliases: { overwrite: "force|replace" } });
        const added = { name: nameOf(name), ...toKeyRecord(account) };
        return update(key, (entries) => {
          const others = entries.filter((entry) => entry.name !== added.name);
          if (others.length === entries.length || options?.overwrite === true) return [...others, added];
          const advice = "Choose another name. To pass overwrite would delete the old key for good";
          fail("already_exists", `A key is already named ${describe(name)}. ${advice}`);
        });
      }),
    remove: (name) =>
      enqueue((key) =>
        update(key, (entries) => {
          const removed = entryNamed(entries, name);
          return entries.filter((entry) => entry !== removed);
        }),
      ),
    changePassword: (password, options) =>
      enqueue(async (key) => {
        checkCostOption("changePassword", options);
        const nextKey = await deriveStoreKey(password, newDerivation(options?.cost ?? key.cost));
        await update(key, (entries) => entries, nextKey);
        currentKey = nextKey;
      }),
    lock() {
      // It waits for earlier calls, so that a key that is still being added is not lost.
      lastCall = lastCall.then(() => {
        currentKey = undefined;
      });
    },
  };
}

/**
 * Creates an empty key store, encrypted with scrypt and AES-GCM. A lost password cannot be recovered. Back the storage
 * up: clearing a browser's site data deletes it.
 *
 * @throws `AptosError` with the code `already_exists` if the storage holds anything. Nothing is changed then.
 * @example
 * declare const password: string; // Ask the user for it. Never put one in source code.
 * const keys = await createKeyStore(browserKeyStorage(), password);
 */
export async function createKeyStore(
  storage: KeyStorage,
  password: string,
  options?: KeyStoreOptions,
): Promise<KeyStore> {
  checkStorage(storage);
  checkCostOption("createKeyStore", options);
  if ((await storage.read()) === undefined) {
    const key = await deriveStoreKey(password, newDerivation(options?.cost ?? DEFAULT_COST));
    if (await storage.replace(undefined, await sealEntries(key, []))) return unlockedStore(storage, key);
  }
  fail("already_exists", "The storage is not empty, and was left as it is. Use openKeyStore");
}

/**
 * Opens a key store with its password. It writes nothing. Deriving the key is slow on purpose, and takes 128 MiB at the
 * default cost.
 *
 * @throws `AptosError` with the code `not_found`, `wrong_password` or `damaged_store`, or `unsupported` for a store
 * from a newer release.
 * @example
 * declare const password: string; // Ask the user for it. Never put one in source code.
 * const keys = await openKeyStore(browserKeyStorage(), password);
 * const account = await keys.get("savings");
 */
export async function openKeyStore(storage: KeyStorage, password: string): Promise<KeyStore> {
  checkStorage(storage);
  const text = await readText(storage);
  const key = await deriveStoreKey(password, parseStore(text));
  await unsealEntries(key, text);
  return unlockedStore(storage, key);
}
