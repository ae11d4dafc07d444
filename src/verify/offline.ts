// The public checks that need no client, and no code for passkeys or keyless accounts.

import { inSchemeForm } from "../account/key-signer.js";
import { isForChain } from "../account/message.js";
import { type PublicKeyInput, toPublicKey } from "../account/public-key.js";
import type { Proof } from "../account/schemes.js";
import { checkMessage } from "../account/signer.js";
import { type BytesInput, toBytes, utf8 } from "../bcs/bytes.js";
import { checkAuthenticator, checkProof } from "./core.js";
import { isValid } from "./verdict.js";

/** Reads a key and a signature as callers pass them. */
export function toMessageProof(key: PublicKeyInput, signature: BytesInput): Proof {
  const publicKey = toPublicKey(key);
  return { publicKey, signature: inSchemeForm(publicKey, toBytes(signature)) };
}

function isMessageSigned(owner: string, proof: Proof, message: Uint8Array): boolean {
  if (isForChain(checkMessage(message))) return false;
  return isValid(checkProof(proof, message), owner, "Use verifyAnyMessage from aptos-sdk/keyless");
}

/**
 * Returns whether `signature` is this key's signature of the bytes. It knows Ed25519 and secp256k1 keys, alone or in a
 * group. The signature of a transaction never passes as that of a message.
 *
 * This proves the key, and not that an account still has it. To sign a user in, use `createSignInServer`.
 *
 * @throws `AptosError` with the code `unsupported` if a passkey or a keyless account signed. Use `verifyAnyMessage`.
 * @throws `AptosError` with the code `invalid_key` if `key` is not a public key.
 * @example
 * const message = Uint8Array.of(0xca, 0xfe);
 * const signature = await signMessage(alice, message);
 * console.log(verifyMessage(alice.publicKey, message, signature)); // true
 */
export function verifyMessage(key: PublicKeyInput, message: Uint8Array, signature: BytesInput): boolean {
  return isMessageSigned("verifyMessage", toMessageProof(key, signature), message);
}

/**
 * Returns whether `signature` is this key's signature of the UTF-8 of a text. It is `verifyMessage` for text.
 *
 * @throws `AptosError` with the code `unsupported` if a passkey or a keyless account signed. Use `verifyAnyMessage`.
 * @throws `AptosError` with the code `invalid_key` if `key` is not a public key.
 * @example
 * const signature = await signText(alice, "I accept order 42");
 * console.log(verifyText(alice.publicKey, "I accept order 42", signature)); // true
 */
export function verifyText(key: PublicKeyInput, text: string, signature: BytesInput): boolean {
  return isMessageSigned("verifyText", toMessageProof(key, signature), utf8(text));
}

/**
 * Returns whether an authenticator holds enough valid signatures of `message`, by the chain's rules. Malformed bytes
 * return `false`. It proves the key inside the authenticator, and not that an account has that key.
 *
 * @param authenticator - The BCS of an `AccountAuthenticator`, as a signer's `authenticate` returns it.
 * @throws `AptosError` with the code `unsupported` if a passkey, a keyless account or an abstracted account signed.
 * Use `verifyTransaction`.
 * @example
 * const message = signingMessage(transaction);
 * console.log(verifyAuthenticator(await alice.authenticate(message), message)); // true
 */
export function verifyAuthenticator(authenticator: Uint8Array, message: Uint8Array): boolean {
  const verdict = checkAuthenticator(authenticator, checkMessage(message));
  return isValid(verdict, "verifyAuthenticator", "Use verifyTransaction from aptos-sdk/wallet");
}
