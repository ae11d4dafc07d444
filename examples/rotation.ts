// Gives an account a new key, then finds the account again from that key alone.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  type Account,
  type Client,
  createClient,
  findAccounts,
  generateAccount,
  openAccount,
  parseApt,
  rotateKey,
  transfer,
} from "aptos-sdk";
import { loadAccount, saveAccount } from "aptos-sdk/node";
import { createTestNode } from "aptos-sdk/testing";

/** Saves the new key first: once the rotation commits, no other key can sign for the account. */
async function rotateToNewKey(aptos: Client, account: Account, newKeyFile: string): Promise<void> {
  const newKey = generateAccount();
  await saveAccount(newKeyFile, newKey);
  await rotateKey(aptos, account, newKey);
}

async function openRotatedAccount(aptos: Client, keyFile: string): Promise<Account> {
  const key = await loadAccount(keyFile);
  const [address, ...others] = await findAccounts(aptos, key.publicKey);
  if (!address || others.length) throw new Error("The chain does not list exactly one account for this key");
  return openAccount(key.exportPrivateKey(), { address });
}

// A demonstration on the test node. A real key file belongs in a folder that lasts, with a backup.
const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
const account = generateAccount();
await aptos.fund(account.address, parseApt("1"));
const folder = await mkdtemp(join(tmpdir(), "aptos-"));
const keyFile = join(folder, "new.key");

await rotateToNewKey(aptos, account, keyFile);
const rotated = await openRotatedAccount(aptos, keyFile);
console.log("Found the same account:", rotated.address === account.address);

const receipt = await aptos.send(rotated, transfer({ to: generateAccount(), amount: 1n }));
console.log("Sent with the new key:", receipt.hash);
await rm(folder, { recursive: true });
