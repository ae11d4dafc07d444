// This needs P-256, so the main entry must not reach this file.
import type { Address } from "../bcs/address.js";
import { canonicalKey } from "./public-key.js";
import { joinKey, splitKey } from "./schemes.js";
import { authenticationKey, type PublicKey } from "./signer.js";
import { expandPasskey } from "./webauthn.js";

/** The authentication key as the chain hashes it, which is with every compressed key expanded. */
export function chainKeyOf(publicKey: PublicKey): Address {
  const { keys, threshold } = splitKey(canonicalKey(publicKey));
  const expanded = keys.map((key) =>
    key.type === "Secp256r1" ? { ...key, bytes: expandPasskey(key.bytes) ?? key.bytes } : key,
  );
  return authenticationKey(joinKey(publicKey.scheme, { keys: expanded, threshold }));
}
