import { type ClientOptions, createClient } from "aptos-sdk";
import { gasStation } from "aptos-sdk/signers";
import { createWalletStore, passkeyConnector } from "aptos-sdk/wallet";
import { throwawayKey } from "./throwaway-key.js";

export interface Network {
  label: string;
  options: Pick<ClientOptions, "network" | "url" | "faucetUrl">;
  /** The test node has the guestbook, and its money is worth nothing. */
  isTestNode: boolean;
  hasSponsor: boolean;
}

/** Filled in by the build. */
declare const NETWORK: Network;

/** A person is waiting, so give up on a request sooner than a back end would. */
const timeoutMs = 8000;

export const network = NETWORK;
export const aptos = createClient({ ...network.options, timeoutMs, retries: 1 });

// Installed wallets are found by themselves, and these are listed after them.
const passkey = passkeyConnector(aptos);
export const store = createWalletStore(aptos, { wallets: network.isTestNode ? [passkey, throwawayKey] : [passkey] });

/** The sponsor's key stays on the server: see server/sponsor.ts. */
export const sponsor = network.hasSponsor ? gasStation({ url: `${location.origin}/sponsor`, timeoutMs }) : undefined;

/** How often what others change is read again. What this page sends shows at once. */
export const LIVE = { refetchInterval: network.isTestNode ? 1000 : 10_000 };
