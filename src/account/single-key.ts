import { getPublicKey, utils } from "@noble/secp256k1";
import { type Bytes, toHex } from "../bcs/bytes.js";
import { fail } from "../errors.js";
import { type AccountOptions, accountFromPrivateKey } from "./account.js";
import type { Sign } from "./ed25519.js";
import { checkAccountOptions } from "./key-options.js";
import { inSchemeForm, keySigner } from "./key-signer.js";
import { type PrivateKeyInput, privateKeyBytes } from "./private-key.js";
import { joinKey } from "./schemes.js";
import { signSecp256k1 } from "./secp256k1.js";
import type { Account, KeySigner } from "./signer.js";

function singleKeySigner(
  type: "Ed25519" | "Secp256k1",
  key: Uint8Array,
  signRaw: Sign,
  options?: AccountOptions,
): KeySigner<Bytes> {
  const publicKey = joinKey("single-key", { keys: [{ type, bytes: key }], threshold: 1 });
  return keySigner(publicKey, async (message) => inSchemeForm(publicKey, await signRaw(message)), options);
}

/**
 * Returns an Ed25519 key's account under the SingleKey scheme. Its address differs from the one that
 * `accountFromPrivateKey` returns for the same key. It makes no request.
 *
 * @throws `AptosError` with the code `invalid_key` if it is not an Ed25519 private key.
 * @example
 * declare const privateKey: string; // From your secret manager.
 * const account = singleKeyAccount(privateKey);
 */
export function singleKeyAccount(privateKey: PrivateKeyInput, options?: AccountOptions): Account {
  checkAccountOptions("singleKeyAccount", options, { curve: "ed25519", scheme: "single-key" });
  const { publicKey, sign, exportPrivateKey } = accountFromPrivateKey(privateKey);
  return { ...singleKeySigner("Ed25519", publicKey.bytes, sign, options), exportPrivateKey };
}

/**
 * Returns the account of a secp256k1 private key, under the SingleKey scheme. It makes no request. The address is not
 * the key's Ethereum address, and not the account that `ethereumAccount` returns.
 *
 * @throws `AptosError` with the code `invalid_key` if it is not a secp256k1 private key.
 * @example
 * declare const privateKey: string; // From your secret manager.
 * const account = secp256k1Account(privateKey);
 */
export function secp256k1Account(privateKey: PrivateKeyInput, options?: AccountOptions): Account {
  checkAccountOptions("secp256k1Account", options, { curve: "secp256k1", scheme: "single-key" });
  const secret = privateKeyBytes(privateKey, "secp256k1");
  if (secret.length !== 32) fail("invalid_key", `A private key has 32 bytes, not ${secret.length}`);
  if (!utils.isValidSecretKey(secret)) fail("invalid_key", "A secp256k1 key is above 0 and below the curve's order");
  const sign = (message: Uint8Array) => signSecp256k1(secret, message);
  return {
    ...singleKeySigner("Secp256k1", getPublicKey(secret, false), sign, options),
    exportPrivateKey: () => `secp256k1-priv-${toHex(secret)}`,
  };
}

/**
 * Creates a secp256k1 account from the platform's secure random source. Its key exists only in memory: store it before
 * anyone sends funds to the address.
 *
 * @example
 * declare const keys: KeyStore; // From openKeyStore.
 * const account = generateSecp256k1Account();
 * await keys.add("savings", account);
 * console.log("Ready for funds:", account.address);
 */
export function generateSecp256k1Account(): Account {
  return secp256k1Account(utils.randomSecretKey());
}
