import { longAddress } from "../bcs/address.js";
import { type Bytes, toHex, utf8 } from "../bcs/bytes.js";
import { fail, refuse } from "../errors.js";
import { isDerivationMessage } from "./derivation-message.js";
import { SALT_BYTES, signingSalt } from "./salt.js";
import type { KeySigner } from "./signer.js";
import { checkMessage } from "./signer.js";

/** The forms in which a key, a keyless account and an abstracted account sign a transaction. */
const TRANSACTION_TYPES = ["RawTransaction", "RawTransactionWithData", "TransactionAndProof", "AASigningData"];

/** Whether the chain could act on a signature of these bytes: as a transaction, or as a proof for a module at 0x1. */
export function isForChain(message: Uint8Array): boolean {
  if (message.length <= SALT_BYTES) return false;
  const salts = TRANSACTION_TYPES.map((type) => toHex(signingSalt(type)));
  return [...salts, longAddress("0x1")].includes(toHex(message.subarray(0, SALT_BYTES)));
}

/**
 * Signs bytes, and resolves with the signature in its scheme's form: 64 raw bytes for Ed25519. Check it with
 * `verifyMessage`. For a browser wallet, use the wallet's own `signMessage`.
 *
 * @throws `AptosError` with the code `invalid_argument` if the bytes begin like a transaction or an account's proof,
 * since that signature could move funds. The same goes for bytes whose signature is a confidential balance's key.
 * @example
 * const message = Uint8Array.of(0xca, 0xfe);
 * const signature = await signMessage(alice, message);
 * console.log(verifyMessage(alice.publicKey, message, signature)); // true
 */
export async function signMessage(signer: KeySigner, message: Uint8Array): Promise<Bytes> {
  if (typeof signer?.sign !== "function") refuse("a signer that can sign messages, such as an account", signer);
  if (isForChain(checkMessage(message))) {
    const problem = "This message begins like a transaction or an account's proof, so its signature could move funds";
    fail("invalid_argument", `${problem}. To sign a transaction, use signTransaction`);
  }
  if (isDerivationMessage(message)) {
    const problem = "A signature of this message would give away the key to the account's confidential balances";
    fail("invalid_argument", `${problem}. Do not sign it for anybody. To get your own key, use deriveDecryptionKey`);
  }
  return signer.sign(message) as Promise<Bytes>;
}

/**
 * Signs the UTF-8 of a text, even if it looks like hex. It is `signMessage` for text, and throws what that throws.
 *
 * @example
 * const signature = await signText(alice, "I accept order 42");
 * console.log(verifyText(alice.publicKey, "I accept order 42", signature)); // true
 */
export async function signText(signer: KeySigner, text: string): Promise<Bytes> {
  return signMessage(signer, utf8(text));
}
