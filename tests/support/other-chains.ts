// Wallets of other chains, as a page sees them. Each keeps the texts that it showed in `shown`.
import { ed25519 } from "@noble/curves/ed25519.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { blake2b } from "@noble/hashes/blake2.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { toHex } from "aptos-sdk";
import { bytes, encode } from "aptos-sdk/bcs";
import { toBase58 } from "../../src/signers/chains/base58.js";
import { bytesOf } from "./recordings.js";

export const randomSecret = () => secp256k1.utils.randomSecretKey();

/** `answers` replaces the replies to some methods, and `offset` is what is added to the recovery bit. */
export function ethereumWallet(secret = randomSecret(), { answers = {}, offset = 27 } = {}) {
  const address = toHex(keccak_256(secp256k1.getPublicKey(secret, false).subarray(1)).subarray(12));
  const shown = [];
  function personalSign([hex]) {
    const text = Buffer.from(bytesOf(hex));
    shown.push(text.toString());
    const digest = keccak_256(Buffer.concat([Buffer.from(`\x19Ethereum Signed Message:\n${text.length}`), text]));
    const signature = secp256k1.sign(digest, secret, { prehash: false, format: "recovered" });
    return toHex(Uint8Array.of(...signature.subarray(1), signature[0] + offset));
  }
  const methods = {
    eth_accounts: () => [address],
    eth_requestAccounts: () => [address],
    eth_getCode: () => "0x",
    personal_sign: personalSign,
    ...answers,
  };
  return { address, shown, request: async ({ method, params }) => methods[method](params) };
}

function standardWallet(name, accounts, feature, sign) {
  const shown = [];
  const method = async ({ message }) => {
    shown.push(Buffer.from(message).toString());
    return sign(message);
  };
  const features = {
    "standard:connect": { version: "1.0.0", connect: async () => ({ accounts }) },
    [feature]: { version: "1.0.0", [feature.split(":")[1]]: method },
  };
  return { name, icon: "data:,", version: "1.0.0", chains: accounts[0].chains, accounts, features, shown };
}

/** `suffix` is a line that the wallet adds before it signs. */
export function solanaWallet(secret = randomSecret(), { suffix = "" } = {}) {
  const publicKey = ed25519.getPublicKey(secret);
  const account = { address: toBase58(publicKey), publicKey, chains: ["solana:mainnet"] };
  return standardWallet("Mock Solana", [account], "solana:signMessage", (message) => {
    const signedMessage = Buffer.concat([message, Buffer.from(suffix)]);
    return [{ signedMessage, signature: ed25519.sign(signedMessage, secret) }];
  });
}

export function suiWallet(secret = randomSecret()) {
  const publicKey = ed25519.getPublicKey(secret);
  const hash = (...parts) => blake2b(Buffer.concat(parts), { dkLen: 32 });
  const account = { address: toHex(hash(Buffer.of(0), publicKey)), publicKey, chains: ["sui:mainnet"] };
  return standardWallet("Mock Sui", [account], "sui:signPersonalMessage", (message) => {
    const signature = ed25519.sign(hash(Buffer.of(3, 0, 0), encode(bytes, message)), secret);
    return { signature: Buffer.concat([Buffer.of(0), signature, publicKey]).toString("base64") };
  });
}
