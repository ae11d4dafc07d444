import { type OpenAccountOptions, openAccount } from "../../account/open-account.js";
import type { Account } from "../../account/signer.js";
import { locate } from "../../bcs/codec.js";
import { fail } from "../../errors.js";
import { toKeyRecord } from "../../signers/key-record.js";
import { writeFileAtomically } from "../atomic-write.js";
import { decodeText, type FilePath, pathOf, readFileBytes, showPath } from "../text-file.js";
import { type KeyContent, parseKeyContent } from "./key-content.js";
import { MAX_CONFIG_BYTES, parseProfile } from "./profile.js";

/** What is given here overrides what the file says. */
export interface LoadAccountOptions extends OpenAccountOptions {
  /** The profile to take when the file is the Aptos CLI's `config.yaml`. Default: `default`. */
  profile?: string | undefined;
}

/** The options of `saveAccount`. */
export interface SaveAccountOptions {
  /** Replaces a file that is there, and so destroys the key in it. */
  overwrite?: boolean | undefined;
}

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

/** Reads a key file in hex, AIP-80, base64 or BCS, or the Aptos CLI's `config.yaml`, however it was saved. */
export async function loadAccount(file: FilePath, options: LoadAccountOptions = {}): Promise<Account> {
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
 * Writes an account's key as AIP-80 text: unencrypted, with mode 0600, and whole or not at all. A scheme or an address
 * that does not follow from the key gets a line of its own, so that `loadAccount` gives the same account.
 */
export async function saveAccount(file: FilePath, account: Account, options?: SaveAccountOptions): Promise<void> {
  const path = pathOf(file);
  const { privateKey, scheme, address } = toKeyRecord(account);
  const lines = [privateKey];
  if (openAccount(privateKey).publicKey.scheme !== scheme) lines.push(`scheme: ${scheme}`);
  if (openAccount(privateKey, { scheme }).address !== address) lines.push(`address: ${address}`);
  await writeFileAtomically(path, `${lines.join("\n")}\n`, { overwrite: options?.overwrite === true });
}
