import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { AptosError, describe, refuse } from "../errors.js";
import { type ErrorNotes, withNotes } from "../internal/error-notes.js";

const APT_DECIMALS = 8;

/** APT as a coin type. */
export const APT_COIN = "0x1::aptos_coin::AptosCoin";
/** APT as a fungible asset. It is also the creator of every other coin's paired asset. */
export const APT_ASSET = "0xa";

function refuseAmount(expected: string, text: unknown, reason: ErrorNotes["reason"]): never {
  throw withNotes(new AptosError("invalid_amount", `expected an amount ${expected}, got ${describe(text)}`), {
    reason,
  });
}

function checkDecimals(decimals: number): void {
  if (!Number.isInteger(decimals) || decimals < 0 || decimals > 255) {
    refuse("a number of decimals from 0 to 255", decimals, "invalid_amount");
  }
}

/**
 * Converts decimal text into an asset's smallest units, exactly.
 *
 * @param text - Digits with at most one decimal point: no sign, exponent or grouping.
 * @param decimals - The asset's own, from `getAssetMetadata`.
 * @throws `AptosError` with the code `invalid_amount` for other text, for a `number`, and for more decimals than the
 * asset has. Nothing is rounded.
 * @example
 * parseUnits("1.5", 6); // 1500000n
 */
export function parseUnits(text: string, decimals: number): bigint {
  checkDecimals(decimals);
  const match = typeof text === "string" && text.length <= 400 && /^(?=\.?\d)(\d*)(?:\.(\d*?)0*)?$/.exec(text.trim());
  if (!match) {
    const hasComma = typeof text === "string" && /\d[,，]|[,，]\d/.test(text);
    const expected = `as decimal text${hasComma ? " with no comma" : ""}, such as "0.25"`;
    refuseAmount(expected, text, hasComma ? "amount_has_comma" : undefined);
  }
  const [, whole, fraction = ""] = match;
  if (fraction.length > decimals) refuseAmount(`with at most ${decimals} decimals`, text, "amount_too_precise");
  return BigInt(whole + fraction.padEnd(decimals, "0"));
}

/**
 * Converts an amount in an asset's smallest units into decimal text, with no trailing zeros. The amount may be
 * negative.
 *
 * @throws `AptosError` with the code `invalid_argument` if `amount` is not an integer, and `invalid_amount` if
 * `decimals` is not one from 0 to 255.
 * @example
 * formatUnits(1500000n, 6); // "1.5"
 */
export function formatUnits(amount: IntegerInput, decimals: number): string {
  checkDecimals(decimals);
  // Negative amounts are changes of balance and refunds.
  const units = toInteger(amount, 256, String(amount).startsWith("-"));
  const digits = String(units < 0n ? -units : units).padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${units < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}

/**
 * Converts decimal text in APT into octas, exactly. 1 APT is 100,000,000 octas.
 *
 * @throws `AptosError` with the code `invalid_amount` for a `number`, for text that is not a plain decimal, and for
 * more than 8 decimals.
 * @example
 * parseApt("0.25"); // 25000000n
 */
export function parseApt(text: string): bigint {
  return parseUnits(text, APT_DECIMALS);
}

/**
 * Converts octas into decimal text in APT, with no trailing zeros.
 *
 * @throws `AptosError` with the code `invalid_argument` if `octas` is not an integer.
 * @example
 * console.log(`${formatApt(await aptos.getBalance(alice))} APT`);
 */
export function formatApt(octas: IntegerInput): string {
  return formatUnits(octas, APT_DECIMALS);
}
