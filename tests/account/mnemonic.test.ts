import { wordlist as japanese } from "@scure/bip39/wordlists/japanese.js";
import { accountFromMnemonic, generateMnemonic, normalizeMnemonic, toHex } from "aptos-sdk";
import { expect, test } from "vitest";
import { deriveKey } from "../../src/account/derivation.js";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { bytesOf } from "../support/recordings.js";

// The first test vector of BIP-39, whose passphrase is TREZOR.
const PHRASE = `${"abandon ".repeat(11)}about`;
const SEED = bytesOf(
  "c55257c360c07c72029aebc1b53c05ed0362ada38ead3e3e9efa3708e53495531f09a6987599d18264c1e1c92f2cf141630c7a3c4ab7c81b2f001698e7463b04",
);
const keyOf = (phrase, options) => accountFromMnemonic(phrase, options).exportPrivateKey().replace(/.*-/, "");

test.each([
  ["ed25519", "m/0'", "0x68e0fe46dfb67e368c75379acec591dad19df3cde26e63b93a8e704f1dade7a3"],
  ["ed25519", "m/0'/1'/2'/2'/1000000000'", "0x8f94d394a8e8fd6b1bc2f3f49f5c47e385281d5c17e65324b0f62483e37e8793"],
  ["secp256k1", "m/0'/1", "0x3c6cb8d0f6a264c91ea8b5030fadaa8e538b020f0a387421a12de9319dc93368"],
  ["secp256k1", "m/0'/1/2'/2/1000000000", "0x471b76e389e528d6de6d816857e012c5455051cad6660850e58372a6c3e6e7c8"],
])("%s at %s gives the key of SLIP-0010's first test vector", (curve, path, key) => {
  expect(toHex(deriveKey(bytesOf("000102030405060708090a0b0c0d0e0f"), path, curve))).toBe(key);
});

test("case: Mnemonic gives another address", () => {
  const passphrase = "TREZOR";
  expect(keyOf(PHRASE, { passphrase })).toBe(toHex(deriveKey(SEED, "m/44'/637'/0'/0'/0'", "ed25519")));
  expect(keyOf(PHRASE, { passphrase, curve: "secp256k1", index: 3 })).toBe(
    toHex(deriveKey(SEED, "m/44'/637'/3'/0/0", "secp256k1")),
  );
  expect(() => keyOf(PHRASE, { path: "m/44'/637'/0'/0/0" })).toThrow(/Level 4 .* only hardened/);
  expect(() => keyOf(PHRASE, { path: "m/44'/637'/0'/0'/0" })).toThrow(/Level 5/);
  expect(() => keyOf("abandon ".repeat(12))).toThrow(/checksum/);
});

test("case: Mistyped mnemonic", async () => {
  const words = "legal winner thank year wave sausage worth useful legal winner thank yellow".split(" ");
  for (const [phrase, message] of [
    [words.with(5, "sausige"), /^Word 6 is not in the word list/],
    [words.with(5, "saddle"), /checksum/],
    [words.slice(1), /not 11/],
  ]) {
    const error = await errorOf(() => accountFromMnemonic(phrase.join(" ")));
    expect(error).toMatchObject({ code: "invalid_mnemonic", message: expect.stringMatching(message) });
    expect(everythingShownOf(error)).not.toMatch(new RegExp(`\\b(${phrase.join("|")})\\b`));
  }
});

test("a phrase reads the same however it was typed or saved", () => {
  for (const gap of ["  ", "\r\n", "\t", "\u00a0", ", ", "\u200b "]) {
    expect(normalizeMnemonic(`\ufeff${PHRASE.toUpperCase().replaceAll(" ", gap)}\n`)).toBe(PHRASE);
  }
});

test("a passphrase is normalised but not trimmed, and a path may mark hardening with h", () => {
  expect(keyOf(PHRASE, { passphrase: "\u00e9" })).toBe(keyOf(PHRASE, { passphrase: "e\u0301" }));
  expect(keyOf(PHRASE, { passphrase: " " })).not.toBe(keyOf(PHRASE));
  expect(keyOf(PHRASE, { path: "M/44H/637h/2’/0'/0'" })).toBe(keyOf(PHRASE, { index: 2 }));
});

test("generated phrases have the length asked for, and a good checksum", () => {
  expect(generateMnemonic().split(" ")).toHaveLength(12);
  expect(generateMnemonic()).not.toBe(generateMnemonic());
  for (const words of [12, 15, 18, 21, 24]) {
    expect(normalizeMnemonic(generateMnemonic({ words })).split(" ")).toHaveLength(words);
  }
  expect(() => generateMnemonic({ words: 13 })).toThrow(/12, 15/);
  expect(() => generateMnemonic(24)).toThrow(/words: 24/);
});

test("another language needs its word list", () => {
  const phrase = generateMnemonic({ wordlist: japanese });
  expect(keyOf(phrase.normalize("NFC"), { wordlist: japanese })).toBe(keyOf(phrase, { wordlist: japanese }));
  expect(() => keyOf(phrase)).toThrow(/Word 1/);
  expect(() => keyOf(phrase, { wordlist: "japanese" })).toThrow(/2048 words/);
});

test.each([
  ["hunter2", /Expected options/],
  [{ path: "hunter2" }, /Expected a path/],
  [{ path: `m${"/0'".repeat(33)}` }, /1 to 32 levels/],
  [{ path: "m/2147483648'" }, /below 2\^31/],
  [{ path: "m/0'", index: 0 }, /not both/],
  [{ index: -1 }, /index must be a whole number/],
  [{ index: 0.5 }, /index must be a whole number/],
  [{ passphrase: "hunter2\ud800" }, /well-formed/],
])("the options %j are refused", async (options, message) => {
  const error = await errorOf(() => accountFromMnemonic(PHRASE, options));
  expect(error.message).toMatch(message);
  expect(everythingShownOf(error)).not.toContain("hunter2");
});

test("what is plainly no phrase is refused", () => {
  for (const input of [PHRASE.split(" "), "abandon ".repeat(1e6)]) {
    expect(() => accountFromMnemonic(input)).toThrow(/at most 2000 characters/);
  }
});
