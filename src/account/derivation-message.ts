// An account's signature of one of these messages is a secret: wallets make its confidential decryption key from it.
import { sha3_256 } from "@noble/hashes/sha3.js";
import { toHex, utf8 } from "../bcs/bytes.js";

export const DERIVATION_NETWORKS = ["mainnet", "testnet", "devnet", "local", "custom"] as const;

const MESSAGE_BYTES = 32;

export function derivationMessage(network: (typeof DERIVATION_NETWORKS)[number]): Uint8Array {
  return sha3_256(utf8(`APTOS_CONFIDENTIAL_ASSETS::DK_DERIVATION::${network}`));
}

export function isDerivationMessage(message: Uint8Array): boolean {
  if (message.length !== MESSAGE_BYTES) return false;
  return DERIVATION_NETWORKS.some((network) => toHex(derivationMessage(network)) === toHex(message));
}
