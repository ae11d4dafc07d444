// Saves a new key to a file and loads it again. It needs no node.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generateAccount } from "aptos-sdk";
import { loadAccount, saveAccount } from "aptos-sdk/node";

// This key is thrown away. One that will hold funds needs a folder that lasts, and a backup.
const folder = await mkdtemp(join(tmpdir(), "aptos-"));
const path = join(folder, "deployer.key");

const account = generateAccount();
await saveAccount(path, account);
console.log("Saved: ", account.address);
console.log("Loaded:", (await loadAccount(path)).address);

await saveAccount(path, generateAccount()).catch((error: Error) => console.log("A second save:", error.message));
await rm(folder, { recursive: true });
