import type { IntegerInput } from "../bcs/integers.js";
import { type Kinds, SIGNAL, UNSIGNED } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { CallOptions } from "./rest-types.js";

/** What every read of the chain's state takes. */
export interface ReadOptions extends CallOptions {
  /** Reads the state as it was at this version. Defaults to the newest. */
  ledgerVersion?: IntegerInput | undefined;
}

export const CALL_KINDS: Kinds<CallOptions> = { signal: SIGNAL };
export const READ_KINDS: Kinds<ReadOptions> = { signal: SIGNAL, ledgerVersion: UNSIGNED };
export const READ_ALIASES = { ledgerVersion: "at|asof|block(number|height|tag)?|height|minimumledgerversion|options" };

export function checkCallOptions(owner: string, options: CallOptions | undefined): void {
  checkOptions(owner, options, CALL_KINDS);
}

export function checkReadOptions(owner: string, options: ReadOptions | undefined): void {
  checkOptions(owner, options, READ_KINDS, { aliases: READ_ALIASES });
}

/** The read options among a function's own, to pass on to another read. */
export function readOptionsOf({ signal, ledgerVersion }: ReadOptions): ReadOptions {
  return { signal, ledgerVersion };
}
