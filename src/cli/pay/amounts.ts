// Amounts as people write them. Where a text has two readings, neither is taken.

import { describe } from "../../errors.js";
import { parseUnits } from "../../index.js";
import type { Fault } from "./problems.js";

export type DecimalMark = "." | ",";

const MAX_AMOUNT = 2n ** 64n - 1n;
const MAX_LENGTH = 300;
const SCIENTIFIC = /^[\d.,]+e[+-]?\d+$/i;

/** Digits, alone or in groups of three, and then perhaps the decimals. */
const NUMBER: Record<DecimalMark, RegExp> = {
  ".": /^(\d*|[1-9]\d{0,2}([,'’\p{Zs}])\d{3}(?:\2\d{3})*)(?:\.(\d*))?$/u,
  ",": /^(\d*|[1-9]\d{0,2}([.'’\p{Zs}])\d{3}(?:\2\d{3})*)(?:,(\d*))?$/u,
};

/** The amount as plain decimal text, if it is one under this mark. */
function readWith(mark: DecimalMark, text: string): string | undefined {
  const [match, whole = "", , fraction] = (text.length <= MAX_LENGTH && NUMBER[mark].exec(text)) || [];
  return match && (whole || fraction) ? whole.replace(/\D/g, "") + (fraction ? `.${fraction}` : "") : undefined;
}

/** The mark that an amount can only have been written with. */
function markShownBy(text: string): DecimalMark | undefined {
  const [byPoint, byComma] = [readWith(".", text), readWith(",", text)];
  if (!byPoint === !byComma) return undefined;
  return byPoint ? "." : ",";
}

function whyNoNumber(text: string): string {
  if (!text) return "the amount is missing";
  const amount = `the amount ${describe(text)}`;
  if (SCIENTIFIC.test(text)) {
    return `${amount} is in scientific notation, in which a spreadsheet drops digits. Enter it again in full`;
  }
  if (/^[-−(][\d.,]|\d-$/.test(text)) return `${amount} is negative`;
  return `${amount} is not a number. Write digits and a decimal mark, with no unit, sign or formula`;
}

export interface AmountReader {
  mark: DecimalMark;
  /** Returns an amount in the asset's smallest units. */
  read(text: string): bigint | Fault;
}

export interface AmountContext {
  /** All amounts of the list. */
  texts: string[];
  delimiter: string;
  /** The mark that the user named. */
  given: DecimalMark | undefined;
  asset: { symbol: string; decimals: number };
}

export function amountReader({ texts, delimiter, given, asset }: AmountContext): AmountReader {
  const example = texts.find(markShownBy);
  const shown = example === undefined ? undefined : markShownBy(example);
  const mark = given ?? shown ?? ".";
  // Where a comma is the decimal mark, spreadsheets part cells with something else, and 1.234 may be thousands.
  const trustsPoint = shown ? shown === "." : delimiter === ",";

  function plainText(text: string): string | Fault {
    const [own, other] = [readWith(mark, text), readWith(mark === "." ? "," : ".", text)];
    const amount = () => `the amount ${describe(text)}`;
    if (!own && !other) return { fault: whyNoNumber(text) };
    if (!own) {
      const standard = given ? `--decimal-mark "${given}"` : `${describe(example)} in the same list`;
      return { fault: `${amount()} has another decimal mark than ${standard}` };
    }
    if (given || !other || own === other || (trustsPoint && text.includes("."))) return own;
    const advice = 'Pass --decimal-mark "." or "," to say which mark the list has';
    return { fault: `${amount()} is ambiguous: it could be ${own} or ${other}. ${advice}` };
  }

  function read(text: string): bigint | Fault {
    const plain = plainText(text);
    if (typeof plain !== "string") return plain;
    const fault = (why: string) => ({ fault: `the amount ${describe(text)} ${why}` });
    if (/[1-9]/.test(plain.split(".")[1]?.slice(asset.decimals) ?? "")) {
      return fault(`has more decimals than the ${asset.decimals} of ${asset.symbol}, and is never rounded`);
    }
    const units = parseUnits(plain, asset.decimals);
    if (units === 0n) return fault("is zero. Remove the row");
    return units > MAX_AMOUNT ? fault("is more than any account can hold") : units;
  }

  return { mark, read };
}
