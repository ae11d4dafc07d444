import { isRecord } from "../guards.js";
import { ANY } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { type PaymentRules, paymentRules } from "./payment-fields.js";

/** Inherited names count, as they do in `checkOptions`. */
function hasOnly(given: object, fields: readonly string[]): boolean {
  for (const name in given) if (!fields.includes(name)) return false;
  return true;
}

/** Checks what a payload is made from. That may be a row of the caller's own data, with columns of its own. */
export function checkRow(owner: string, given: unknown, fields: readonly string[], rules?: PaymentRules): void {
  // The rules cost more than encoding a call does, and they are only for names that are not among the fields.
  if (isRecord(given) && hasOnly(given, fields)) return;
  const kinds: Record<string, typeof ANY> = {};
  for (const field of fields) kinds[field] = ANY;
  checkOptions(owner, given, kinds, paymentRules(fields, { ...rules, isRow: true }));
}
