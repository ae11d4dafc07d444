import { type OpenAccountOptions, openAccount } from "../../account/open-account.js";
import type { Account } from "../../account/signer.js";
import { locate } from "../../bcs/codec.js";
import { fail } from "../../errors.js";
import { ANY, BOOLEAN, type Kinds, TEXT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { toKeyRecord } from "../../signers/key-record.js";
import { writeFileAtomically } from "../atomic-write.js";
import { decodeText, type FilePath, pathOf, readFileBytes, showPath } from "../text-file.js";
import { type KeyContent, parseKeyContent } from "./key-content.js";
import { MAX_CONFIG_BYTES, parseProfile } from "./profile.js";

/** The options of `loadAccount`. They override what the file says. */
export interface LoadAccountOptions extends OpenAccountOptions {
  /** The profile to take when the file is the Aptos CLI's `config.yaml`. Defaults to `default`. */
  profile?: string | undefined;
}

/** The options of `saveAccount`. */
export interface SaveAccountOptions {
  /** Replaces a file that is there, and so destroys the private key in it. Defaults to `false`. */
  overwrite?: boolean | undefined;
}

const LOAD_KINDS: Kinds<LoadAccountOptions> = { profile: TEXT, curve: ANY, scheme: ANY, address: ANY };
const LOAD_ALIASES = { profile: "(profile)?name", curve: "(key)?type", scheme: "legacy", address: "account" };
const SAVE_KINDS: Kinds<SaveAccountOptions> = { overwrite: BOOLEAN };

async function profileKey(config: string, name?: string): Promise<KeyContent> {
  const { account } = await parseProfile(config, name);
  if (!account) fail("invalid_key", "the profile has no private_key. For a Ledger, use loadProfile and connectLedger");
  return { key: account.exportPrivateKey(), address: account.address };
}

async function readContent(path: string, bytes: Uint8Array, profile: string | undefined): Promise<KeyContent> {
  const text = decodeText(bytes);
  if (text && /^[\t {]*["']?profiles["']?[\t ]*:/m.test(text)) return profileKey(text, profile);
  if (profile !== undefined) fail("invalid_argument", "a profile was asked for, but it is no Aptos CLI config");
  // The bytes of a public key look just like a private key, and would open an account that anybody can empty.
  if (/\.pub$/i.test(path)) fail("invalid_key", "a .pub file holds a public key. Use the file without .pub");
  return parseKeyContent(bytes);
}

/**
 * Reads an account from a file. The file may hold a private key as hex, AIP-80, base64 or BCS, or be the Aptos CLI's
 * `config.yaml`. Its text may be UTF-8 or UTF-16.
 *
 * @throws `AptosError` with the code `not_found` if there is no such file or profile, `file_error` if it cannot be
 *   read, or `invalid_key` if it holds no private key. No message quotes the key.
 * @example
 * const payer = await loadAccount("payer.key");
 */
export async function loadAccount(file: FilePath, options: LoadAccountOptions = {}): Promise<Account> {
  checkOptions("loadAccount", options, LOAD_KINDS, { aliases: LOAD_ALIASES });
  const path = pathOf(file);
  const bytes = await readFileBytes(path, MAX_CONFIG_BYTES);
  try {
    const { key, ...stated } = await readContent(path, bytes, options.profile);
    const { curve, scheme = stated.scheme, address = stated.address } = options;
    return openAccount(key, { curve, scheme, address });
  } catch (error) {
    throw locate(error, `Cannot load a key from ${showPath(path)}`);
  } finally {
    bytes.fill(0);
  }
}

/**
 * Writes an account's private key to a file as AIP-80 text. The file is not encrypted, and has the mode 0600. It is
 * written whole or not at all. A scheme or an address that does not follow from the key gets a line of its own, so that
 * `loadAccount` returns the same account.
 *
 * @throws `AptosError` with the code `already_exists` if there is a file at that path and `overwrite` is not set.
 * @example
 * const payer = generateAccount();
 * await saveAccount("payer.key", payer);
 */
export async function saveAccount(file: FilePath, account: Account, options?: SaveAccountOptions): Promise<void> {
  checkOptions("saveAccount", options, SAVE_KINDS, { aliases: { overwrite: "force|replace" } });
  const path = pathOf(file);
  const { privateKey, scheme, address } = toKeyRecord(account);
  const lines = [privateKey];
  if (openAccount(privateKey).publicKey.scheme !== scheme) lines.push(`scheme: ${scheme}`);
  if (openAccount(privateKey, { scheme }).address !== address) lines.push(`address: ${address}`);
  await writeFileAtomically(path, `${lines.join("\n")}\n`, { overwrite: options?.overwrite === true });
}
