import { toInteger } from "../bcs/integers.js";
import { fail } from "../errors.js";
import { messageOf } from "../guards.js";
import { type Cached, cached, createSharing, type Share } from "../internal/scheduler/sharing.js";
import { listField, readShape, u64Field } from "../internal/shape.js";
import type { ModuleAbi } from "../move/abi.js";
import { type AbiCache, createAbiCache } from "../move/abi-cache.js";
import { withArchive } from "./archive.js";
import { type Report, reporterOf } from "./client-events.js";
import type { HttpOptions, Transport } from "./http.js";
import { type ChainWatch, type Ledger, ledgerIn, type Moment, watchChain } from "./ledger.js";
import { CHAIN_IDS, type EndpointOptions, type NetworkName, resolveEndpoints } from "./networks.js";
import { createNodes } from "./nodes.js";
import type { readingOwnWrites } from "./own-writes.js";
import { createRequestFunction, createRest, type RequestFunction } from "./rest.js";
import type { Rest } from "./rest-types.js";
import { sharingReads } from "./shared-reads.js";
import { createTransport, withRetries } from "./transport.js";
import { showUrl, splitUrl } from "./urls.js";

/** How a client reaches its network. One of `network` and `url` is needed. */
export interface ConnectionOptions extends EndpointOptions, HttpOptions {
  /** The chain that transactions are signed for. Defaults to the network's, or to what the node says. */
  chainId?: number | undefined;
  /** How long the node's gas price is cached. Defaults to 60,000. */
  gasPriceCacheMs?: number | undefined;
  /** Nothing is signed at a higher estimated gas price than this, in octas for each gas unit. Defaults to 10,000. */
  maxGasPrice?: number | bigint | undefined;
}

/** Where a client is connected. */
export interface Connection {
  /** The network's name, if the client was given one. */
  readonly network: NetworkName | undefined;
  /** The first node's URL, without its user part and query. */
  readonly url: string;
  /** The URL of the indexer's GraphQL API, if one is known. */
  readonly indexerUrl: string | undefined;
  /** The faucet's URL, if one is known. */
  readonly faucetUrl: string | undefined;
  /** @internal */
  readonly hasArchive: boolean;
  /** @internal */
  readonly hasOtherNodes: boolean;
  /** @internal Passes an event to `onEvent`. It is absent if nobody listens. */
  readonly report: Report | undefined;
  /** @internal Reaches the indexer and the faucet. */
  readonly transport: Transport;
  /** @internal */
  readonly request: RequestFunction;
  /** @internal */
  readonly rest: Rest;
  /** @internal */
  readonly abis: AbiCache;
  /** @internal */
  readonly gasPrice: Cached<bigint>;
  /** @internal */
  readonly maxGasPrice: number;
  /** @internal */
  readonly chain: ChainWatch;
  /** @internal Work that began before a write or a receipt is not joined after it. */
  readonly share: Share;
  /** @internal A recent ledger, for the chain's id and to set the clock by. */
  readonly recentLedger: Cached<Ledger>;
  /** @internal */
  readLedger(signal?: AbortSignal): Promise<Ledger>;
  /** @internal */
  chainId(): Promise<number>;
  /** @internal An estimate of the chain's time in seconds, once a ledger has been read. The local date plays no part. */
  now(): number;
  /** @internal Makes every later read show this receipt's version or a newer one. */
  noteReceipt<Receipt extends Moment>(receipt: Receipt): Receipt;
}

/** A client of any kind, as the functions that read the chain take it. */
export interface Connected {
  /** Where the client is connected. */
  readonly connection: Connection;
}

/** A URL that may hold a key can still be read, but neither `JSON.stringify` nor `util.inspect` shows it. */
function concealUrls(connection: Connection): Connection {
  for (const name of ["url", "indexerUrl", "faucetUrl"] as const) {
    const url = connection[name];
    if (url && url !== showUrl(splitUrl(url))) {
      Object.defineProperty(connection, name, { get: () => url, enumerable: false });
    }
  }
  return connection;
}

