// The part of connecting that must be in a page before the user clicks.
import { refuse } from "../../errors.js";
import { BOOLEAN } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { signing } from "../load-signing.js";
import type { ConnectedWallet } from "./connect.js";
import { askUser, isAptosWallet, type Wallet } from "./standard.js";

/** The options of `connectWallet`. */
export interface ConnectOptions {
  /**
   * Reconnects without a prompt, as after a reload. It rejects with `user_refused` unless the user has approved this
   * site before. Defaults to `false`.
   */
  silent?: boolean | undefined;
}

/**
 * Asks the user to connect a wallet from `findWallets` or `watchWallets`, and resolves with its signer.
 * The code that signs is downloaded while the prompt is open.
 *
 * `createWalletStore` also reconnects after a reload, and keeps a double click from paying twice.
 *
 * @throws `AptosError` with the code `user_refused` if the user declines, `wallet_error` if the wallet fails, and
 * `network_error` if that code cannot be downloaded.
 * @example
 * declare const chosen: Wallet; // The one that the user picked from watchWallets.
 * const wallet = await connectWallet(chosen);
 * console.log(wallet.address, wallet.network.name);
 */
export async function connectWallet(wallet: Wallet, options?: ConnectOptions): Promise<ConnectedWallet> {
  if (!isAptosWallet(wallet)) refuse("an Aptos wallet from findWallets or watchWallets (is one installed?)", wallet);
  checkOptions("connectWallet", options, { silent: BOOLEAN }, { aliases: { silent: "autoconnect|onlyiftrusted" } });
  // The prompt comes first, since a popup must open before any request.
  const asking = askUser(wallet, "connect", options?.silent);
  // If this fails while the prompt is open, the load below tries again and reports it.
  signing.load().catch(() => {});
  const reply = await asking;
  return (await signing.load()).finishConnecting(wallet, reply);
}
