import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

/** A store of version 1, made with Node.js's own scrypt and AES-GCM. */
export const STORE_V1 = readFileSync(new URL("../fixtures/formats/key-store-v1.json", import.meta.url), "utf8");
export const PASSWORD = "correct hörse";
export const CHEAP = { cost: 14 };

export function memoryStorage(text) {
  const storage = {
    text,
    read: async () => storage.text,
    async replace(expected, next) {
      if (storage.text !== expected) return false;
      storage.text = next;
      return true;
    },
  };
  return storage;
}

/** The fixture with other fields and a checksum that fits them. */
export function forgedStore(changes) {
  const store = { ...JSON.parse(STORE_V1), ...changes };
  const covered = ["format", "version", "cost", "salt", "nonce", "ciphertext"].map((field) => store[field]);
  return JSON.stringify({ ...store, checksum: `0x${createHash("sha256").update(covered.join(":")).digest("hex")}` });
}
