// How far a follower has come, and how far the chain is ahead of it.
import { type ClientEvent, codeOf } from "../../api/client-events.js";
import type { Connection } from "../../api/connection.js";
import { ledgerIn } from "../../api/ledger.js";
import { hasCode } from "../../errors.js";
import { settlesWithin } from "../../internal/timers.js";

export type FollowerName = Extract<ClientEvent, { type: "followProgress" }>["follower"];

/** Where a follower stands after a batch. */
export interface Progress {
  /** The last version that the batch covers. */
  version: bigint;
  /**
   * The time of the last transaction read, in microseconds since 1970. It is `undefined` if a `source` filtered out
   * every transaction of the batch, or the last one shows no time.
   */
  timestamp: bigint | undefined;
  /**
   * How many newer versions the node had when it was last heard from: `0n` at the head of the chain. It is `undefined`
   * if the batch came from a `source`, and the client's node does not answer.
   */
  versionsBehind: bigint | undefined;
}

/** How long the node's newest version is kept, and how long a batch may wait for it. */
const HEAD_LIFE_MS = 5000;
const HEAD_TIMEOUT_MS = 1000;

/**
 * Returns a function that finds the node's newest version, for batches that do not come with it. A follower of a stream
 * must go on while the node is down, so a failure only makes it unknown.
 */
export function watchHead({ request }: Connection, signal: AbortSignal | undefined): () => Promise<bigint | undefined> {
  let head: bigint | undefined;
  let readAt = -Infinity;
  return async () => {
    if (performance.now() < readAt + HEAD_LIFE_MS) return head;
    const reading = request("getLedgerInfo", { signal }, { once: true, timeoutMs: HEAD_TIMEOUT_MS, parse: ledgerIn });
    const version = reading.then(
      ({ value }) => value.version,
      () => undefined,
    );
    head = (await settlesWithin(version, HEAD_TIMEOUT_MS)) ? await version : undefined;
    readAt = performance.now();
    return head;
  };
}

export interface FollowReporter {
  /** The follower has found its start. */
  start(position: string): void;
  progress(position: string, progress: Progress): void;
  /** With no `delayMs`, the follower gives up. */
  error(error: unknown, delayMs?: number): void;
}

/** Returns `undefined` if nobody listens to the client's events. */
export function followReporter({ report }: Connection, follower: FollowerName): FollowReporter | undefined {
  let position: string | undefined;
  return (
    report && {
      start(at) {
        position = at;
      },
      progress(at, { version, timestamp, versionsBehind }) {
        position = at;
        // The genesis transaction has the time 0.
        const lagMs = timestamp ? Math.max(0, Date.now() - Number(timestamp / 1000n)) : undefined;
        report({ type: "followProgress", follower, position, version, versionsBehind, lagMs });
      },
      error(error, delayMs) {
        if (!hasCode(error, "aborted"))
          report({ type: "followError", follower, position, error: codeOf(error), delayMs });
      },
    }
  );
}
