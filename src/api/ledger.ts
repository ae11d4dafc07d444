import { fail } from "../errors.js";
import { recordField, u64Field } from "../internal/shape.js";
import { type HttpReply, jsonOf } from "./http.js";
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

function toLedger(chainId: unknown, version: unknown, oldest: unknown, microseconds: unknown): Ledger {
  const timestamp = u64Field(microseconds, "ledger_timestamp");
  return {
    chainId: Number(u64Field(chainId, "chain_id")),
    version: u64Field(version, "ledger_version"),
    oldestVersion: u64Field(oldest, "oldest_ledger_version"),
    timestamp,
    time: Number(timestamp) / 1e6,
  };
}

/** The ledger in a reply of the ledger's own route. */
export function ledgerIn(reply: HttpReply): Ledger {
  const info = recordField(jsonOf(reply), "body");
  return toLedger(info.chain_id, info.ledger_version, info.oldest_ledger_version ?? 0, info.ledger_timestamp);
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

/** A place in the chain's history, such as a receipt's. */
export type Moment = Pick<Ledger, "version" | "timestamp">;

/** What a client has seen of its chain. */
export interface ChainWatch {
  /** The newest ledger that any reply has shown. */
  newest(): Ledger | undefined;
  /** An estimate of the chain's time in seconds, once a ledger has been seen. The local date plays no part. */
  now(): number;
  observe(ledger: Ledger): void;
  /** Says what is wrong, if a node of this chain is not one that the client is meant for. */
  mismatch(chainId: number, mayBeReset?: boolean): string | undefined;
  /** The version of the newest receipt, below which no read may fall. It is 0 before the first, and after a reset. */
  floor(): bigint;
  raiseFloor(receipt: Moment): void;
}

const isLasting = (chainId: number): boolean => Object.values(CHAIN_IDS).includes(chainId);

/** A node that lags shows an earlier time. A later time with a lower version is a chain that has started anew. */
const hasRestarted = (ledger: Ledger, before: Moment | undefined): boolean =>
  !!before && ledger.timestamp > before.timestamp && ledger.version < before.version;

/**
 * `onReset` is called when the chain turns out to have started anew. With `isStrict`, a ledger of another chain than the
 * network's is an error.
 */
export function watchChain(
  network: NetworkName | undefined,
  knownChainId: number | undefined,
  isStrict: boolean,
  onReset: () => void,
): ChainWatch {
  let newest: Ledger | undefined;
  let seenAt = 0;
  let floor: Moment | undefined;

  function belongs(chainId: number, mayBeReset: boolean): boolean {
    if (knownChainId !== undefined) return chainId === knownChainId;
    if (newest && chainId !== newest.chainId && !mayBeReset) return false;
    if (network === "devnet") return !isLasting(chainId);
    // A reset may bring a new id, but mainnet and testnet are never reset.
    return !newest || chainId === newest.chainId || !(isLasting(chainId) || isLasting(newest.chainId));
  }

  function mismatch(chainId: number, mayBeReset = true): string | undefined {
    if (belongs(chainId, mayBeReset)) return undefined;
    const wanted = knownChainId ?? (newest && belongs(newest.chainId, true) ? newest.chainId : undefined);
    return `the node is on chain ${chainId}, but the client is for ${wanted ? `chain ${wanted}` : network}`;
  }

  return {
    newest: () => newest,
    now: () => (newest?.time ?? 0) + (performance.now() - seenAt) / 1000,
    mismatch,
    observe(ledger) {
      const problem = mismatch(ledger.chainId);
      if (problem && isStrict) fail("wrong_network", `The url and the network disagree: ${problem}`);
      const isNewId = !!newest && ledger.chainId !== newest.chainId;
      if (isNewId && problem) return;
      if (isNewId || hasRestarted(ledger, floor)) floor = undefined;
      if (isNewId || hasRestarted(ledger, newest)) onReset();
      else if (newest && ledger.timestamp < newest.timestamp) return;
      newest = ledger;
      seenAt = performance.now();
    },
    floor: () => floor?.version ?? 0n,
    raiseFloor({ version, timestamp }) {
      // By time first, so that a late receipt from before a reset does not outrank those after it.
      const isNewer = !floor || (timestamp === floor.timestamp ? version > floor.version : timestamp > floor.timestamp);
      if (isNewer) floor = { version, timestamp };
    },
  };
}
