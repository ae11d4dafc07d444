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

/**
 * Returns the account of an Ed25519 or secp256k1 private key, under any scheme. It makes no request. It brings both
 * curves into a bundle, where `accountFromPrivateKey` brings only one.
 *
 * @throws `AptosError` with the code `invalid_key` if the key is malformed, or does not fit `curve` or `scheme`.
 * @example
 * declare const privateKey: string; // AIP-80 text, from your secret manager.
 * const account = openAccount(privateKey, { scheme: "single-key" });
 */
export function openAccount(privateKey: PrivateKeyInput, options?: OpenAccountOptions): Account {
  checkKeyOptions("openAccount", options, OPEN_KINDS);
  const named = typeof privateKey === "string" ? /^([\w-]{1,20})-priv-/i.exec(privateKey.trim())?.[1] : undefined;
  const { curve, scheme } = resolveKeyOptions(options, named?.toLowerCase());
  const address = options?.address;
  if (curve === "secp256k1") return secp256k1Account(privateKey, { address });
  return (scheme === "ed25519" ? accountFromPrivateKey : singleKeyAccount)(privateKey, { address });
}

/**
 * Returns a private key as AIP-80 text, such as `ed25519-priv-0x…`. The text is as secret as the key.
 *
 * @throws `AptosError` with the code `invalid_key` if the key is malformed, or its prefix names another curve.
 * @example
 * declare const hexKey: string; // From your secret manager.
 * const privateKey = formatPrivateKey(hexKey, { curve: "secp256k1" });
 */
export function formatPrivateKey(privateKey: PrivateKeyInput, options?: Pick<KeyOptions, "curve">): string {
  checkKeyOptions("formatPrivateKey", options, OPEN_KINDS);
  return openAccount(privateKey, { curve: options?.curve }).exportPrivateKey();
}
