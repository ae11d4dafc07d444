import { address } from "../bcs/address.js";
import type { Bytes } from "../bcs/bytes.js";
import { fail, isBytes, refuse } from "../errors.js";
import type { AccountOptions } from "./account.js";
import { placeholderFor } from "./placeholder.js";
import { type PublicKeyInput, toPublicKey } from "./public-key.js";
import { isGroupScheme, joinSignature, splitKey, toAuthenticator } from "./schemes.js";
import { withLowS } from "./secp256k1.js";
import { authenticationKey, type KeySigner, type PublicKey } from "./signer.js";
import { checkMessage, judgeProof } from "./verify.js";

/** A key that is held elsewhere, for `createSigner`. */
export interface SignerOptions extends AccountOptions {
  publicKey: PublicKeyInput;
  /**
   * Gives the 64 raw bytes of the signature: Ed25519 of the message, or secp256k1 ECDSA (r, then s) of its SHA3-256.
   * Any other kind of key gives the signature in its scheme's form.
   */
  sign(message: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** How long a person may need to approve. A transaction's default life is longer by this much. */
  secondsToSign?: number | undefined;
}

/** The curve of a lone key whose signatures are 64 raw bytes. */
function rawSignatureType(publicKey: PublicKey): "Ed25519" | "Secp256k1" | undefined {
  const type = isGroupScheme(publicKey.scheme) ? undefined : splitKey(publicKey).keys[0]?.type;
  return type === "Ed25519" || type === "Secp256k1" ? type : undefined;
}

/** Puts a lone key's 64 raw bytes into its scheme's form, and leaves any other signature as it is. */
export function inSchemeForm(publicKey: PublicKey, bytes: Uint8Array): Uint8Array {
  const type = bytes.length === 64 && rawSignatureType(publicKey);
  return type ? joinSignature(publicKey.scheme, new Map([[0, { type, bytes }]])) : bytes;
}

/** A signer around a function that gives signatures in their scheme's form. */
export function keySigner(publicKey: PublicKey, sign: KeySigner["sign"], options?: AccountOptions): KeySigner<Bytes> {
  return {
    address: address(options?.address ?? authenticationKey(publicKey)),
    publicKey,
    placeholder: () => placeholderFor(publicKey),
    sign: async (message) => sign(checkMessage(message)),
    authenticate: async (message) => toAuthenticator({ publicKey, signature: await sign(checkMessage(message)) }),
  } as KeySigner<Bytes>;
}

/** A signer whose private key is elsewhere, such as in a key service or a device. Each signature is verified. */
export function createSigner(options: SignerOptions): KeySigner<Bytes> {
  if (typeof options?.sign !== "function") refuse("{ publicKey, sign }, where sign is a function", options);
  const publicKey = toPublicKey(options.publicKey);
  const type = rawSignatureType(publicKey);
  async function sign(message: Uint8Array): Promise<Uint8Array> {
    const given = await options.sign(message);
    if (!isBytes(given)) refuse("a signature's bytes from sign", given, "invalid_signature");
    if (type && given.length !== 64) {
      refuse("64 raw bytes from sign (no DER, no recovery byte)", given, "invalid_signature");
    }
    const signature = inSchemeForm(publicKey, type === "Secp256k1" ? withLowS(given) : given);
    const verdict = judgeProof({ publicKey, signature }, message);
    if (verdict === "valid" || verdict === "unverifiable") return signature;
    const advice = "Ed25519 signs the message itself, and secp256k1 its SHA3-256";
    fail("invalid_signature", `The signature from sign is not this public key's signature of the message. ${advice}`);
  }
  const { secondsToSign } = options;
  return { ...keySigner(publicKey, sign, options), ...(secondsToSign !== undefined && { secondsToSign }) };
}
