import type { CallOptions } from "../../api/rest-types.js";
import type { IntegerInput } from "../../bcs/integers.js";
import { fieldsOf } from "../../guards.js";
import {
  ANY,
  FUNCTION,
  type Kinds,
  kind,
  numberFrom,
  SIGNAL,
  UNSIGNED,
  wholeNumberFrom,
} from "../../internal/option-kinds.js";
import type { TransactionSource } from "./source.js";

/** Where a follower starts and ends, where it reads, and how it waits. */
export interface FollowOptions extends CallOptions {
  /** The first version to read, or the `position` of the last item handled. Defaults to what commits from now on. */
  from?: IntegerInput | undefined;
  /** The last version to read. By default the follower never ends. */
  to?: IntegerInput | undefined;
  /** Where transactions come from, such as a `transactionStream` of `aptos-sdk/node`. Defaults to the client's node. */
  source?: TransactionSource | undefined;
  /** The pause between polls at the end of the chain, in milliseconds. Defaults to 500. */
  pollMs?: number | undefined;
  /** How many transactions each request to the node asks for, from 1 to 100. Defaults to 100. */
  pageSize?: number | undefined;
  /**
   * How long a node may keep failing before its error is thrown, in milliseconds. `Infinity` never gives up. Defaults
   * to 360,000, which outlasts the five minutes for which a hosted gateway's rate limit can hold.
   */
  retryForMs?: number | undefined;
  /**
   * Called with a position once everything before it has been handled, and awaited. Store the position, so that it
   * keeps up with the chain even when nothing matches the filter.
   */
  onProgress?: ((position: string) => unknown) | undefined;
}

export const MAX_PAGE_SIZE = 100;
export const DEFAULT_POLL_MS = 500;
export const DEFAULT_RETRY_FOR_MS = 360_000;

/** The options that every follower has. `parsePosition` checks `from`. */
export const FOLLOW_KINDS: Kinds<Omit<FollowOptions, "onProgress">> = {
  from: ANY,
  to: UNSIGNED,
  source: kind("a source such as transactionStream", (value) => typeof fieldsOf(value).read === "function"),
  pollMs: numberFrom(0, 2 ** 31 - 1),
  pageSize: wholeNumberFrom(1, MAX_PAGE_SIZE),
  retryForMs: numberFrom(0),
  signal: SIGNAL,
};

export const PROGRESS_KINDS: Kinds<Pick<FollowOptions, "onProgress">> = { onProgress: FUNCTION };

/** A start that is ignored skips all that came before now, so any likely name for it is an error. */
export const FOLLOW_ALIASES = {
  from: "(from|start|begin|since|after|resume|initial|first|last(processed|seen|handled)|offset|skip).*|.*(position|cursor|checkpoint|bookmark)|(last|min|next|ledger)?(version|block|height)",
  to: "(to|end|ending|until|stop|before|through)(at)?(version|block|height)?|maxversion",
  source: "(transaction|grpc)?stream|grpc(url)?",
  pollMs: "(poll(ing)?)?interval(ms)?",
  pageSize: "batchsize|perpage",
  retryForMs: "(max)?retries|retrycount",
  onProgress: "on(position|checkpoint|cursor)",
};
