// How each chain's wallets name a key and sign a text.
import { blake2b } from "@noble/hashes/blake2.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { recoverPublicKey } from "@noble/secp256k1";
import { verifyEd25519 } from "../../account/ed25519-verify.js";
import { concat, type Hex, toHex, utf8 } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { bytes } from "../../bcs/scalars.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { fromBase58 } from "./base58.js";

/** The chains whose wallets can hold an Aptos account. */
export type OtherChain = "ethereum" | "solana" | "sui";

export interface ChainRules {
  chain: OtherChain;
  /** The chain's name in the signed text. */
  title: string;
  /** Whether this is the identity's signature of the text, in the form that Aptos takes. */
  hasSigned(identity: string, text: Uint8Array, signature: Uint8Array): boolean;
}

const KEY_BYTES = 32;
const SIGNATURE_BYTES = 64;
const ETHEREUM_ADDRESS_BYTES = 20;
/** What Ethereum adds to the recovery bit. */
export const RECOVERY_OFFSET = 27;
const SUI_ED25519 = 0;
const SUI_PERSONAL_MESSAGE = [3, 0, 0];

const blake2b256 = (data: Uint8Array) => blake2b(data, { dkLen: 32 });

/** An Ethereum address in the mixed case of EIP-55. */
export function withChecksum(address: string): Hex {
  const digits = address.slice(2).toLowerCase();
  const hash = toHex(keccak_256(utf8(digits))).slice(2);
  return `0x${digits.replace(/[a-f]/g, (digit, i) => ((hash[i] as string) >= "8" ? digit.toUpperCase() : digit))}`;
}

export function suiAddress(publicKey: Uint8Array): Hex {
  return toHex(blake2b256(concat([[SUI_ED25519], publicKey])));
}

export const ETHEREUM: ChainRules = {
  chain: "ethereum",
  title: "Ethereum",
  hasSigned(identity, text, signature) {
    const recovery = (signature[SIGNATURE_BYTES] as number) - RECOVERY_OFFSET;
    if (signature.length !== SIGNATURE_BYTES + 1 || (recovery !== 0 && recovery !== 1)) return false;
    const digest = keccak_256(concat([utf8(`\x19Ethereum Signed Message:\n${text.length}`), text]));
    const recoverable = concat([[recovery], signature.subarray(0, SIGNATURE_BYTES)]);
    const key = unlessItThrows(() => recoverPublicKey(recoverable, digest, { prehash: false, isCompressed: false }));
    return !!key && toHex(keccak_256(key.subarray(1)).subarray(-ETHEREUM_ADDRESS_BYTES)) === identity.toLowerCase();
  },
};

export const SOLANA: ChainRules = {
  chain: "solana",
  title: "Solana",
  hasSigned(identity, text, signature) {
    const key = fromBase58(identity, KEY_BYTES);
    return !!key && signature.length === SIGNATURE_BYTES && verifyEd25519(key, text, signature);
  },
};

export const SUI: ChainRules = {
  chain: "sui",
  title: "Sui",
  /** Its signature is a byte for the curve, the signature itself and the public key. */
  hasSigned(identity, text, signature) {
    const key = signature.subarray(1 + SIGNATURE_BYTES);
    if (signature[0] !== SUI_ED25519 || key.length !== KEY_BYTES || suiAddress(key) !== identity) return false;
    const digest = blake2b256(concat([SUI_PERSONAL_MESSAGE, encode(bytes, text)]));
    return verifyEd25519(key, digest, signature.subarray(1, 1 + SIGNATURE_BYTES));
  },
};

export function functionOf({ chain }: ChainRules): string {
  return `0x1::${chain}_derivable_account::authenticate`;
}
