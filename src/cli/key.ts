import { fail, hasCode } from "../errors.js";
import { type Account, formatPublicKey, generateAccount } from "../index.js";
import { fileKeyStorage, saveAccount } from "../node/index.js";
import { showPath } from "../node/text-file.js";
import { printable } from "../reading/explaining/printable.js";
import type { KeyStore } from "../signers/index.js";
import { type Command, jsonLine, parseStrictOptions, required, type Terminal, UsageError } from "./command.js";
import { GROUP_HELP, GROUP_OPTIONS, groupsOf } from "./group.js";
import {
  type KeyPlace,
  keyPlaceOf,
  openSigner,
  readPassword,
  SIGNER_HELP,
  SIGNER_OPTIONS,
  unlockKeyStore,
} from "./open-signer.js";

const help = `Usage: aptos-sdk key new   (--key-file <file> | --key-store <file> --key-name <name>) [--json]
       aptos-sdk key show  (--key-file <file> | --key-store <file>) [--json]
       aptos-sdk key group --member <public key> ... --threshold <number> [--json]

new    Makes a private key and saves it. It never replaces a key
show   Shows a key's address and public key
group  Shows the address of an account of several keys
None of them makes a request, or prints a private key.

Options:
${SIGNER_HELP}
${GROUP_HELP}
  --json                  Print the address and the public key as JSON`;

const JSON_OPTION = { json: { type: "boolean" } } as const;

async function newKeyStore(path: string, terminal: Terminal): Promise<KeyStore> {
  const password = await readPassword(terminal, "Password for the new key store: ");
  // A slip that nobody can see would lock the key away for good.
  if ((await readPassword(terminal, "The same password again: ")) !== password) {
    fail("wrong_password", "The two passwords differ. No key was made");
  }
  const { createKeyStore } = await import("../signers/index.js");
  return createKeyStore(fileKeyStorage(path), password);
}

async function saveNewKey({ path, isStore, name }: KeyPlace, terminal: Terminal): Promise<Account> {
  const account = generateAccount();
  if (!isStore) return saveAccount(path, account).then(() => account);
  const keyName = required("key new", "key-name", name);
  const store = (await unlockKeyStore(path, terminal)) ?? (await newKeyStore(path, terminal));
  try {
    await store.add(keyName, account);
    return account;
  } catch (error) {
    if (!hasCode(error, "already_exists")) throw error;
    fail("already_exists", "The key store already has a key of that name, and was left as it is. Choose another name");
  } finally {
    store.lock();
  }
}

function showKey(account: Account, isJson: boolean | undefined, terminal: Terminal): void {
  const { address } = account;
  const publicKey = formatPublicKey(account);
  terminal.print(isJson ? jsonLine({ address, publicKey }) : `Address     ${address}\nPublic key  ${publicKey}`);
}

async function runForOneKey(action: "new" | "show", args: string[], terminal: Terminal): Promise<void> {
  const { values, positionals } = parseStrictOptions(args, { ...SIGNER_OPTIONS, ...JSON_OPTION });
  if (positionals.length) throw new UsageError(`key ${action} takes options only, such as --key-file`);
  if (action === "show") return showKey(await openSigner(values, terminal), values.json, terminal);
  const place = keyPlaceOf(values);
  showKey(await saveNewKey(place, terminal), values.json, terminal);
  const risk = place.isStore ? "It cannot be opened without its password" : "Whoever reads it can spend the funds";
  terminal.warn(printable(`Back up ${showPath(place.path)} before you fund the account. ${risk}`));
}

function showGroup(args: string[], terminal: Terminal): void {
  const { values, positionals } = parseStrictOptions(args, { ...GROUP_OPTIONS, ...JSON_OPTION });
  const [group] = groupsOf(values);
  if (!group || positionals.length) throw new UsageError("key group takes --member for each key, and --threshold");
  const { address, threshold, members } = group;
  const text = `Address     ${address}\nNeeds       ${threshold} of ${members.length} keys`;
  terminal.print(
    values.json ? jsonLine({ address, threshold, members: members.map((one) => formatPublicKey(one)) }) : text,
  );
  terminal.warn("Write down every public key, their order and the threshold. Nobody can sign without all of them");
}

export const key: Command = {
  help,
  async run([action, ...args], terminal) {
    if (action === "group") showGroup(args, terminal);
    else if (action === "new" || action === "show") await runForOneKey(action, args, terminal);
    else throw new UsageError("key takes new, show or group");
    return 0;
  },
};
