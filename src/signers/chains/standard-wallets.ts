// Solana's and Sui's wallets, which follow the same wallet standard as Aptos's.
import { fromBase64 } from "../../account/base64.js";
import { isEd25519Key } from "../../account/ed25519-verify.js";
import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { bytesIn } from "../binary.js";
import { toSite } from "../origin.js";
import { inWallet, unreadable } from "../wallets/calls.js";
import type { Wallet } from "../wallets/registry.js";
import { toBase58 } from "./base58.js";
import { checkDerivedOptions, type DerivedAccount, type DerivedAccountOptions, derivedAccount } from "./derived.js";
import { type ChainRules, SOLANA, SUI, suiAddress } from "./rules.js";

const CONNECT = "standard:connect";
const SIGNING_FEATURES = { solana: "solana:signMessage", sui: "sui:signPersonalMessage" };
const KEY_BYTES = 32;

type StandardChain = keyof typeof SIGNING_FEATURES;

/** A feature's one method is named like the part after the colon. */
function methodOf(wallet: Wallet, feature: string): ((input: object) => unknown) | undefined {
  const holder = fieldsOf(wallet?.features?.[feature]);
  const method = holder[feature.split(":")[1] as string];
  return typeof method === "function" ? method.bind(holder) : undefined;
}

export function servesChain(wallet: Wallet, chain: StandardChain): boolean {
  return !!methodOf(wallet, CONNECT) && !!methodOf(wallet, SIGNING_FEATURES[chain]);
}

function callFeature(wallet: Wallet, feature: string, input: object): Promise<unknown> {
  return inWallet(wallet.name, feature, () => methodOf(wallet, feature)?.(input));
}

async function connect(
  wallet: Wallet,
  rules: ChainRules,
  options: DerivedAccountOptions,
  identityOf: (publicKey: Uint8Array) => string,
  signatureIn: (reply: unknown) => Uint8Array | undefined,
): Promise<DerivedAccount> {
  const chain = rules.chain as StandardChain;
  if (!servesChain(wallet, chain)) refuse(`a ${rules.title} wallet from watchChainWallets (is one installed?)`, wallet);
  checkDerivedOptions(`${chain}Account`, options);
  const { origin, silent } = options;
  const site = toSite(origin);
  const { accounts } = fieldsOf(await callFeature(wallet, CONNECT, silent ? { silent } : {}));
  if (!Array.isArray(accounts)) unreadable(wallet.name, "accounts");
  // A wallet for several chains lists the accounts of all.
  const isOfChain = (chains: unknown) => !Array.isArray(chains) || chains.some((id) => `${id}`.startsWith(`${chain}:`));
  const account = accounts.find((one) => one && isOfChain(one.chains));
  if (!account) fail("user_refused", `${wallet.name} shares no ${rules.title} account with this site`);

  // Some Sui wallets put the curve's byte in front.
  const key = bytesIn(account.publicKey)?.slice(-KEY_BYTES);
  if (key?.length !== KEY_BYTES || !isEd25519Key(key) || identityOf(key) !== account.address) {
    fail("unsupported", `This ${rules.title} account is not a plain Ed25519 key, so it could never sign on Aptos`);
  }
  return derivedAccount(rules, identityOf(key), site, async (message) => {
    const reply = await callFeature(wallet, SIGNING_FEATURES[chain], { account, message });
    return unlessItThrows(() => signatureIn(reply)) ?? unreadable(wallet.name, "signature");
  });
}

/**
 * Connects a Solana wallet, and resolves with the Aptos account that its selected account has on this site. On any
 * other domain the same wallet has another Aptos account. It can sign calls of entry functions and sign-ins only.
 *
 * @throws `AptosError` with the code `user_refused` if the user declines, `unsupported` if the account is not a plain
 * Ed25519 key, and `wallet_error` if the wallet fails.
 * @example
 * declare const chosen: ChainWallet; // From watchChainWallets.
 * if (chosen.chain === "solana") console.log((await solanaAccount(chosen.provider)).address);
 */
export function solanaAccount(wallet: Wallet, options: DerivedAccountOptions = {}): Promise<DerivedAccount> {
  return connect(wallet, SOLANA, options, toBase58, (reply) => bytesIn(fieldsOf(fieldsOf(reply)[0]).signature));
}

/**
 * Connects a Sui wallet, and resolves with the Aptos account that its selected account has on this site. On any other
 * domain the same wallet has another Aptos account. It can sign calls of entry functions and sign-ins only.
 *
 * @throws `AptosError` with the code `user_refused` if the user declines, `unsupported` if the account is not a plain
 * Ed25519 key, and `wallet_error` if the wallet fails.
 * @example
 * declare const chosen: ChainWallet; // From watchChainWallets.
 * if (chosen.chain === "sui") console.log((await suiAccount(chosen.provider)).address);
 */
export function suiAccount(wallet: Wallet, options: DerivedAccountOptions = {}): Promise<DerivedAccount> {
  return connect(wallet, SUI, options, suiAddress, (reply) => fromBase64(fieldsOf(reply).signature, "The signature"));
}
