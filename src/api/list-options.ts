import type { IntegerInput } from "../bcs/integers.js";
import { BOOLEAN, type Kinds, SIGNAL, UNSIGNED, wholeNumberFrom } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { CallOptions } from "./rest-types.js";

export const DEFAULT_PAGE_SIZE = 100;
export const MAX_PAGE_SIZE = 9999;

/** How much of a list to read. */
export interface PageOptions extends CallOptions {
  /** The most items to yield in all. Defaults to every one. */
  limit?: number | undefined;
  /** How many items each request asks for, from 1 to 9,999. Defaults to 100. */
  pageSize?: number | undefined;
}

/** Options of the lists whose items have numbers: versions or sequence numbers. */
export interface ListOptions extends PageOptions {
  /** The number of the first item to yield. Defaults to 0, or to the newest with `reverse`. */
  start?: IntegerInput | undefined;
  /** Goes from newer items to older ones. Defaults to `false`. */
  reverse?: boolean | undefined;
}

export const PAGE_KINDS: Kinds<PageOptions> = {
  limit: wholeNumberFrom(0),
  pageSize: wholeNumberFrom(1, MAX_PAGE_SIZE),
  signal: SIGNAL,
};

export const PAGE_ALIASES = {
  start: "offset|cursor|after|skip|(from|since|start)(version|sequence(number)?)?",
  limit: "count|take|first|max(items|results)",
  pageSize: "perpage|batchsize",
};

export function checkListOptions(owner: string, options: ListOptions): void {
  const kinds: Kinds<ListOptions> = { ...PAGE_KINDS, start: UNSIGNED, reverse: BOOLEAN };
  checkOptions(owner, options, kinds, { aliases: { ...PAGE_ALIASES, reverse: "desc(ending)?|order(by)?|direction" } });
}
