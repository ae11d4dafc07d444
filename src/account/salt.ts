import { sha3_256 } from "@noble/hashes/sha3.js";
import { utf8 } from "../bcs/bytes.js";

export const SALT_BYTES = 32;

/** What the chain puts in front of a value of this type before it is signed. */
export function signingSalt(type: string): Uint8Array {
  return sha3_256(utf8(`APTOS::${type}`));
}

const salts: Record<string, Uint8Array> = {};

/** What the chain puts in front of a value before it is signed or hashed. Hashing on import would take 3 ms. */
export function saltOf(type: "RawTransaction" | "RawTransactionWithData" | "Transaction"): Uint8Array {
  salts[type] ??= signingSalt(type);
  return salts[type];
}
