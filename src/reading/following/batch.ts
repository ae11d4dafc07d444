import { AptosError } from "../../errors.js";
import { u64TextField } from "../../internal/shape.js";
import type { TransactionJson } from "../transaction-json.js";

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
