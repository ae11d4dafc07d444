import { EIP1193DerivedWallet } from "@aptos-labs/derived-wallet-ethereum";
import { SolanaDerivedWallet } from "@aptos-labs/derived-wallet-solana";
import { WalletCore } from "@aptos-labs/wallet-adapter-core";
import { registerWallet } from "@aptos-labs/wallet-standard";
import { PublicKey } from "@solana/web3.js";

const options = { defaultNetwork: "testnet" };

export function derivedFromEthereum({ request }) {
  const provider = { request, on() {}, removeListener() {} };
  return new EIP1193DerivedWallet({ info: { name: "Mock", icon: "data:,", rdns: "" }, provider }, options);
}

export function derivedFromSolana({ accounts: [account], features }) {
  const signMessage = async (message) => (await features["solana:signMessage"].signMessage({ message }))[0].signature;
  const publicKey = new PublicKey(account.publicKey);
  return new SolanaDerivedWallet({ name: "Mock", publicKey, connect() {}, on() {}, off() {}, signMessage }, options);
}

/** Connects through the adapter's core, and gives what its `useWallet()` would. */
export async function throughAdapter(wallet) {
  const core = new WalletCore([], undefined, true);
  registerWallet(wallet);
  await core.connect(wallet.name);
  const { account, network } = core;
  const signAndSubmitTransaction = (input) => core.signAndSubmitTransaction(input);
  return { connected: true, wallet: core.wallet, account, network, signAndSubmitTransaction };
}
