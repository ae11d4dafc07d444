import type { Bytes } from "../../bcs/bytes.js";
import { fail, isBytes, refuse } from "../../errors.js";
import { ANY, type Kinds, numberFrom } from "../../internal/option-kinds.js";
import { checkOptions, type OptionRules } from "../../internal/options.js";
import { checkProof } from "../../verify/core.js";
import { isFault } from "../../verify/verdict.js";
import type { AccountOptions } from "../account.js";
import { ADDRESS_ALIASES } from "../key-options.js";
import { inSchemeForm, keySigner, rawSignatureType } from "../key-signer.js";
import { type PublicKeyInput, toPublicKey } from "../public-key.js";
import { withLowS } from "../secp256k1.js";
import type { KeySigner, PublicKey } from "../signer.js";

/** A key that is held elsewhere, for `createSigner`. */
export interface SignerOptions extends AccountOptions {
  /** The public key of whatever signs. Bare bytes or hex are read as Ed25519; use `toPublicKey` for any other. */
  publicKey: PublicKeyInput;
  /**
   * Signs a message, and returns 64 raw bytes: Ed25519 of the message, or secp256k1 ECDSA (r, then s) of its SHA3-256.
   * For any other kind of key, return the signature in its scheme's form.
   */
  sign(message: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** How many seconds a person may need to approve. A transaction's default expiry is later by this much. */
  secondsToSign?: number | undefined;
}

export const SIGNER_KINDS: Kinds<SignerOptions> = {
  publicKey: ANY,
  sign: ANY,
  address: ANY,
  secondsToSign: numberFrom(0),
};

/** The public key decides its scheme and curve. To ignore an option that asks for others would change the address. */
function rulesFor(publicKey: PublicKey): OptionRules {
  const actual = { scheme: publicKey.scheme, curve: rawSignatureType(publicKey)?.toLowerCase() };
  const findMisplaced = (name: string, text: string) =>
    name === "scheme" || name === "curve"
      ? { option: name, home: "the options of toPublicKey", restatesDefault: text === actual[name] }
      : undefined;
  return { aliases: ADDRESS_ALIASES, findMisplaced };
}

/**
 * Creates a signer whose private key is elsewhere, such as in a signing service. For a cloud KMS, use `kmsAccount`.
 *
 * Each Ed25519 or secp256k1 signature is verified before it is used. A wrong one rejects with `invalid_signature`.
 *
 * @throws `AptosError` with the code `invalid_key` if `publicKey` is not a public key.
 * @example
 * declare const service: { publicKey: string; sign(message: Uint8Array): Promise<Uint8Array> };
 * const signer = createSigner({ publicKey: service.publicKey, sign: (message) => service.sign(message) });
 * await aptos.send(signer, payload);
 */
export function createSigner(options: SignerOptions): KeySigner<Bytes> {
  if (typeof options?.sign !== "function") refuse("{ publicKey, sign }, where sign is a function", options);
  const publicKey = toPublicKey(options.publicKey);
  checkOptions("createSigner", options, SIGNER_KINDS, rulesFor(publicKey));
  const type = rawSignatureType(publicKey);
  async function sign(message: Uint8Array): Promise<Uint8Array> {
    const given = await options.sign(message);
    if (!isBytes(given)) refuse("a signature's bytes from sign", given, "invalid_signature");
    if (type && given.length !== 64) {
      refuse("64 raw bytes from sign (no DER, no recovery byte)", given, "invalid_signature");
    }
    const signature = inSchemeForm(publicKey, type === "Secp256k1" ? withLowS(given) : given);
    if (!isFault(checkProof({ publicKey, signature }, message))) return signature;
    const advice = "Ed25519 signs the message itself, and secp256k1 its SHA3-256";
    fail("invalid_signature", `The signature from sign is not this public key's signature of the message. ${advice}`);
  }
  const { secondsToSign } = options;
  return { ...keySigner(publicKey, sign, options), ...(secondsToSign !== undefined && { secondsToSign }) };
}
