import { fieldsOf } from "../../guards.js";
import { type Wallet, watchRegistered } from "../wallets/registry.js";
import { type EthereumProvider, isEthereumProvider } from "./ethereum.js";
import { servesChain } from "./standard-wallets.js";

/** Another chain's wallet. Its `provider` is for `ethereumAccount`, `solanaAccount` or `suiAccount`. */
export type ChainWallet = {
  /** The name to show to the user, such as `MetaMask`. */
  readonly name: string;
  /** A `data:` URL. */
  readonly icon: string;
} & (
  | {
      readonly chain: "ethereum";
      /** Pass it to `ethereumAccount`. */
      readonly provider: EthereumProvider;
    }
  | {
      /** The wallet's own chain. A wallet that serves both is listed twice. */
      readonly chain: "solana" | "sui";
      /** Pass it to `solanaAccount` or `suiAccount`. */
      readonly provider: Wallet;
    }
);

const ANNOUNCE_EVENT = "eip6963:announceProvider";
const REQUEST_EVENT = "eip6963:requestProvider";
const STANDARD_CHAINS = ["solana", "sui"] as const;

function chainWalletsOf(provider: Wallet): ChainWallet[] {
  const served = STANDARD_CHAINS.filter((chain) => servesChain(provider, chain));
  return served.map((chain) => ({ chain, name: provider.name, icon: provider.icon, provider }));
}

/**
 * Calls `listener` with the page's Ethereum, Solana and Sui wallets, at once and whenever the list changes. Returns a
 * function that stops it. Without a window, as on a server, the list is empty.
 *
 * @example
 * const stop = watchChainWallets((wallets) => console.log(wallets.map(({ name, chain }) => `${name} (${chain})`)));
 */
export function watchChainWallets(listener: (wallets: ChainWallet[]) => void): () => void {
  const page: Window | undefined = globalThis.window;
  // Every wallet announces itself again whenever anybody asks.
  const announced = new Map<unknown, ChainWallet>();
  let registered: ChainWallet[] | undefined;
  const report = () => registered && listener([...announced.values(), ...registered]);

  function onAnnounce({ detail }: Event & { detail?: unknown }): void {
    const { info, provider } = fieldsOf(detail);
    const { uuid = provider, name, icon } = fieldsOf(info);
    if (!isEthereumProvider(provider) || typeof name !== "string" || announced.has(uuid)) return;
    announced.set(uuid, { chain: "ethereum", name, icon: icon as string, provider });
    report();
  }
  page?.addEventListener(ANNOUNCE_EVENT, onAnnounce);
  page?.dispatchEvent(new Event(REQUEST_EVENT));
  const stopRegistered = watchRegistered(
    (wallet) => chainWalletsOf(wallet).length > 0,
    (wallets) => {
      registered = wallets.flatMap(chainWalletsOf);
      report();
    },
  );
  return () => {
    page?.removeEventListener(ANNOUNCE_EVENT, onAnnounce);
    stopRegistered();
  };
}
