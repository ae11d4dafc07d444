import { fail } from "../../errors.js";
import { READY_EVENT, REGISTER_EVENT, watchRegistered } from "../../signers/wallets/registry.js";
import { isAptosWallet, type Wallet } from "./standard.js";

/**
 * Calls `listener` with the page's Aptos wallets, at once and whenever one comes or goes. Gives a function that stops
 * it. Without a window, as on a server, the list is empty.
 */
export function watchWallets(listener: (wallets: Wallet[]) => void): () => void {
  return watchRegistered(isAptosWallet, listener);
}

/** The Aptos wallets that have loaded so far. An extension may load after the page, which `watchWallets` catches. */
export function findWallets(): Wallet[] {
  let found: Wallet[] = [];
  const stop = watchWallets((wallets) => {
    found = wallets;
  });
  stop();
  return found;
}

/** The wallet's side of `watchWallets`. Gives a function that withdraws the wallet. */
export function registerWallet(wallet: Wallet): () => void {
  const page = globalThis.window ?? fail("unsupported", "There is no window. Pass the wallet to the store directly");
  const withdrawals: (() => void)[] = [];
  const offer = (registry: { register(wallet: Wallet): () => void }) => withdrawals.push(registry.register(wallet));
  const onReady = (event: Event) => offer((event as CustomEvent).detail);
  page.addEventListener(READY_EVENT, onReady);
  page.dispatchEvent(new CustomEvent(REGISTER_EVENT, { detail: offer }));
  return () => {
    page.removeEventListener(READY_EVENT, onReady);
    for (const withdraw of withdrawals.splice(0)) withdraw();
  };
}
