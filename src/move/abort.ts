// What an abort's code means.
import type { AbortCategory, MoveAbort } from "../errors.js";

/** The categories of `std::error`, in the order of their numbers, which start at 1. */
const CATEGORIES: readonly AbortCategory[] = [
  "invalid_argument",
  "out_of_range",
  "invalid_state",
  "unauthenticated",
  "permission_denied",
  "not_found",
  "aborted",
  "already_exists",
  "resource_exhausted",
  "cancelled",
  "internal",
  "not_implemented",
  "unavailable",
];

/** The code that the compiler gives to an `assert!` that has none. */
export const BARE_ASSERT = 0xca26cbd9be0b0000n;

export const BAD_INDEX = "A vector has no item at that index";

/** The framework's aborts that come from native code, for which a node knows no name. */
const NATIVE_ABORTS: Record<string, string> = {
  "0x1::table 0x6507": "A table has no entry for that key",
  "0x1::table 0x6407": "A table already has an entry for that key",
  "0x1::vector 0x20000": BAD_INDEX,
};

/** `std::error` makes a code as category × 0x10000 + reason. Any other code is not split. */
export function splitCode(code: bigint): Pick<MoveAbort, "category" | "reasonCode"> {
  const category = CATEGORIES[Number(code >> 16n) - 1];
  return { category, reasonCode: category ? code & 0xffffn : code };
}

/** Returns plain words for an abort that a node shows only as a number. */
export function abortInWords({ module, code }: MoveAbort): string | undefined {
  if (code === BARE_ASSERT) return "An assert! with no error code failed";
  return NATIVE_ABORTS[`${module} 0x${code.toString(16)}`];
}
