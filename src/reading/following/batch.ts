import { AptosError } from "../../errors.js";
import { u64TextField } from "../../internal/shape.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { type TransactionJson, timestampOf } from "../transaction-json.js";

/** Takes what a follower wants from one transaction. It may run ahead of the caller, and more than once. */
export type Picker<Item> = (json: TransactionJson, version: bigint, chainId: number) => Item[];

/** The versions that a follower has still to read. */
export interface Span {
  /** The chain that the versions belong to. */
  chainId: number;
  /** The first version. */
  from: bigint;
  /** The version after the last. */
  end: bigint;
}

/** The `end` of a span that never ends. It is above every u64. */
export const NO_END = 2n ** 64n;

/** What was picked from the versions below `next`, since the batch before. */
export interface Batch<Item> {
  items: Item[];
  next: bigint;
  /** The time of the last transaction that was read, if there was one. */
  timestamp?: bigint | undefined;
  /** The node's newest version. A source does not say, and a browser may not see the header that holds it. */
  newest?: bigint | undefined;
  /** Why the transaction at `next` could not be read. */
  error?: AptosError;
}

/** Stops at a transaction that cannot be read, and still returns what was picked before it. */
export function pickBatch<Item>(
  transactions: readonly TransactionJson[],
  next: bigint,
  chainId: number,
  pick: Picker<Item>,
): Batch<Item> {
  const picked: Item[][] = [];
  // A follower that needs no time must not fail for want of one.
  const timeOfLast = () => unlessItThrows(() => timestampOf(transactions[picked.length - 1] ?? {}));
  for (const json of transactions) {
    const version = u64TextField(json.version, "version");
    try {
      picked.push(pick(json, version, chainId));
    } catch (cause) {
      if (!(cause instanceof AptosError)) throw cause;
      const error = new AptosError(cause.code, `Cannot read version ${version}. ${cause.message}`);
      return { items: picked.flat(), next: version, timestamp: timeOfLast(), error };
    }
  }
  return { items: picked.flat(), next, timestamp: timeOfLast() };
}
