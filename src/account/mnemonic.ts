import { entropyToMnemonic, mnemonicToSeedSync, validateMnemonic } from "@scure/bip39";
import { wordlist as english } from "@scure/bip39/wordlists/english.js";
import { fail, refuse } from "../errors.js";
import { ANY, type Kinds } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { deriveKey, PATH_KINDS, pathFrom } from "./derivation.js";
import { ADDRESS_ALIASES, checkKeyOptions, KEY_ALIASES, PATH_ALIASES } from "./key-options.js";
import { OPEN_KINDS, type OpenAccountOptions, openAccount } from "./open-account.js";
import { resolveKeyOptions } from "./public-key.js";
import { randomBytes } from "./random.js";
import type { Account } from "./signer.js";

const WORD_COUNTS = [12, 15, 18, 21, 24] as const;
const MAX_PHRASE_LENGTH = 2000;

export interface WordlistOption {
  /** One of the lists in `@scure/bip39/wordlists`. Defaults to English. */
  wordlist?: string[] | undefined;
}

/** Which account `accountFromMnemonic` derives from a phrase. */
export interface MnemonicOptions extends OpenAccountOptions, WordlistOption {
  /** Which of a wallet's accounts, counted from 0. It is the third level of the path. Defaults to 0. */
  index?: number | undefined;
  /** A whole path, in place of `index`. Defaults to `m/44'/637'/0'/0'/0'`, or `m/44'/637'/0'/0/0` for secp256k1. */
  path?: string | undefined;
  /** The BIP-39 passphrase. Defaults to none. A mistyped one opens another account, with no error. */
  passphrase?: string | undefined;
}

const MNEMONIC_KINDS: Kinds<MnemonicOptions> = { ...PATH_KINDS, ...OPEN_KINDS, passphrase: ANY, wordlist: ANY };
const ALIASES = {
  ...ADDRESS_ALIASES,
  ...KEY_ALIASES,
  ...PATH_ALIASES,
  passphrase: "salt|(bip39|mnemonic|seed)?pass(word|phrase)?",
  wordlist: "lang(uage)?|locale",
  words: "strength|bits|length|size|(num|numberof)?words?(count)?",
};

function wordlistOf({ wordlist = english }: WordlistOption): string[] {
  return Array.isArray(wordlist) && wordlist.length === 2048 ? wordlist : refuse("a list of 2048 words", wordlist);
}

/**
 * Creates a BIP-39 phrase from the platform's secure random source. Store it before you hand out any of its addresses.
 * Never use it as the fallback for a missing setting: its accounts would be lost when the process ends.
 *
 * @param options.words - How many words it has. Defaults to 12.
 * @throws `AptosError` with the code `unsupported` if there is no `crypto.getRandomValues`, as in React Native.
 * @example
 * declare function saveSecret(name: string, value: string): Promise<void>; // Your secret manager.
 * const phrase = generateMnemonic({ words: 24 });
 * await saveSecret("wallet-phrase", phrase);
 * console.log("Ready for funds:", accountFromMnemonic(phrase).address);
 */
export function generateMnemonic(options: WordlistOption & { words?: 12 | 15 | 18 | 21 | 24 } = {}): string {
  if (typeof options !== "object") refuse("options, such as { words: 24 }", options);
  checkOptions("generateMnemonic", options, { words: ANY, wordlist: ANY }, { aliases: ALIASES });
  const { words = 12 } = options;
  if (!WORD_COUNTS.includes(words)) refuse("12, 15, 18, 21 or 24 words", words);
  return entropyToMnemonic(randomBytes((words / 3) * 4), wordlistOf(options));
}

/**
 * Checks a phrase's words and checksum, and returns it in lower case with single spaces.
 *
 * @throws `AptosError` with the code `invalid_mnemonic`. It names the position of an unknown word, and quotes none.
 * @example
 * declare const typed: string; // What the user has typed.
 * const phrase = normalizeMnemonic(typed);
 */
export function normalizeMnemonic(phrase: string, options: WordlistOption = {}): string {
  // The options of `accountFromMnemonic` may be passed here too. `phrases.map(normalizeMnemonic)` passes an index.
  checkKeyOptions("normalizeMnemonic", options, MNEMONIC_KINDS, { aliases: ALIASES });
  if (typeof phrase !== "string" || phrase.length > MAX_PHRASE_LENGTH) {
    fail("invalid_mnemonic", `Expected a phrase as text of at most ${MAX_PHRASE_LENGTH} characters`);
  }
  const wordlist = wordlistOf(options);
  // Pasted text often carries invisible formatting characters.
  const words =
    phrase
      .normalize("NFKD")
      .toLowerCase()
      .replace(/\p{Cf}/gu, "")
      .match(/[^\s,]+/g) ?? [];
  if (!WORD_COUNTS.some((count) => count === words.length)) {
    fail("invalid_mnemonic", `A phrase has 12, 15, 18, 21 or 24 words, not ${words.length}`);
  }
  const unknown = words.findIndex((word) => !wordlist.includes(word));
  if (unknown >= 0) fail("invalid_mnemonic", `Word ${unknown + 1} is not in the word list; check its spelling`);
  const normalized = words.join(" ");
  if (!validateMnemonic(normalized, wordlist)) {
    fail("invalid_mnemonic", "The phrase's checksum does not match: a word is wrong, or two are out of order");
  }
  return normalized;
}

/**
 * Returns the account that wallets derive from a BIP-39 phrase: by default the first Ed25519 one. It makes no request.
 *
 * @throws `AptosError` with the code `invalid_mnemonic` for an unknown word or a wrong checksum, and `invalid_argument`
 * for a bad `path` or `index`, or for another SDK's option such as `derivationPath`.
 * @example
 * declare const phrase: string; // From your secret manager. Never put one in source code or in a page.
 * const first = accountFromMnemonic(phrase);
 * const second = accountFromMnemonic(phrase, { index: 1 });
 */
export function accountFromMnemonic(phrase: string, options: MnemonicOptions = {}): Account {
  // The checker would quote a passphrase that was passed in place of the options.
  if (typeof options !== "object" || !options) fail("invalid_argument", "Expected options, such as { index: 1 }");
  checkOptions("accountFromMnemonic", options, MNEMONIC_KINDS, { aliases: ALIASES });
  const { passphrase = "", wordlist, address } = options;
  const { curve, scheme } = resolveKeyOptions(options);
  const path = pathFrom(options, curve);
  if (typeof passphrase !== "string" || /\p{Cs}/u.test(passphrase)) {
    fail("invalid_argument", "The passphrase must be well-formed text");
  }
  if (!globalThis.TextEncoder)
    fail("unsupported", "TextEncoder is missing. Install fast-text-encoding, and import it first");
  const seed = mnemonicToSeedSync(normalizeMnemonic(phrase, { wordlist }), passphrase);
  return openAccount(deriveKey(seed, path, curve), { curve, scheme, address });
}
