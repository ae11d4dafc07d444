import {
  accountFromPrivateKey,
  createClient,
  exportTransaction,
  generateAccount,
  generateSecp256k1Account,
  importTransaction,
  multiEd25519Account,
  multiKeyAccount,
  openAccount,
  secp256k1Account,
  singleKeyAccount,
  transfer,
} from "aptos-sdk";
import { replay } from "./recordings.js";

/** A fixed private key, valid on both curves. Never fund it. */
export const keyOf = (n) => new Uint8Array(32).fill(n);
export const ed25519 = (n) => accountFromPrivateKey(keyOf(n));
export const singleKey = (n) => singleKeyAccount(keyOf(n));
export const secp256k1 = (n) => secp256k1Account(keyOf(n));

/** One signer of each kind, made from the keys `n` to `n + 2`. */
export function everyScheme(n) {
  return {
    Ed25519: ed25519(n),
    "SingleKey Ed25519": singleKey(n),
    secp256k1: secp256k1(n),
    MultiEd25519: multiEd25519Account({ members: [n, n + 1, n + 2].map(ed25519), threshold: 2 }),
    MultiKey: multiKeyAccount({ members: [ed25519(n), secp256k1(n + 1), singleKey(n + 2)], threshold: 2 }),
  };
}

/** Makers of a signer of each kind with random keys, for tests on a network that others use too. */
export const NEW_SIGNERS = {
  Ed25519: generateAccount,
  "SingleKey Ed25519": () => singleKeyAccount(generateAccount().exportPrivateKey()),
  secp256k1: generateSecp256k1Account,
  MultiEd25519: () =>
    multiEd25519Account({ members: [generateAccount().publicKey, generateAccount(), generateAccount()], threshold: 2 }),
  MultiKey: () =>
    multiKeyAccount({
      members: [generateAccount(), generateAccount().publicKey, generateSecp256k1Account()],
      threshold: 2,
    }),
  "MultiKey of Ed25519 keys": () => multiKeyAccount({ members: [generateAccount(), generateAccount()], threshold: 1 }),
};

/** The signer that a recording's `given` describes. A group's members that did not sign are public keys only. */
export function recordedSigner({ address, scheme, privateKey, privateKeys, threshold, signing }) {
  if (privateKey) return openAccount(privateKey, { scheme, address });
  const members = privateKeys.map((key, i) => (signing.includes(i) ? openAccount(key) : openAccount(key).publicKey));
  return (scheme === "multi-key" ? multiKeyAccount : multiEd25519Account)({ members, threshold, address });
}

/** A client whose node gives these replies, in order, and then fails. */
export const clientOf = (...replies) => createClient({ network: "local", fetch: replay(...replies), retries: 0 });

/** A transaction as another party gets it. */
export const overTheWire = (transaction) => importTransaction(JSON.stringify(exportTransaction(transaction)));

/** An unsigned transfer, built with no node. */
export function unsignedTransfer(sender, options) {
  const fixed = { sequenceNumber: 7, maxGas: 2000, gasPrice: 100, expiresAt: 4102444800, chainId: 4 };
  return clientOf().build(sender, transfer({ to: "0x1", amount: 5n }), { ...fixed, ...options });
}
