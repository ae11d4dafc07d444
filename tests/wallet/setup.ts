import {
  Account,
  MultiEd25519Account,
  MultiEd25519PublicKey,
  MultiKeyAccount,
  Secp256k1PrivateKey,
} from "@aptos-labs/ts-sdk";
import { createClient, parseApt } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { connectWallet } from "aptos-sdk/wallet";
import { keyOf } from "../support/signers.js";
import { createMockWallet, officialAccount } from "../support/wallet.js";

const members = [11, 12, 13].map((n) => officialAccount(keyOf(n)));
const secp256k1 = Account.fromPrivateKey({ privateKey: new Secp256k1PrivateKey(keyOf(14), false) });

/** An account of the official SDK for each scheme, as `[name, account, scheme]`. */
export const OFFICIAL_ACCOUNTS = [
  ["Ed25519", members[0], "ed25519"],
  ["SingleKey Ed25519", officialAccount(keyOf(11), { legacy: false }), "single-key"],
  ["secp256k1", secp256k1, "single-key"],
  [
    "MultiEd25519",
    new MultiEd25519Account({
      publicKey: new MultiEd25519PublicKey({ publicKeys: members.map(({ publicKey }) => publicKey), threshold: 2 }),
      signers: [members[0].privateKey, members[2].privateKey],
    }),
    "multi-ed25519",
  ],
  [
    "MultiKey",
    MultiKeyAccount.fromPublicKeysAndSigners({
      publicKeys: [members[0].publicKey, secp256k1.publicKey],
      signaturesRequired: 1,
      signers: [secp256k1],
    }),
    "multi-key",
  ],
];

/** A new test node, its client, and a connected wallet that has 1 APT there. */
export async function connectedWallet(options = {}) {
  const node = createTestNode();
  const aptos = createClient({ network: "local", fetch: node.fetch });
  const { wallet, user } = createMockWallet({ account: officialAccount(keyOf(1)), fetch: node.fetch, ...options });
  const signer = await connectWallet(wallet);
  node.fund(signer, parseApt("1"));
  user.prompts.length = 0;
  return { node, aptos, wallet, user, signer };
}

export function replaceMethod(wallet, method, replacement) {
  wallet.features[`aptos:${method}`][method] = replacement;
}

export const approving = (args) => async () => ({ status: "Approved", args });