/** Takes a network's name, a node's URL or options. */
export function optionsOf<Options extends ConnectionOptions>(target: string | Options): Options {
  return (
    typeof target === "string" ? { [/[:/]/.test(target) ? "url" : "network"]: target } : { ...target }
  ) as Options;
}

/** `guard` is for a client that gets receipts. One that only reads leaves it out of its bundle. */
export function connect(options: ConnectionOptions, guard?: typeof readingOwnWrites): Connection {
  const { nodes, archive, indexerUrl, faucetUrl } = resolveEndpoints(options);
  const { network, gasPriceCacheMs = 60_000, maxGasPrice = 10_000, followArchiveHints: followHints } = options;
  const givenChainId = options.chainId ?? (network && CHAIN_IDS[network]);
  const knownChainId = givenChainId === undefined ? undefined : Number(toInteger(givenChainId, 8));
  const chainId = async () => knownChainId ?? (await recentLedger.get()).chainId;

  const chain = watchChain(network, knownChainId, !!(network && options.url), () => {
    for (const cache of [recentLedger, gasPrice, abis]) cache.clear();
  });
  const share = createSharing();
  const report = reporterOf({ onEvent: options.onEvent });
  const services = [indexerUrl, faucetUrl].flatMap((url) => (url ? { url } : []));
  const transport = createTransport({ ...options, peers: nodes.concat(archive ?? [], services) }, share.close);

  // From the inside out: the choice of a node, the archive, retries, sharing, and the version that a read must show.
  const attempt = withArchive(createNodes(nodes, transport, chain, report), transport, {
    nodes,
    archive,
    followHints,
    chainId,
  });
  const send = sharingReads(withRetries(attempt, options), share);
  const unguarded = createRequestFunction(send);
  const request = guard?.(unguarded, chain, readLedger) ?? unguarded;
  const rest = createRest(request);

  async function readLedger(signal?: AbortSignal): Promise<Ledger> {
    const ledger = (await request("getLedgerInfo", { signal }, { parse: ledgerIn })).value;
    chain.observe(ledger);
    return ledger;
  }
  const recentLedger = cached(Math.max(gasPriceCacheMs, 60_000), readLedger);
  const gasPrice = cached(gasPriceCacheMs, async () =>
    u64Field((await rest.estimateGasPrice()).gas_estimate, "gas_estimate"),
  );

  async function fetchAbi(moduleId: string): Promise<ModuleAbi> {
    const [address, module_name] = moduleId.split("::") as [string, string];
    const { abi } = await rest.getAccountModule({ address, module_name });
    try {
      readShape({ exposed_functions: listField, structs: listField }, abi, "abi");
    } catch (error) {
      fail("invalid_reply", `The node sent no usable ABI of ${moduleId}. ${messageOf(error)}. Pass abi or params`);
    }
    return abi as ModuleAbi;
  }
  const abis = createAbiCache((moduleId) => share(moduleId, () => fetchAbi(moduleId)));

  const { origin, path } = splitUrl(nodes[0].url);
  return concealUrls({
    network,
    url: origin + path,
    indexerUrl,
    faucetUrl,
    hasArchive: !!archive,
    hasOtherNodes: nodes.length > 1,
    report,
    // A reply may say that the indexer has caught up, and what is asked after that must not get an earlier answer.
    transport: sharingReads((sent) => transport(sent).finally(share.close), share),
    request,
    rest,
    abis,
    gasPrice,
    maxGasPrice: Number(toInteger(maxGasPrice)),
    chain,
    readLedger,
    recentLedger,
    chainId,
    now: chain.now,
    share,
    noteReceipt(receipt) {
      chain.raiseFloor(receipt);
      share.close();
      return receipt;
    },
  });
}
