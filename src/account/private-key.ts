import { toBytes } from "../bcs/bytes.js";
import { fail, isBytes } from "../errors.js";

/** A private key as bytes, hex with or without `0x`, or AIP-80 text. */
export type PrivateKeyInput = Uint8Array | string;
/** The curves that this package can sign with. */
export type Curve = "ed25519" | "secp256k1";

/** Returns a copy of a key's bytes. No message here quotes the input, which may be a secret. */
export function privateKeyBytes(key: PrivateKeyInput, curve: Curve): Uint8Array {
  if (isBytes(key)) return new Uint8Array(key);
  const [, prefix, digits] =
    (typeof key === "string" &&
      /^(?:([\w-]{1,20})-priv-)?(?:0x)?((?:[\da-f]{2}){1,99})$/.exec(key.trim().toLowerCase())) ||
    [];
  if (!digits) fail("invalid_key", `Expected a private key as bytes, 64 hex digits or ${curve}-priv-0x…`);
  if (prefix && prefix !== curve) fail("invalid_key", `The key's prefix is not ${curve}; use openAccount`);
  return toBytes(`0x${digits}`);
}
