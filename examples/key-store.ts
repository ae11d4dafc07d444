// Keeps two keys in an encrypted file. It needs no node.
import { randomUUID } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type AptosError, generateAccount, generateSecp256k1Account } from "aptos-sdk";
import { fileKeyStorage } from "aptos-sdk/node";
import { createKeyStore, openKeyStore } from "aptos-sdk/signers";

// This store is thrown away. A real one needs a folder that lasts, and a password that its owner types.
const folder = await mkdtemp(join(tmpdir(), "aptos-"));
const storage = fileKeyStorage(join(folder, "keys.json"));
const password = randomUUID();

const created = await createKeyStore(storage, password);
await created.add("main", generateAccount());
await created.add("savings", generateSecp256k1Account());
created.lock();

await openKeyStore(storage, "a guess").catch((error: AptosError) => console.log("A guess:", error.code));
const store = await openKeyStore(storage, password);
console.table(await store.list());
console.log("Ready to sign:", (await store.get("savings")).address);
await rm(folder, { recursive: true });
