import { accountFromPrivateKey, generateAccount } from "aptos-sdk";
import type { Connector } from "aptos-sdk/wallet";

/** A connector of your own. Any script on the page can read this key, so never offer one where money is real. */
export const throwawayKey: Connector = {
  name: "Throwaway key",
  connect({ silent }) {
    const stored = sessionStorage.getItem("throwaway-key");
    // A new tab reconnects silently, and has no key. Only a click may create an account.
    if (silent && !stored) return undefined;
    const key = stored ?? generateAccount().exportPrivateKey();
    sessionStorage.setItem("throwaway-key", key);
    return accountFromPrivateKey(key);
  },
};
