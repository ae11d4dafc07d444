// What a connect dialog lists, for any framework.
import { fieldsOf } from "../guards.js";
import type { Wallet } from "./browser/standard.js";
import { isPhone, type WalletLink } from "./store/links.js";
import type { Connector, WalletState } from "./store/types.js";

/** A wallet or a connector, with a name and an icon that are fit to show. */
export interface ConnectChoice {
  /** Pass it to the store's `connect`. */
  readonly wallet: Wallet | Connector;
  /** One line of at most 40 characters, with none that are invisible. Show it as text, and never as HTML. */
  readonly name: string;
  /** The `src` of an `<img>`. A wallet's is left out unless it is a `data:` image, which makes no request. */
  readonly icon: string | undefined;
}

/** The three lists of a connect dialog. */
export interface ConnectChoices {
  /** What can be connected on this page. */
  readonly here: readonly ConnectChoice[];
  /** On a phone, links that open this page in a wallet's app. */
  readonly toOpen: readonly WalletLink[];
  /** On a computer, the download pages of wallets that are not installed. */
  readonly toInstall: readonly WalletLink[];
}

const MAX_NAME_LENGTH = 40;

/** Each name is the one that the extension registers under. */
const KNOWN_EXTENSIONS: readonly WalletLink[] = [
  { name: "Petra", url: "https://petra.app/" },
  { name: "Nightly", url: "https://nightly.app/" },
  { name: "OKX Wallet", url: "https://chromewebstore.google.com/detail/okx-wallet/mcohilncbfahbmgdjkbpemcciiolgcge" },
  { name: "Backpack", url: "https://backpack.app/" },
];

/** A name can hold characters that reverse the text around it, or be long enough to push the buttons out of sight. */
function toShownName(name: unknown): string {
  const line = typeof name === "string" ? name.replace(/\s+/g, " ").replace(/[\p{Cc}\p{Cf}]/gu, "") : "";
  const characters = [...line.trim()];
  if (characters.length > MAX_NAME_LENGTH) return `${characters.slice(0, MAX_NAME_LENGTH - 1).join("")}…`;
  return characters.join("") || "?";
}

export function toChoice(wallet: Wallet | Connector): ConnectChoice {
  const { name, icon } = fieldsOf(wallet);
  // A connector is the page's own. Any script or extension can register a wallet.
  const isAllowed = typeof icon === "string" && (!("features" in wallet) || icon.startsWith("data:image/"));
  return { wallet, name: toShownName(name), icon: isAllowed ? icon : undefined };
}

/**
 * Returns what a connect dialog should list for a store's state. Use it to build your own dialog in any framework.
 *
 * @param installable - The wallets to recommend. Defaults to Petra, Nightly, OKX Wallet and Backpack.
 * @example
 * store.subscribe((state) => {
 *   const { here, toOpen, toInstall } = listConnectChoices(state);
 *   console.log([...here, ...toOpen, ...toInstall].map(({ name }) => name));
 * });
 */
export function listConnectChoices(
  { wallets, links }: Pick<WalletState, "wallets" | "links">,
  installable: readonly WalletLink[] = KNOWN_EXTENSIONS,
): ConnectChoices {
  const isMissing = (link: WalletLink) => !wallets.some(({ name }) => name === link.name);
  return { here: wallets.map(toChoice), toOpen: links, toInstall: isPhone() ? [] : installable.filter(isMissing) };
}
