import { type ClientOptions, createClient } from "aptos-sdk";

export interface Network {
  label: string;
  options: Pick<ClientOptions, "network" | "url" | "faucetUrl">;
}

/** Filled in by the build. */
declare const NETWORK: Network;

export const network = NETWORK;
export const aptos = createClient(network.options);
export const hasFaucet = aptos.connection.faucetUrl !== undefined;
