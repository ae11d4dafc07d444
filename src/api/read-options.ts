import type { IntegerInput } from "../bcs/integers.js";
import { refuseWrapper } from "../compat/porting-hints.js";
import { fieldsOf } from "../guards.js";
import { type Kinds, SIGNAL, UNSIGNED } from "../internal/option-kinds.js";
import { plainName } from "../internal/option-names.js";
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

const VERSION_IN_OPTIONS = { option: "ledgerVersion", home: "the options of view" };

/** Throws if a view's call holds the version that belongs in its options, since the newest state would be read. */
export function checkViewCall(call: unknown, { ledgerVersion }: ReadOptions): void {
  if (!fieldsOf(call).function) refuseWrapper(call, "view({ function, args }, options)");
  const findMisplaced = (name: string) => (plainName(name) === "ledgerversion" ? VERSION_IN_OPTIONS : undefined);
  checkOptions("A view's call", fieldsOf(call), {}, { isRow: true, findMisplaced, inUse: { ledgerVersion } });
}

/** The read options among a function's own, to pass on to another read. */
export function readOptionsOf({ signal, ledgerVersion }: ReadOptions): ReadOptions {
  return { signal, ledgerVersion };
}
