// The key that wallets derive: the account's Ed25519 signature of a fixed message, as a scalar.
import { equalBytes } from "@noble/curves/utils.js";
import { derivationMessage, DERIVATION_NETWORKS as NETWORKS } from "../account/derivation-message.js";
import { verifyEd25519 } from "../account/ed25519-verify.js";
import { rawSignatureType } from "../account/key-signer.js";
import { isScheme, type KeySigner } from "../account/signer.js";
import type { Connection } from "../api/connection.js";
import { fail, refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { reduce } from "./crypto/group.js";
import { type DecryptionKey, keyFromScalar } from "./keys.js";

const LOCAL_CHAIN_ID = 4;
const ADVICE = "Pass a key from generateDecryptionKey, and save it first";

function isEd25519Signer(signer: unknown): signer is KeySigner {
  const { sign, publicKey } = fieldsOf(signer);
  const hasKey = typeof sign === "function" && isScheme(fieldsOf(publicKey).scheme);
  return hasKey && rawSignatureType((signer as KeySigner).publicKey) === "Ed25519";
}

/**
 * Derives the decryption key that wallets derive for an account on a network. `confidentialAccount` does this by default.
 * The signer is asked twice, to see that its signature repeats. That signature is the secret. A key service that
 * only remembers its last answer passes this check, so for a signer outside this process, save the key too.
 *
 * The key follows from the account's private key, and not from its address. After the account's key has rotated, derive
 * from the old one: the confidential balance still has that key.
 *
 * @experimental Not audited.
 * @param signer - An account with one Ed25519 key.
 * @param network - Each name gives another key.
 * @throws `AptosError` with the code `unsupported` for any other signer, and for one whose signatures do not repeat.
 * @example
 * const key = await deriveDecryptionKey(alice, "mainnet");
 * console.log(key.encryptionKey);
 */
export async function deriveDecryptionKey(
  signer: KeySigner,
  network: "mainnet" | "testnet" | "devnet" | "local" | "custom",
): Promise<DecryptionKey> {
  if (!NETWORKS.includes(network)) refuse(`a network's name (${NETWORKS.join(", ")})`, network);
  if (!isEd25519Signer(signer)) {
    fail("unsupported", `A decryption key can be derived only from this SDK's signer of one Ed25519 key. ${ADVICE}`);
  }
  const message = derivationMessage(network);
  // Under the single-key scheme, a key and a signature have a prefix.
  const sign = async () => Uint8Array.from(await signer.sign(message.slice())).subarray(-64);
  const [signature, again] = [await sign(), await sign()];
  if (!equalBytes(signature, again)) {
    fail("unsupported", `This signer's signatures do not repeat, so a key derived from one would be lost. ${ADVICE}`);
  }
  // Bytes that are no signature might be the same for everybody.
  if (!verifyEd25519(signer.publicKey.bytes.subarray(-32), message, signature)) {
    fail("unsupported", `This signer does not sign bytes as they are, so it cannot derive a wallet's key. ${ADVICE}`);
  }
  return keyFromScalar(reduce(signature));
}

/** A client that has only a URL must come to the same key as one that has the network's name. */
export function networkOf({ network }: Connection, chainId: number): (typeof NETWORKS)[number] {
  if (chainId === 1) return "mainnet";
  if (chainId === 2) return "testnet";
  return network === "local" || (chainId === LOCAL_CHAIN_ID && network !== "devnet") ? "local" : "devnet";
}
