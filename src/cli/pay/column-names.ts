// What people call the columns of a list.

import { columnName } from "./table.js";

const ID =
  /^((employee|emp|staff|personnel|worker|contractor|vendor|supplier|member|user|customer|payee|recipient|payment|payout|payroll|transfer|invoice|order|unique|external|reference|ref)(id|no|nr|num|number|#|code|ref|reference)|id(no|number)?|ref|reference|invoice|idempotencykey|personalnummer|matricule)$/;
const ROW_NUMBER = /^(#|(s|sl|row|line|item)?(no|nr|number)|row|line)$/;
const RECIPIENT =
  /wallet|addr|adresse|account|recipient|receiver|payee|beneficiary|destination|empfänger|dirección|^((pay|send)?to|aptos)$/;
/** Columns that hold 64 hex digits which are nobody's to pay. */
const NO_RECIPIENT = /from|sender|payer|source|hash|^tx|transaction|asset|coin|token|contract(?!or)|publickey/;

const AMOUNT_WORD =
  /^(amount|amt|net|gross|pay|payable|payment|payout|salary|wages?|bonus|reward|allocation|total|sum|value|quantity|qty|tokens|betrag|montant|importe|monto|valor|importo|bedrag)$/;
const FILLER_WORD = /^(in|of|to|be|due|owed|send|transfer|token|final|monthly|weekly)$/;
/** Figures in the asset that are plainly not what a row pays. */
const OTHER_FIGURE = /^(fees?|gas|price|rate|balance)$/;
/** Dates, ids and the like, as in `Payment date`. */
const NO_FIGURE =
  /^(date|day|month|period|time|id|no|nr|number|ref|reference|code|method|status|type|terms|grade|wallet|address|account)$/;
/** Parts of a wage, and what is left of a bill. Beside one of them, a usual name may not be what is owed. */
const PART_WORD =
  /^(netto|brutto|brut|neto|bruto|home|takehome|due|owed|owing|outstanding|remaining|paid|base|basic|overtime|commission|allowances?|expenses|reimbursements?|tax|taxes|vat|withheld|withholding|deductions?|abzug|advance|adjustments?|adjusted|corrected|revised|approved|final)$/;
const CURRENCY =
  /^(\p{Sc}|%|octas?|cents?|usd[ct]?|eur|gbp|chf|jpy|cny|cad|aud|inr|krw|sgd|brl|dollars?|euros?|fiat|apt|btc|eth|sol|dai)$/iu;

/** Without the marks that decorate a name, as in `Employee no.` and `Wallet*`. */
const bare = (cell: string): string => columnName(cell).replace(/[.:*/()]/g, "");

export const namesId = (cell: string): boolean => ID.test(bare(cell));
export const namesRowNumber = (cell: string): boolean => ROW_NUMBER.test(bare(cell));
export const mayNameRecipient = (cell: string): boolean => !NO_RECIPIENT.test(bare(cell));
export const namesRecipient = (cell: string): boolean => RECIPIENT.test(bare(cell)) && mayNameRecipient(cell);

export interface AmountName {
  /** It is a usual name for what a row pays, in whatever unit. */
  isUsual: boolean;
  /** It could be what a row pays, as `Overtime (APT)` could, so it keeps a usual name from being taken for granted. */
  isPossible: boolean;
  /** It is the asset's price, which a list needs only if its figures are in another unit. */
  isRate: boolean;
  hasSymbol: boolean;
  /** The unit that it states, unless that is the asset's. */
  otherUnit: string | undefined;
}

export function readAmountName(cell: string, symbol: string): AmountName {
  const isSymbol = (word: string) => word.toLowerCase() === symbol.toLowerCase();
  const all = (cell.match(/[\p{L}\d]+|[\p{Sc}%]/gu) ?? []).flatMap((word) =>
    isSymbol(word) ? word : word.split(/(?<=\p{Ll})(?=\p{Lu})/u),
  );
  const [, ticker] = /[([](?:in )?([A-Z]{3,6})[)\]]/.exec(cell) ?? [];
  const isUnit = (word: string) => CURRENCY.test(word) || (word === ticker && !AMOUNT_WORD.test(word.toLowerCase()));
  const hasSymbol = all.some(isSymbol);
  // `$APT` is a way to write the symbol.
  const otherUnit = all.find((word) => isUnit(word) && !isSymbol(word) && !(word === "$" && hasSymbol));
  const words = all
    .filter((word) => !isSymbol(word) && !isUnit(word))
    .map((word) => word.toLowerCase())
    .filter((word) => !FILLER_WORD.test(word));
  const isUsual = words.length ? words.every((word) => AMOUNT_WORD.test(word)) : hasSymbol || !!otherUnit;
  const isPart = all.some((word) => PART_WORD.test(word.toLowerCase()));
  const isFigure = hasSymbol || words.some((word) => AMOUNT_WORD.test(word));
  const isOther = words.some((word) => NO_FIGURE.test(word) || (OTHER_FIGURE.test(word) && !isPart));
  const isRate = words.some((word) => /^(price|rate)$/.test(word)) && (hasSymbol || /exchange|\bfx/i.test(cell));
  return { isUsual, isPossible: (isFigure || isPart) && !isOther && !isRate, isRate, hasSymbol, otherUnit };
}

/** The currency that a text names by its code or in words, as `All amounts in USD` does, if it does not name the asset. */
export function otherCurrencyIn(text: string, symbol: string): string | undefined {
  const words = text.match(/[\p{L}\p{Sc}]+/gu) ?? [];
  if (words.some((word) => word.toLowerCase() === symbol.toLowerCase())) return undefined;
  // `Sol` and `Dai` are names too, and `$` beside other text is mostly a part of a figure.
  const isCode = (word: string) => /^([A-Z]{3}|[Dd]ollar|[Ee]uro|[Oo]cta)/.test(word) || word === text;
  return words.find(
    (word) => CURRENCY.test(word) && isCode(word) && !symbol.toLowerCase().includes(word.toLowerCase()),
  );
}
