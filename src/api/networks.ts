import { describe, fail, refuse } from "../errors.js";
import { type Access, credentialsOf, type Target } from "./secrets.js";
import { splitUrl } from "./urls.js";

/** A network whose URLs are known. `local` is what `aptos node run-localnet` starts. */
export type NetworkName = "mainnet" | "testnet" | "devnet" | "local";

/**
 * The URL of a node's REST API, with or without `/v1`. As an object, it has its own API key and headers, and does not
 * get the client's.
 */
export type NodeInput = string | NodeWithAccess;

interface NodeWithAccess extends Access {
  /** The URL of the node's REST API. */
  url: string;
}

export interface EndpointOptions {
  /** The network. It supplies the URLs that are not set, and the chain id of mainnet and testnet. */
  network?: NetworkName | undefined;
  /** The node, or several of one chain with the best first. It overrides the network's. */
  url?: NodeInput | readonly NodeInput[] | undefined;
  /** The node to ask for history that the others have pruned. It does not get the client's API key or headers. */
  archiveUrl?: NodeInput | undefined;
  /**
   * Without `archiveUrl`, uses the archive that a node names when it has pruned. That archive never gets an API key.
   * Defaults to `false`.
   */
  followArchiveHints?: boolean | undefined;
  /** The URL of the indexer's GraphQL API. Defaults to the network's. */
  indexerUrl?: string | undefined;
  /** The faucet's URL. Defaults to the network's; only devnet and a local network have one. */
  faucetUrl?: string | undefined;
}

export interface Endpoints {
  readonly nodes: [Target, ...Target[]];
  readonly archive: Target | undefined;
  readonly indexerUrl: string | undefined;
  readonly faucetUrl: string | undefined;
}

/** Devnet's id changes with each reset and a local network's is its owner's choice, so those are asked for. */
export const CHAIN_IDS: Partial<Record<NetworkName, number>> = { mainnet: 1, testnet: 2 };

function serviceUrl(url: string | undefined, option: string): string | undefined {
  if (url !== undefined) splitUrl(url, option);
  return url?.replace(/\/$/, "");
}

/** A bare URL gets the credentials of `usual`. */
export function toNode(given: NodeInput, usual: Access, option?: string): Target {
  const { url, ...access } = typeof given === "string" ? { ...usual, url: given } : { ...given };
  const { path } = splitUrl(url, option);
  return {
    url: path.endsWith("/v1") ? url : url.replace(/\/?(\?|$)/, "/v1$1"),
    credentials: credentialsOf(access),
  };
}

function presetOf(network: string): (string | undefined)[] {
  if (network === "local") return ["8080", "8090/v1/graphql", "8081"].map((rest) => `http://127.0.0.1:${rest}`);
  if (!/^(main|test|dev)net$/.test(network)) {
    // Anything but a word may be a URL with a key in it.
    const given = /^[a-z]{0,12}$/i.test(network) ? `, got ${describe(network)}` : "";
    fail("invalid_argument", `Expected mainnet, testnet, devnet or local as network, or a URL as url${given}`);
  }
  const url = `https://api.${network}.aptoslabs.com/v1`;
  return [url, `${url}/graphql`, network === "devnet" ? "https://faucet.devnet.aptoslabs.com" : undefined];
}

export function resolveEndpoints(options: EndpointOptions & Access): Endpoints {
  const { network, url, archiveUrl, indexerUrl, faucetUrl } = options;
  const preset = network === undefined && url ? [] : presetOf(network as string);
  const nodes = [url ?? preset[0]].flat().map((node) => toNode(node as NodeInput, options));
  return {
    nodes: nodes.length ? (nodes as Endpoints["nodes"]) : refuse("at least one url", url),
    archive: archiveUrl === undefined ? undefined : toNode(archiveUrl, {}, "archiveUrl"),
    indexerUrl: serviceUrl(indexerUrl ?? preset[1], "indexerUrl"),
    faucetUrl: serviceUrl(faucetUrl ?? preset[2], "faucetUrl"),
  };
}
