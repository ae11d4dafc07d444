import { scryptAsync } from "@noble/hashes/scrypt.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { type Hex, toBytes, toHex, utf8 } from "../../bcs/bytes.js";
import { decodeText } from "../../bcs/text.js";
import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";

const FORMAT = "aptos-sdk-key-store";
const VERSION = 1;
/** Room for several thousand keys. */
export const MAX_STORE_LENGTH = 2 ** 21;
/** scrypt takes 2^cost KiB. The upper bound keeps a forged store from taking all memory. */
const MIN_COST = 14;
const MAX_COST = 19;
export const DEFAULT_COST = 17;

/** How a password becomes a key: scrypt with N = 2^cost, r = 8 and p = 1. */
export interface Derivation {
  cost: number;
  salt: Hex;
}

/** A key derived from a password. It cannot be exported. */
export interface StoreKey extends Derivation {
  key: CryptoKey;
}

/** A store as it is written, without its checksum. */
export interface Sealed extends Derivation {
  nonce: Hex;
  ciphertext: Hex;
}

const randomHex = (size: number) => toHex(crypto.getRandomValues(new Uint8Array(size)));
const isCost = (cost: unknown): cost is number =>
  typeof cost === "number" && Number.isInteger(cost) && cost >= MIN_COST && cost <= MAX_COST;
const isHex = (value: unknown): value is Hex =>
  typeof value === "string" && value.length % 2 === 0 && /^0x[\da-f]+$/.test(value);
const headerOf = ({ cost, salt }: Derivation) => `${FORMAT}:${VERSION}:${cost}:${salt}`;

/** It needs no password, and so tells a damaged store from a wrong password. AES-GCM is what stops forgery. */
const checksumOf = (sealed: Sealed) => toHex(sha256(utf8(`${headerOf(sealed)}:${sealed.nonce}:${sealed.ciphertext}`)));

function cipherOf(derivation: Derivation, nonce: Hex): AesGcmParams {
  const [iv, additionalData] = [toBytes(nonce), utf8(headerOf(derivation))];
  return { name: "AES-GCM", iv, additionalData } as AesGcmParams;
}

export function damaged(problem: string): never {
  const advice = "Keep a copy, since it may hold newer keys, and then restore it from a backup";
  fail("damaged_store", `The key store is damaged: ${problem}. Nothing was changed. ${advice}`);
}

/** The parser's own error is dropped, since it quotes the text. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    damaged("it is not complete JSON");
  }
}

export function newDerivation(cost: number): Derivation {
  return isCost(cost) ? { cost, salt: randomHex(16) } : refuse(`a cost from ${MIN_COST} to ${MAX_COST}`, cost);
}

export async function deriveStoreKey(password: string, { cost, salt }: Derivation): Promise<StoreKey> {
  if (typeof password !== "string" || !password || /\p{Cs}/u.test(password)) {
    fail("invalid_argument", "The password must be well-formed text, and not empty");
  }
  if (!crypto.subtle) fail("unsupported", "WebCrypto is missing. Serve the page over HTTPS or from localhost");
  // Keyboards differ in how they compose a letter such as é.
  const typed = utf8(password.normalize("NFKC"));
  const secret = await scryptAsync(typed, toBytes(salt), { N: 2 ** cost, r: 8, p: 1, dkLen: 32 });
  const key = await crypto.subtle.importKey("raw", secret, "AES-GCM", false, ["encrypt", "decrypt"]);
  secret.fill(0);
  return { cost, salt, key };
}

export function parseStore(text: string): Sealed {
  if (text.length > MAX_STORE_LENGTH) damaged("it is larger than any key store");
  const { format, version, cost, salt, nonce, ciphertext, checksum } = fieldsOf(parseJson(text));
  if (format !== FORMAT) damaged(`its format is not ${FORMAT}`);
  if (typeof version === "number" && Number.isInteger(version) && version > VERSION) {
    fail("unsupported", `The key store has version ${version}, and this release reads ${VERSION}. Update aptos-sdk`);
  }
  if (version !== VERSION) damaged("it has no valid version");
  if (!isCost(cost)) damaged(`its cost is not from ${MIN_COST} to ${MAX_COST}`);
  if (!isHex(salt) || !isHex(nonce) || !isHex(ciphertext)) damaged("a field is missing or is not hex");
  const sealed = { cost, salt, nonce, ciphertext };
  return checksum === checksumOf(sealed) ? sealed : damaged("its checksum does not match");
}

/** The text to store for `content`. It differs each time, since the nonce is new. */
export async function seal(storeKey: StoreKey, content: string): Promise<string> {
  const { cost, salt, key } = storeKey;
  const nonce = randomHex(12);
  const encrypted = await crypto.subtle.encrypt(cipherOf(storeKey, nonce), key, utf8(content) as BufferSource);
  const sealed = { cost, salt, nonce, ciphertext: toHex(new Uint8Array(encrypted)) };
  const text = `${JSON.stringify({ format: FORMAT, version: VERSION, ...sealed, checksum: checksumOf(sealed) }, null, 2)}\n`;
  // Half of the limit stays free, so that the store still reads after an editor has saved it as UTF-16.
  return text.length < MAX_STORE_LENGTH / 2
    ? text
    : fail("limit_exceeded", "The key store is full. Keep it, and add another");
}

export async function unseal({ key }: StoreKey, sealed: Sealed): Promise<string> {
  try {
    const ciphertext = toBytes(sealed.ciphertext) as BufferSource;
    return decodeText(new Uint8Array(await crypto.subtle.decrypt(cipherOf(sealed, sealed.nonce), key, ciphertext)));
  } catch {
    fail("wrong_password", "The password does not open this key store. Nothing was changed");
  }
}
