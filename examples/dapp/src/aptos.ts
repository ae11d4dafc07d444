import { type ClientOptions, createClient } from "aptos-sdk";
import { gasStation } from "aptos-sdk/signers";
import { createWalletStore } from "aptos-sdk/wallet";
import { passkey, throwawayKey } from "./connectors.js";

export interface Network {
  label: string;
  options: Pick<ClientOptions, "network" | "url" | "faucetUrl">;
  /** The test node has the guestbook, and its money is worth nothing. */
  isTestNode: boolean;
  hasSponsor: boolean;
}

/** Filled in by the build. */
declare const NETWORK: Network;

export const network = NETWORK;
export const aptos = createClient(network.options);

// Installed wallets are found by themselves, and these are listed after them.
export const store = createWalletStore(aptos, { wallets: network.isTestNode ? [passkey, throwawayKey] : [passkey] });

/** The sponsor's key stays on the server: see server/sponsor.ts. */
export const sponsor = network.hasSponsor ? gasStation({ url: `${location.origin}/sponsor` }) : undefined;

/** How often what others change is read again. What this page sends shows at once. */
export const LIVE = { refetchInterval: network.isTestNode ? 1000 : 10_000 };
