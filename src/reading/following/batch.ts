import { AptosError } from "../../errors.js";
import { u64TextField } from "../../internal/shape.js";
import type { TransactionJson } from "../transaction-json.js";

/** Takes what a follower wants from one transaction. It may run ahead of the caller, and more than once. */
export type Picker<Item> = (json: TransactionJson, version: bigint, chainId: number) => Item[];

/** The versions that a follower has still to read. */
export interface Span {
  chainId: number;
  from: bigint;
  /** The version after the last. */
  end: bigint;
}

/** A span that has no end ends here, after every u64. */
export const NO_END = 2n ** 64n;

/** All that was picked from the versions below `next`, since the batch before. */
export interface Batch<Item> {
  items: Item[];
  next: bigint;
  /** Why the transaction at `next` could not be read. */
  error?: AptosError;
}

/** Stops at a transaction that cannot be read, so that those before it are not held back. */
export function pickBatch<Item>(
  transactions: readonly TransactionJson[],
  next: bigint,
  chainId: number,
  pick: Picker<Item>,
): Batch<Item> {
  const picked: Item[][] = [];
  for (const json of transactions) {
    const version = u64TextField(json.version, "version");
    try {
      picked.push(pick(json, version, chainId));
    } catch (cause) {
      if (!(cause instanceof AptosError)) throw cause;
      const error = new AptosError(cause.code, `Cannot read version ${version}. ${cause.message}`);
      return { items: picked.flat(), next: version, error };
    }
  }
  return { items: picked.flat(), next };
}
