import { fail } from "../../errors.js";
import { READY_EVENT, REGISTER_EVENT, watchRegistered } from "../../signers/wallets/registry.js";
import { isAptosWallet, type Wallet } from "./standard.js";

/**
 * Calls `listener` with the page's Aptos wallets, at once and whenever the list changes. Returns a function that stops
 * it. Without a window, as on a server, the list is empty.
 *
 * @example
 * const stop = watchWallets((wallets) => console.log(wallets.map(({ name }) => name)));
 */
export function watchWallets(listener: (wallets: Wallet[]) => void): () => void {
  return watchRegistered(isAptosWallet, listener);
}

/**
 * Returns the Aptos wallets that have loaded so far. An extension may load after the page, so use `watchWallets` for a
 * list that you show.
 *
 * @example
 * const petra = findWallets().find(({ name }) => name === "Petra");
 */
export function findWallets(): Wallet[] {
  let found: Wallet[] = [];
  const stop = watchWallets((wallets) => {
    found = wallets;
  });
  stop();
  return found;
}

/** The wallet's side of `watchWallets`. Returns a function that withdraws the wallet. */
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
