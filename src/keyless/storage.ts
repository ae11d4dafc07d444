import type { Connected } from "../api/connection.js";
import { fail } from "../errors.js";
import { type Kinds, OBJECT } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { importKeylessAccount, type KeylessAccount } from "./account.js";
import type { EphemeralKey } from "./ephemeral-key.js";
import { parseObject } from "./secrets.js";

/** The part of `localStorage` that is used. Its methods may be async, as React Native's are. */
export interface KeylessStorage {
  /** Returns the stored text, or `null` or `undefined` if there is none. */
  getItem(name: string): string | null | undefined | Promise<string | null | undefined>;
  /** Stores a text. It holds a private key. */
  setItem(name: string, text: string): unknown;
  /** Deletes a text, if it is there. */
  removeItem(name: string): unknown;
}

/** Where a sign-in is kept. */
export interface KeylessStorageOptions {
  /** Defaults to `localStorage`. With `sessionStorage`, a sign-in ends when its tab is closed. */
  storage?: KeylessStorage | undefined;
}

/** A sign-in whose user is away at the provider. */
export interface Started {
  nonce: string;
  clientId: string;
  secrets: ReturnType<EphemeralKey["exportSecrets"]>;
}

export const STORAGE_KINDS: Kinds<KeylessStorageOptions> = { storage: OBJECT };
export const STORAGE_ALIASES = { storage: "store" };

const STARTED_ITEM = "aptos-sdk:keyless:started";
const STARTED_VERSION = 1;
/** Several tabs may each begin one, and a user may turn back. */
const MAX_STARTED = 8;

async function withStorage<T>(
  { storage }: KeylessStorageOptions,
  work: (storage: KeylessStorage) => T,
): Promise<Awaited<T>> {
  try {
    const chosen = storage ?? globalThis.localStorage;
    if (chosen) return await work(chosen);
  } catch {
    // Its error is left out, since a storage of the user's own may quote the text.
    fail("file_error", "The storage for the sign-in is full or blocked");
  }
  fail("unsupported", "There is no localStorage here. Pass storage");
}

export async function readStarted(options: KeylessStorageOptions): Promise<Started[]> {
  const { version, started } =
    parseObject((await withStorage(options, (storage) => storage.getItem(STARTED_ITEM))) ?? "") ?? {};
  return version === STARTED_VERSION && Array.isArray(started) ? started.filter((one) => one?.secrets?.privateKey) : [];
}

export async function changeStarted(
  options: KeylessStorageOptions,
  change: (all: Started[]) => Started[],
): Promise<void> {
  const started = change(await readStarted(options)).slice(-MAX_STARTED);
  const text = JSON.stringify({ version: STARTED_VERSION, started });
  await withStorage(options, (storage) =>
    started.length ? storage.setItem(STARTED_ITEM, text) : storage.removeItem(STARTED_ITEM),
  );
}

/** Each network has its own peppers, so one user has another address on each. */
async function itemFor({ connection }: Connected): Promise<string> {
  return `aptos-sdk:keyless:${await connection.chainId()}`;
}

export async function storeAccount(
  client: Connected,
  account: KeylessAccount,
  options: KeylessStorageOptions,
): Promise<void> {
  const item = await itemFor(client);
  await withStorage(options, (storage) => storage.setItem(item, account.exportSignIn()));
}

/**
 * Resolves with the sign-in that `finishKeylessSignIn` stored for the client's network, or with `undefined` if there is
 * none or it has expired.
 *
 * @throws `AptosError` with the code `damaged_store` if the stored text is damaged, `unsupported` if there is no
 * storage, and `file_error` if it is blocked.
 * @example
 * const account = await restoreKeylessAccount(aptos);
 * console.log(account ? account.address : "Not signed in");
 */
export async function restoreKeylessAccount(
  client: Connected,
  options: KeylessStorageOptions = {},
): Promise<KeylessAccount | undefined> {
  checkOptions("restoreKeylessAccount", options, STORAGE_KINDS, { aliases: STORAGE_ALIASES });
  const item = await itemFor(client);
  const text = await withStorage(options, (storage) => storage.getItem(item));
  const account = text ? importKeylessAccount(text) : undefined;
  return account && account.expiresAt > Date.now() / 1000 ? account : undefined;
}

/**
 * Signs the user out. It deletes the stored sign-in for the client's network, and any that were begun. The account and
 * its funds stay. A copy of the sign-in, such as an account object in memory, works until it expires.
 *
 * @throws `AptosError` with the code `unsupported` if there is no storage, and `file_error` if it is blocked.
 * @example
 * await forgetKeylessAccount(aptos);
 */
export async function forgetKeylessAccount(client: Connected, options: KeylessStorageOptions = {}): Promise<void> {
  checkOptions("forgetKeylessAccount", options, STORAGE_KINDS, { aliases: STORAGE_ALIASES });
  const item = await itemFor(client);
  await withStorage(options, (storage) => storage.removeItem(item));
  await changeStarted(options, () => []);
}
