import { fail } from "../errors.js";
import { CHAIN_IDS, type NetworkName } from "./networks.js";

/** One node's view of the chain at one moment. */
export interface Ledger {
  chainId: number;
  version: bigint;
  /** The first version that the node has not pruned. */
  oldestVersion: bigint;
  /** The chain's time in microseconds. */
  timestamp: bigint;
  /** The same in seconds. */
  time: number;
}

/** Reads an integer of a reply, so that a server which is no Aptos node gives a clear error. */
export function replyInteger(value: unknown, field = "a number"): bigint {
  if (Array.isArray(value) || !/^\d{1,20}$/.test(value as string)) {
    fail("invalid_reply", `The reply lacks ${field}. Is the URL an Aptos node's?`);
  }
  return BigInt(value as string);
}

export function toLedger(chainId: unknown, version: unknown, oldest: unknown, microseconds: unknown): Ledger {
  const timestamp = replyInteger(microseconds, "ledger_timestamp");
  return {
    chainId: Number(replyInteger(chainId, "chain_id")),
    version: replyInteger(version, "ledger_version"),
    oldestVersion: replyInteger(oldest, "oldest_ledger_version"),
    timestamp,
    time: Number(timestamp) / 1e6,
  };
}

/** The ledger that a reply was made from. A page on another origin may not be shown these headers. */
export function ledgerOf(headers: Headers): Ledger | undefined {
  const header = (name: string) => headers.get(`x-aptos-${name}`);
  try {
    return toLedger(
      header("chain-id"),
      header("ledger-version"),
      header("ledger-oldest-version"),
      header("ledger-timestampusec"),
    );
  } catch {
    return undefined;
  }
}

/** What a client has seen of its chain. */
export interface ChainWatch {
  /** The newest ledger that any reply has shown. */
  newest(): Ledger | undefined;
  /** An estimate of the chain's time in seconds, once a ledger has been seen. The local date plays no part. */
  now(): number;
  observe(ledger: Ledger): void;
  /** Says what is wrong, if a node of this chain is not one that the client is meant for. */
  mismatch(chainId: number): string | undefined;
}

const isLasting = (chainId: number): boolean => Object.values(CHAIN_IDS).includes(chainId);

/** `onReset` is called when the chain turns out to have started anew. */
export function watchChain(
  network: NetworkName | undefined,
  knownChainId: number | undefined,
  onReset: () => void,
): ChainWatch {
  let newest: Ledger | undefined;
  let seenAt = 0;

  function belongs(chainId: number): boolean {
    if (knownChainId !== undefined) return chainId === knownChainId;
    if (network === "devnet") return !isLasting(chainId);
    // A reset may bring a new id, but mainnet and testnet are never reset.
    return !newest || chainId === newest.chainId || !(isLasting(chainId) || isLasting(newest.chainId));
  }

  return {
    newest: () => newest,
    now: () => (newest?.time ?? 0) + (performance.now() - seenAt) / 1000,
    observe(ledger) {
      const isSameId = ledger.chainId === newest?.chainId;
      // An older time comes from a node that lags.
      if (newest && (isSameId ? ledger.timestamp < newest.timestamp : !belongs(ledger.chainId))) return;
      if (newest && (!isSameId || (ledger.timestamp > newest.timestamp && ledger.version < newest.version))) onReset();
      newest = ledger;
      seenAt = performance.now();
    },
    mismatch(chainId) {
      const wanted = knownChainId ?? (network === "devnet" ? undefined : newest?.chainId);
      if (belongs(chainId)) return undefined;
      return `the node is on chain ${chainId}, but the client is for ${wanted ? `chain ${wanted}` : network}`;
    },
  };
}
