// The options that name a private key: a key file, or a key in the encrypted key store.

import { fail } from "../errors.js";
import type { Account } from "../index.js";
import { fileKeyStorage, loadAccount } from "../node/index.js";
import { showPath } from "../node/text-file.js";
import type { KeyStore } from "../signers/index.js";
import { type Terminal, UsageError } from "./command.js";

export const PASSWORD_VARIABLE = "APTOS_KEY_STORE_PASSWORD";

export const SIGNER_OPTIONS = {
  "key-file": { type: "string" },
  "key-store": { type: "string" },
  "key-name": { type: "string" },
} as const;

export const SIGNER_HELP = `  --key-file <file>       A private key
  --key-store <file>      Or an encrypted key store. Its password is asked for,
                          or read from ${PASSWORD_VARIABLE}
  --key-name <name>       Which of the store's keys, if it has several`;

export type SignerValues = { [Name in keyof typeof SIGNER_OPTIONS]?: string | undefined };

export interface KeyPlace {
  path: string;
  isStore: boolean;
  /** The key's name in the store, if one was given. */
  name: string | undefined;
}

/** Checks that the options name one key. It reads nothing. */
export function keyPlaceOf(values: SignerValues): KeyPlace {
  const { "key-file": file, "key-store": store, "key-name": name } = values;
  const path = file ?? store;
  if (path === undefined) throw new UsageError("The command needs --key-file or --key-store");
  if (file !== undefined && store !== undefined) throw new UsageError("Give --key-file or --key-store, and not both");
  if (file !== undefined && name !== undefined) throw new UsageError("--key-name goes with --key-store");
  return { path, isStore: store !== undefined, name };
}

/** No option takes a password, since other users of a machine can list a command's arguments. */
export async function readPassword({ env, askSecret }: Terminal, question: string): Promise<string> {
  const given = env[PASSWORD_VARIABLE];
  if (given) return given;
  if (!askSecret) {
    throw new UsageError(`There is no terminal to ask for the key store's password on. Set ${PASSWORD_VARIABLE}`);
  }
  return (await askSecret(question)) || fail("user_refused", "No password was given");
}

/** Returns `undefined`, and asks for nothing, if there is no such file. */
export async function unlockKeyStore(path: string, terminal: Terminal): Promise<KeyStore | undefined> {
  const storage = fileKeyStorage(path);
  if ((await storage.read()) === undefined) return undefined;
  // A command that has a key file need not wait for the other signers to load.
  const { openKeyStore } = await import("../signers/index.js");
  return openKeyStore(storage, await readPassword(terminal, "Password of the key store: "));
}

async function pickKey(store: KeyStore, name: string | undefined): Promise<Account> {
  if (name !== undefined) return store.get(name);
  const names = (await store.list()).map((key) => key.name);
  const [only, ...others] = names;
  if (only === undefined) fail("not_found", "The key store holds no key. Add one with: aptos-sdk key new");
  if (others.length) throw new UsageError(`The key store has several keys. Pass --key-name: ${names.join(", ")}`);
  return store.get(only);
}

/** Opens the account that `SIGNER_OPTIONS` name. */
export async function openSigner(values: SignerValues, terminal: Terminal): Promise<Account> {
  const { path, isStore, name } = keyPlaceOf(values);
  if (!isStore) return loadAccount(path);
  const store = await unlockKeyStore(path, terminal);
  if (!store) fail("not_found", `There is no key store at ${showPath(path)}`);
  try {
    return await pickKey(store, name);
  } finally {
    store.lock();
  }
}
