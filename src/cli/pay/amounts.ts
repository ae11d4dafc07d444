// Amounts as people write them. Where a text has two readings, neither is taken.

import { describe } from "../../errors.js";
import { parseUnits } from "../../index.js";
import type { Fault } from "./problems.js";

export type DecimalMark = "." | ",";

const MAX_AMOUNT = 2n ** 64n - 1n;
const MAX_LENGTH = 300;
const SCIENTIFIC = /^[\d.,]+e[+-]?\d+$/i;
/** An accounting format shows zero as a dash. */
const ZERO = /^(0+([.,]0*)?|[.,]0+|[-–—])$/;
const WITH_UNIT = /^(\p{Sc}|[A-Z]{2,6})\s*[\d.,]+$|^[\d.,'’\s]*\d\s*(\p{Sc}|[A-Z]{2,6}t?|[Oo]ctas?)$/u;
/** The digits and the point that East Asian keyboards type. */
const FULL_WIDTH = /[０-９．]/g;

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

/** Takes the symbol of the run's own asset off either end, as in `10 APT`. */
function withoutUnit(text: string, symbol: string): string {
  // Anybody chooses a symbol, and one such as `00` must not take digits with it.
  if (!/^\p{L}/u.test(symbol)) return text;
  const isSymbol = (part: string) => part.toLowerCase() === symbol.toLowerCase();
  const [start, end] = [text.slice(0, -symbol.length), text.slice(symbol.length)];
  if (isSymbol(text.slice(-symbol.length)) && /[\d\s]$/.test(start)) return start.trimEnd();
  const isApart = /^\s/.test(end) || (/^\d/.test(end) && /\p{L}$/u.test(symbol));
  return isSymbol(text.slice(0, symbol.length)) && isApart ? end.trimStart() : text;
}

function numberIn(text: string, symbol: string): string {
  const narrow = text.replace(FULL_WIDTH, (character) => character.normalize("NFKC"));
  return withoutUnit(narrow, symbol);
}

export const isZero = (text: string, symbol: string): boolean => ZERO.test(numberIn(text, symbol));

function whyNoNumber(text: string, symbol: string): string {
  if (!text) return "the amount is missing";
  const amount = `the amount ${describe(text)}`;
  if (SCIENTIFIC.test(text)) {
    return `${amount} is in scientific notation, in which a spreadsheet drops digits. Enter it again in full`;
  }
  if (/^[-−(][\d.,]|\d-$/.test(text)) return `${amount} is negative`;
  const [, before, after] = (text.length <= MAX_LENGTH && WITH_UNIT.exec(text)) || [];
  const unit = before ?? after;
  if (unit) return `${amount} is not a number of ${symbol}, which this run pays: it has the unit ${describe(unit)}`;
  return `${amount} is not a number. Write digits and a decimal mark, with no sign or formula`;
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
  const example = texts.map((text) => numberIn(text, asset.symbol)).find(markShownBy);
  const shown = example === undefined ? undefined : markShownBy(example);
  const mark = given ?? shown ?? ".";
  // Where a comma is the decimal mark, spreadsheets part cells with something else, and 1.234 may be thousands.
  const trustsPoint = shown ? shown === "." : delimiter === ",";

  function plainText(text: string): string | Fault {
    const [own, other] = [readWith(mark, text), readWith(mark === "." ? "," : ".", text)];
    const amount = () => `the amount ${describe(text)}`;
    if (!own && !other) return { fault: whyNoNumber(text, asset.symbol) };
    if (!own) {
      const standard = given ? `--decimal-mark "${given}"` : `${describe(example)} in the same list`;
      return { fault: `${amount()} has another decimal mark than ${standard}` };
    }
    if (given || !other || own === other || (trustsPoint && text.includes("."))) return own;
    const advice = 'Pass --decimal-mark "." or "," to say which mark the list has';
    return { fault: `${amount()} is ambiguous: it could be ${own} or ${other}. ${advice}` };
  }

  function read(text: string): bigint | Fault {
    const plain = plainText(numberIn(text, asset.symbol));
    if (typeof plain !== "string") return plain;
    const fault = (why: string) => ({ fault: `the amount ${describe(text)} ${why}` });
    if (/[1-9]/.test(plain.split(".")[1]?.slice(asset.decimals) ?? "")) {
      return fault(`has more decimals than the ${asset.decimals} of ${asset.symbol}, and is never rounded`);
    }
    const units = parseUnits(plain, asset.decimals);
    if (units === 0n) return fault("is zero. Write it as 0");
    return units > MAX_AMOUNT ? fault("is more than any account can hold") : units;
  }

  return { mark, read };
}
