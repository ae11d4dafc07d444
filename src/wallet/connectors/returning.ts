import type { Wallet } from "../browser/standard.js";
import type { Connector } from "../store/types.js";

/** The connector, if any, whose user has just come back from another site and is not signed in yet. */
export function findReturning(wallets: readonly (Wallet | Connector)[]): Connector | undefined {
  return wallets.find((wallet): wallet is Connector => !("features" in wallet) && !!wallet.isReturning?.());
}
