import { describe, fail } from "../errors.js";

/** A network whose URLs are known. `local` is what `aptos node run-localnet` starts. */
export type NetworkName = "mainnet" | "testnet" | "devnet" | "local";

export interface EndpointOptions {
  network?: NetworkName | undefined;
  /** The node's REST API, with or without `/v1`. It overrides the network's. */
  url?: string | undefined;
  indexerUrl?: string | undefined;
  faucetUrl?: string | undefined;
}

/** Where a client's requests go. */
export interface Endpoints {
  readonly network: NetworkName | undefined;
  readonly url: string;
  readonly indexerUrl: string | undefined;
  readonly faucetUrl: string | undefined;
}

/** Devnet's id changes with each reset and a local network's is its owner's choice, so those are asked for. */
export const CHAIN_IDS: Partial<Record<NetworkName, number>> = { mainnet: 1, testnet: 2 };

function baseUrl(option: string, text: string | undefined): string | undefined {
  if (text === undefined) return text;
  // Credentials in a URL would reach logs and errors, so the URL is not quoted either.
  if (!/^https?:\/\/[^\s?#@/]+(\/[^\s?#]*)?$/i.test(text)) {
    fail(
      "invalid_argument",
      `${option} must be an http(s) URL with no query or password; use apiKey or headers for those`,
    );
  }
  return text.replace(/\/$/, "");
}

function presetOf(network: string): (string | undefined)[] {
  if (network === "local") return ["8080", "8090/v1/graphql", "8081"].map((rest) => `http://127.0.0.1:${rest}`);
  if (!/^(main|test|dev)net$/.test(network)) {
    fail(
      "invalid_argument",
      `Expected mainnet, testnet, devnet, local or a URL as the network, got ${describe(network)}`,
    );
  }
  const url = `https://api.${network}.aptoslabs.com/v1`;
  return [url, `${url}/graphql`, network === "devnet" ? "https://faucet.devnet.aptoslabs.com" : undefined];
}

export function resolveEndpoints({ network, url, indexerUrl, faucetUrl }: EndpointOptions): Endpoints {
  const preset = network === undefined && url ? [] : presetOf(network as string);
  return {
    network,
    url: baseUrl("url", url ?? preset[0])?.replace(/(\/v1)?$/, "/v1") as string,
    indexerUrl: baseUrl("indexerUrl", indexerUrl ?? preset[1]),
    faucetUrl: baseUrl("faucetUrl", faucetUrl ?? preset[2]),
  };
}
