import { toInteger } from "../bcs/integers.js";
import { fail } from "../errors.js";
import type { ModuleAbi } from "../move/abi.js";
import { type AbiCache, createAbiCache } from "../move/abi-cache.js";
import { CHAIN_IDS, type EndpointOptions, type Endpoints, resolveEndpoints } from "./networks.js";
import { createNodeRequest, createRest, type NodeRequest } from "./rest.js";
import type { Rest } from "./rest-types.js";
import { type Cached, cached, createSharing } from "./sharing.js";
import { createTransport, type Transport, type TransportOptions } from "./transport.js";

export interface ConnectionOptions extends EndpointOptions, TransportOptions {
  /** The chain that transactions are signed for. Default: the network's, or what the node says. */
  chainId?: number | undefined;
  /** How long the node's gas price is kept. Default: 60,000. */
  gasPriceCacheMs?: number | undefined;
  /** Nothing is signed at a higher estimated gas price than this, in octas a unit. Default: 10,000. */
  maxGasPrice?: number | bigint | undefined;
}

/** One node's view of the chain at one moment. */
export interface Ledger {
  chainId: number;
  version: bigint;
  /** The chain's time in seconds. */
  time: number;
}

/** All that one client knows about its network. Nothing here is shared between clients. */
export interface Connection extends Endpoints {
  readonly transport: Transport;
  readonly request: NodeRequest;
  readonly rest: Rest;
  readonly abis: AbiCache;
  readonly gasPrice: Cached<bigint>;
  readonly maxGasPrice: number;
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

/** Reads an integer of a reply, so that a server which is no Aptos node gives a clear error. */
export function replyInteger(value: unknown): bigint {
  if (!/^\d{1,20}$/.test(value as string))
    fail("invalid_reply", "The reply lacks a number. Is the URL an Aptos node's?");
  return BigInt(value as string);
}

export function connect(options: ConnectionOptions): Connection {
  const endpoints = resolveEndpoints(options);
  const { gasPriceCacheMs = 60_000, maxGasPrice = 10_000 } = options;
  const knownChainId = options.chainId ?? (endpoints.network && CHAIN_IDS[endpoints.network]);

  let latestTime = 0;
  let seenAt = 0;
  function setClock(microseconds: unknown): number {
    const time = Number(microseconds) / 1e6;
    // An older time comes from a node that lags.
    if (time && time >= latestTime) [latestTime, seenAt] = [time, performance.now()];
    return time;
  }

  const transport = createTransport(options, (headers) => setClock(headers.get("x-aptos-ledger-timestampusec")));
  const request = createNodeRequest(endpoints.url, transport);
  const rest = createRest(request);

  async function readLedger(signal?: AbortSignal): Promise<Ledger> {
    const info = await rest.getLedgerInfo({ signal });
    return {
      version: replyInteger(info?.ledger_version),
      chainId: info.chain_id,
      time: setClock(replyInteger(info.ledger_timestamp)),
    };
  }
  const recentLedger = cached(Math.max(gasPriceCacheMs, 60_000), readLedger);

  const share = createSharing();
  async function fetchAbi(moduleId: string): Promise<ModuleAbi> {
    const [address, module_name] = moduleId.split("::") as [string, string];
    const abi = (await rest.getAccountModule({ address, module_name }))?.abi;
    return abi?.structs ? (abi as ModuleAbi) : fail("invalid_reply", `The node has no ABI of ${moduleId}. Pass params`);
  }

  return {
    ...endpoints,
    transport,
    request,
    rest,
    readLedger,
    recentLedger,
    maxGasPrice: Number(toInteger(maxGasPrice)),
    gasPrice: cached(gasPriceCacheMs, async () => replyInteger((await rest.estimateGasPrice())?.gas_estimate)),
    chainId: async () => knownChainId ?? (await recentLedger.get()).chainId,
    now: () => latestTime + (performance.now() - seenAt) / 1000,
    abis: createAbiCache((moduleId) => share(moduleId, () => fetchAbi(moduleId))),
  };
}
