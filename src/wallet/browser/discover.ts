import { fail } from "../../errors.js";
import { isAptosWallet, type Wallet } from "./standard.js";

const REGISTER_EVENT = "wallet-standard:register-wallet";
const READY_EVENT = "wallet-standard:app-ready";

/** `watchWallets` for the wallets of any chain that registers in this way. */
export function watchRegistered(
  accepts: (wallet: Wallet) => boolean,
  listener: (wallets: Wallet[]) => void,
): () => void {
  const page: Window | undefined = globalThis.window;
  const wallets = new Set<Wallet>();
  let listening = false;

  function change(apply: () => void): void {
    const { size } = wallets;
    apply();
    if (listening && wallets.size !== size) listener([...wallets]);
  }
  const registry = {
    register(...offered: Wallet[]): () => void {
      change(() => offered.filter(accepts).map((wallet) => wallets.add(wallet)));
      return () => change(() => offered.map((wallet) => wallets.delete(wallet)));
    },
  };
  const onRegister = ({ detail }: Event & { detail?: unknown }) => typeof detail === "function" && detail(registry);

  // Either side may load first: early wallets answer this event, and late ones send their own.
  page?.addEventListener(REGISTER_EVENT, onRegister);
  page?.dispatchEvent(new CustomEvent(READY_EVENT, { detail: registry }));
  listening = true;
  listener([...wallets]);
  return () => {
    listening = false;
    page?.removeEventListener(REGISTER_EVENT, onRegister);
  };
}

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
