import { address } from "../bcs/address.js";
import type { Bytes } from "../bcs/bytes.js";
import type { AccountOptions } from "./account.js";
import { placeholderFor } from "./placeholder.js";
import { isGroupScheme, joinSignature, splitKey, toAuthenticator } from "./schemes.js";
import { authenticationKey, checkMessage, type KeySigner, type PublicKey } from "./signer.js";

/** The curve of a lone key whose signatures are 64 raw bytes. */
export function rawSignatureType(publicKey: PublicKey): "Ed25519" | "Secp256k1" | undefined {
  const type = isGroupScheme(publicKey.scheme) ? undefined : splitKey(publicKey).keys[0]?.type;
  return type === "Ed25519" || type === "Secp256k1" ? type : undefined;
}

/** Puts a lone key's 64 raw bytes into its scheme's form, and leaves any other signature as it is. */
export function inSchemeForm(publicKey: PublicKey, bytes: Uint8Array): Uint8Array {
  const type = bytes.length === 64 && rawSignatureType(publicKey);
  return type ? joinSignature(publicKey.scheme, new Map([[0, { type, bytes }]])) : bytes;
}

/** A signer around a function that returns signatures in their scheme's form. */
export function keySigner(publicKey: PublicKey, sign: KeySigner["sign"], options?: AccountOptions): KeySigner<Bytes> {
  return {
    address: address(options?.address ?? authenticationKey(publicKey)),
    publicKey,
    placeholder: () => placeholderFor(publicKey),
    sign: async (message, asking) => sign(checkMessage(message), asking),
    authenticate: async (message, asking) =>
      toAuthenticator({ publicKey, signature: await sign(checkMessage(message), asking) }),
  } as KeySigner<Bytes>;
}
