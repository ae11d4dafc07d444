// The wallet standard's registry, in which the wallets of Aptos, Solana and Sui all announce themselves.

/** A wallet as it registers itself under the wallet standard (AIP-62). */
export interface Wallet {
  /** The name to show to the user, such as `Petra`. */
  readonly name: string;
  /** The wallet's icon, as a `data:` URL. */
  readonly icon: string;
  /** The wallet's home page. */
  readonly url?: string;
  /** The networks that it supports, such as `aptos:mainnet`. */
  readonly chains: readonly string[];
  /** What it can do, by the standard's names, such as `aptos:connect`. */
  readonly features: Readonly<Record<string, unknown>>;
}

export const REGISTER_EVENT = "wallet-standard:register-wallet";
export const READY_EVENT = "wallet-standard:app-ready";

/**
 * Calls `listener` with the registered wallets that `accepts` picks, now and after each change, until it is stopped.
 */
export function watchRegistered(
  accepts: (wallet: Wallet) => boolean,
  listener: (wallets: Wallet[]) => void,
): () => void {
  // React Native has a `window` with no events.
  const hasEvents = typeof globalThis.window?.dispatchEvent === "function" && typeof CustomEvent === "function";
  const page = hasEvents ? window : undefined;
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
