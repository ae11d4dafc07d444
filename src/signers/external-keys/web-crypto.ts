import type { AccountOptions } from "../../account/account.js";
import { createSigner } from "../../account/delegating/custom-signer.js";
import { checkKeyOptions } from "../../account/key-options.js";
import { type KeyOptions, toPublicKey } from "../../account/public-key.js";
import type { KeySigner } from "../../account/signer.js";
import type { Bytes } from "../../bcs/bytes.js";
import { fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { ANY } from "../../internal/option-kinds.js";

/**
 * Resolves with a signer for a WebCrypto Ed25519 key pair. The private key is never read, and need not be extractable.
 * Such a key has no backup: if the browser's site data is cleared, the account is lost. Keep little in it, or make it
 * one member of a group.
 *
 * @throws `AptosError` with the code `invalid_key` unless it is an Ed25519 pair that can sign, and `invalid_signature`
 * if its halves do not belong together.
 * @example
 * declare const keyPair: CryptoKeyPair; // Made once with crypto.subtle.generateKey, and loaded from IndexedDB.
 * const account = await webCryptoAccount(keyPair);
 */
export async function webCryptoAccount(
  keyPair: CryptoKeyPair,
  options?: AccountOptions & Pick<KeyOptions, "scheme">,
): Promise<KeySigner<Bytes>> {
  checkKeyOptions("webCryptoAccount", options, { address: ANY, scheme: ANY });
  const { privateKey, publicKey } = fieldsOf(keyPair) as Partial<CryptoKeyPair>;
  const isEd25519 = (key: CryptoKey | undefined, type: KeyType): key is CryptoKey =>
    key?.type === type && key.algorithm?.name === "Ed25519";
  if (!isEd25519(privateKey, "private") || !isEd25519(publicKey, "public") || !privateKey.usages.includes("sign")) {
    fail("invalid_key", 'Expected a key pair from crypto.subtle.generateKey("Ed25519", false, ["sign", "verify"])');
  }
  if (!publicKey.extractable) fail("invalid_key", "The public key must be extractable, to give the address");
  const bytes = new Uint8Array(await crypto.subtle.exportKey("raw", publicKey));
  const signer = createSigner({
    publicKey: toPublicKey(bytes, { scheme: options?.scheme }),
    address: options?.address,
    sign: async (message) => new Uint8Array(await crypto.subtle.sign("Ed25519", privateKey, message as BufferSource)),
  });
  // Halves of two pairs would give an address that can take funds and never spend them.
  await signer.sign(new Uint8Array(1));
  return signer;
}
