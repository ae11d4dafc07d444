import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { refuse } from "../errors.js";

const APT_DECIMALS = 8;

/** APT as a coin type. */
export const APT_COIN = "0x1::aptos_coin::AptosCoin";
/** APT as a fungible asset. It is also the creator of every other coin's paired asset. */
export const APT_ASSET = "0xa";

function checkDecimals(decimals: number): void {
  if (!Number.isInteger(decimals) || decimals < 0 || decimals > 255) {
    refuse("a number of decimals from 0 to 255", decimals, "invalid_amount");
  }
}

/** Turns decimal text into an asset's smallest units, exactly. More decimals than the asset has is an error. */
export function parseUnits(text: string, decimals: number): bigint {
  checkDecimals(decimals);
  const match = typeof text === "string" && text.length <= 400 && /^(?=\.?\d)(\d*)(?:\.(\d*?)0*)?$/.exec(text.trim());
  if (!match) refuse('an amount as decimal text, such as "0.25"', text, "invalid_amount");
  const [, whole, fraction = ""] = match;
  if (fraction.length > decimals) refuse(`an amount with at most ${decimals} decimals`, text, "invalid_amount");
  return BigInt(whole + fraction.padEnd(decimals, "0"));
}

/** Writes an amount of an asset's smallest units as decimal text, with no trailing zeros. */
export function formatUnits(amount: IntegerInput, decimals: number): string {
  checkDecimals(decimals);
  // Negative amounts are changes of balance and refunds.
  const units = toInteger(amount, 256, String(amount).startsWith("-"));
  const digits = String(units < 0n ? -units : units).padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${units < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}

/** Turns an amount of APT into octas: `parseApt("0.25")` is `25000000n`. */
export function parseApt(text: string): bigint {
  return parseUnits(text, APT_DECIMALS);
}

/** Writes octas as an amount of APT: `formatApt(25000000n)` is `"0.25"`. */
export function formatApt(octas: IntegerInput): string {
  return formatUnits(octas, APT_DECIMALS);
}
