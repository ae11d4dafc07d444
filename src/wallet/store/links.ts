/** A link to a wallet: one that opens the page in the browser of its app, or its download page. */
export interface WalletLink {
  /** The wallet's name, such as `Petra`. */
  readonly name: string;
  /** The link. In the store's `links`, it is for the page's current address. */
  readonly url: string;
}

const LINK_PREFIXES = {
  Petra: "https://petra.app/explore?link=",
  Nightly: "nightly://v1?network=aptos&url=",
  Backpack: "https://backpack.app/ul/v1?url=",
  Watchee: "watcheetv://wallet/browse?url=",
};

export const isPhone = (): boolean => /Android|iPhone|iPad|Mobile/.test(globalThis.navigator?.userAgent);

/** A phone's browser has no extensions, so a wallet is reached by opening the page inside it. */
export function linksFor(present: readonly { name: string }[]): WalletLink[] {
  if (!isPhone() || !globalThis.location) return [];
  const links = Object.entries(LINK_PREFIXES).map(([name, prefix]) => ({
    name,
    // A page changes its address without loading.
    get url() {
      return prefix + encodeURIComponent(location.href);
    },
  }));
  // With one of them here, this is its browser already.
  return links.some((link) => present.some(({ name }) => name === link.name)) ? [] : links;
}
