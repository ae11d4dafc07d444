// Ways to sign in without a wallet. The store lists them beside the wallets, and the same hooks serve them all.
import { accountFromPrivateKey, generateAccount } from "aptos-sdk";
import { createPasskey, passkeyAccount } from "aptos-sdk/signers";
import type { Connector } from "aptos-sdk/wallet";

export const passkey: Connector = {
  name: "Passkey",
  async connect({ silent }) {
    // Only the public key and the passkey's id are stored. On another device, recoverPasskey finds them again.
    const stored = localStorage.getItem("passkey");
    if (stored) return passkeyAccount(JSON.parse(stored));
    if (silent) return undefined;
    const made = await createPasskey({ name: "Example dapp" });
    localStorage.setItem("passkey", JSON.stringify(made));
    return passkeyAccount(made);
  },
};

/** For trying the page. Any script on it can read this key, so never offer one where money is real. */
export const throwawayKey: Connector = {
  name: "Throwaway key",
  connect() {
    const key = sessionStorage.getItem("throwaway-key") ?? generateAccount().exportPrivateKey();
    sessionStorage.setItem("throwaway-key", key);
    return accountFromPrivateKey(key);
  },
};
