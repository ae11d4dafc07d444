import { ANY, type Kinds } from "../internal/option-kinds.js";
import { type AccountOptions, accountFromPrivateKey } from "./account.js";
import { checkKeyOptions, KEY_KINDS } from "./key-options.js";
import type { PrivateKeyInput } from "./private-key.js";
import { type KeyOptions, resolveKeyOptions } from "./public-key.js";
import type { Account } from "./signer.js";
import { secp256k1Account, singleKeyAccount } from "./single-key.js";

/** The curve, the scheme and the address of the account that a key opens. */
export interface OpenAccountOptions extends KeyOptions, AccountOptions {}

export const OPEN_KINDS: Kinds<OpenAccountOptions> = { ...KEY_KINDS, address: ANY };

/** The account of a private key of either curve, under any scheme. It brings both curves into a bundle. */
export function openAccount(privateKey: PrivateKeyInput, options?: OpenAccountOptions): Account {
  checkKeyOptions("openAccount", options, OPEN_KINDS);
  const named = typeof privateKey === "string" ? /^([\w-]{1,20})-priv-/i.exec(privateKey.trim())?.[1] : undefined;
  const { curve, scheme } = resolveKeyOptions(options, named?.toLowerCase());
  const address = options?.address;
  if (curve === "secp256k1") return secp256k1Account(privateKey, { address });
  return (scheme === "ed25519" ? accountFromPrivateKey : singleKeyAccount)(privateKey, { address });
}

/** A private key as AIP-80 text, such as `ed25519-priv-0x…`. Formatting that text again changes nothing. */
export function formatPrivateKey(privateKey: PrivateKeyInput, options?: Pick<KeyOptions, "curve">): string {
  checkKeyOptions("formatPrivateKey", options, OPEN_KINDS);
  return openAccount(privateKey, { curve: options?.curve }).exportPrivateKey();
}
