import { toInteger } from "../bcs/integers.js";
import { fail } from "../errors.js";
import type { ModuleAbi } from "../move/abi.js";
import { type AbiCache, createAbiCache } from "../move/abi-cache.js";
import { type ChainWatch, type Ledger, ledgerOf, replyInteger, toLedger, watchChain } from "./ledger.js";
import { CHAIN_IDS, type EndpointOptions, type Endpoints, resolveEndpoints } from "./networks.js";
import { createNodeRequest, createRest, type NodeRequest } from "./rest.js";
import type { Rest } from "./rest-types.js";
import { type Cached, cached, createSharing, type Share } from "./sharing.js";
import { createTransport, type Transport, type TransportOptions } from "./transport.js";

export { type Ledger, replyInteger };

export interface ConnectionOptions extends EndpointOptions, TransportOptions {
  /** The chain that transactions are signed for. Default: the network's, or what the node says. */
  chainId?: number | undefined;
  /** How long the node's gas price is kept. Default: 60,000. */
  gasPriceCacheMs?: number | undefined;
  /** Nothing is signed at a higher estimated gas price than this, in octas a unit. Default: 10,000. */
  maxGasPrice?: number | bigint | undefined;
}

/** All that one client knows about its network. Nothing here is shared between clients. */
export interface Connection extends Endpoints {
  readonly transport: Transport;
  readonly request: NodeRequest;
  readonly rest: Rest;
  readonly abis: AbiCache;
  readonly gasPrice: Cached<bigint>;
  readonly maxGasPrice: number;
  readonly chain: ChainWatch;
  readonly share: Share;
  /** A recent ledger, for the chain's id and to set the clock by. */
  readonly recentLedger: Cached<Ledger>;
  readLedger(signal?: AbortSignal): Promise<Ledger>;
  chainId(): Promise<number>;
  /** An estimate of the chain's time in seconds, once a ledger has been read. The local date plays no part. */
  now(): number;
}

/** What the free functions that read the chain need of a client. */
export interface Connected {
  /** Its `network`, `url`, `indexerUrl` and `faucetUrl` are for you. The rest is internal, and may change in any release. */
  readonly connection: Connection;
}

export function connect(options: ConnectionOptions): Connection {
  const endpoints = resolveEndpoints(options);
  const { gasPriceCacheMs = 60_000, maxGasPrice = 10_000 } = options;
  const knownChainId = options.chainId ?? (endpoints.network && CHAIN_IDS[endpoints.network]);

  const chain = watchChain(endpoints.network, knownChainId, () => {
    for (const cache of [recentLedger, gasPrice, abis]) cache.clear();
  });
  const isNamedTwice = !!(endpoints.network && options.url);

  const transport = createTransport(options, (headers) => {
    const ledger = ledgerOf(headers);
    if (ledger) observe(ledger);
  });
  const request = createNodeRequest(endpoints.url, transport);
  const rest = createRest(request);

  function observe(ledger: Ledger): Ledger {
    chain.observe(ledger);
    const mismatch = isNamedTwice && chain.mismatch(ledger.chainId);
    return mismatch ? fail("wrong_network", `The url and the network disagree: ${mismatch}`) : ledger;
  }

  async function readLedger(signal?: AbortSignal): Promise<Ledger> {
    const info = Object(await rest.getLedgerInfo({ signal }));
    return observe(
      toLedger(info.chain_id, info.ledger_version, info.oldest_ledger_version ?? 0, info.ledger_timestamp),
    );
  }
  const recentLedger = cached(Math.max(gasPriceCacheMs, 60_000), readLedger);
  const gasPrice = cached(gasPriceCacheMs, async () =>
    replyInteger((await rest.estimateGasPrice())?.gas_estimate, "gas_estimate"),
  );

  const share = createSharing();
  async function fetchAbi(moduleId: string): Promise<ModuleAbi> {
    const [address, module_name] = moduleId.split("::") as [string, string];
    const abi = (await rest.getAccountModule({ address, module_name }))?.abi;
    return abi?.structs ? (abi as ModuleAbi) : fail("invalid_reply", `The node has no ABI of ${moduleId}. Pass params`);
  }
  const abis = createAbiCache((moduleId) => share(moduleId, () => fetchAbi(moduleId)));

  return {
    ...endpoints,
    transport,
    request,
    rest,
    abis,
    gasPrice,
    maxGasPrice: Number(toInteger(maxGasPrice)),
    chain,
    readLedger,
    recentLedger,
    chainId: async () => knownChainId ?? (await recentLedger.get()).chainId,
    now: chain.now,
    share,
  };
}
