// Whether a row that equals an earlier payment is a new one, as next month's salary is. Only its key and the earlier
// payment's age can tell. What is in doubt is not new: a false alarm costs a flag, and the other mistake costs a payment.

import { isSamePeriod, monthOf, type Period, periodOf } from "./periods.js";

/** Ids that a spreadsheet may take for a date, a time or a number, or that another code page would garble. */
const FRAGILE = [
  /^(?!\d{1,11}$)[^a-z]*((jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|[ap]m|true|false)?[^a-z]*$/i,
  /^[\d.]+e[+-]?\d+$/i,
  /^[\d-]+T[\d:.+-]+Z?$/,
  /[^ -~]/,
];
const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/gi;

export interface Earlier {
  key: string;
  committedAt: Date;
  /** It committed at least a period before this list was begun. */
  isOld: boolean;
}

const isFragile = (id: string): boolean => FRAGILE.some((form) => form.test(id));
const lettersAndDigits = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]|(?<!\d)0+/gu, "");
const shapeOf = (text: string): string => text.replace(UUID, "9").replace(/\d+/g, "9");

/** As in `INV-1001` and `INV-1151`. A corrected name, or an id from another column, has another shape. */
function differOnlyInNumbers(a: string, b: string): boolean {
  return shapeOf(a) === shapeOf(b) && lettersAndDigits(a) !== lettersAndDigits(b);
}

/** A week may lie in a month, so only periods of one kind are surely apart. */
const areApart = (a: Period, b: Period): boolean => a.part[0] === b.part[0] && !isSamePeriod(a, b);

function isOfPastPeriod({ committedAt, isOld }: Earlier, present: Period | undefined): boolean {
  return isOld && !(present && isSamePeriod(present, monthOf(committedAt)));
}

/** `before` is the earlier prefix, or the whole earlier key if the id has changed as well. */
function isNewPrefix(before: string, prefix: string, earlier: Earlier): boolean {
  const [earlierPeriod, period] = [periodOf(before), periodOf(prefix)];
  if (earlierPeriod && period) {
    if (areApart(earlierPeriod, period)) return true;
    const nameDays = /\d/.test(earlierPeriod.rest) && /\d/.test(period.rest);
    if (isSamePeriod(earlierPeriod, period)) return nameDays && differOnlyInNumbers(before, prefix);
  }
  if (!earlierPeriod && !period && differOnlyInNumbers(before, prefix)) return true;
  // The prefix was added or rewritten, so only time shows that the list is another one.
  return lettersAndDigits(before) !== lettersAndDigits(prefix) && isOfPastPeriod(earlier, period);
}

function isNewId(before: string, id: string, earlier: Earlier): boolean {
  const [earlierPeriod, period] = [periodOf(before), periodOf(id)];
  if (earlierPeriod && period) {
    // A spreadsheet may swap a date's day and month, but only in a cell that holds nothing else.
    return areApart(earlierPeriod, period) && (earlierPeriod.rest === period.rest || !isFragile(before));
  }
  if (isFragile(before)) return false;
  // Ids may begin to name their period. With no year, the month may be a part of a name.
  return period?.year ? isOfPastPeriod(earlier, period) : earlier.isOld && differOnlyInNumbers(before, id);
}

/** `id` is as the list has it, and `prefix` may be empty. */
export function isNewPayment(prefix: string, id: string, earlier: Earlier): boolean {
  const { key } = earlier;
  // The prefix was forgotten, or cut short.
  if (key.startsWith(prefix) && key.endsWith(id)) return false;
  if (key.startsWith(prefix)) return !periodOf(prefix) && isNewId(key.slice(prefix.length), id, earlier);
  return isNewPrefix(key.endsWith(id) ? key.slice(0, -id.length) : key, prefix, earlier);
}
