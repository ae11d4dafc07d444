// Tells a payment from the totals and notes that a list has too. A row that may be a payment is always taken for one.

import { holdsAddress, isFigure } from "./cells.js";
import type { Columns } from "./columns.js";

const TOTAL_WORD = "(grand\\s*)?(totals?|totale|totaal|sum|summe|gesamt|suma|soma|итого|合计|合計)";
const TOTAL = new RegExp(`^${TOTAL_WORD}\\s*:?$`, "i");
/** Such as `Total (3 people)`. */
const LONGER_TOTAL = new RegExp(`^${TOTAL_WORD}[\\s:(]`, "i");
const SUBTOTAL = /^sub[\s-]?total|^zwischensumme|\s(sub[\s-]?)?total:?$/i;
/** The label of a figure below the rows that is no sum of them. */
const OTHER_FIGURE = /:$|^(count|headcount|number of|average|(exchange |fx )?rate|price|budget|balance)\b/i;
/** A section's name that says that its rows are not for this run. */
const SET_ASIDE =
  /\b(paid|sent|settled|hold|held|not|don['’]t|cancell?ed|void|excluded?|skip|rejected|leavers|next (month|week|run)|bezahlt|nicht)\b/i;

/** A `heading` is a note that may also stand between payments, as a department's name does. */
export type RowKind = "payment" | "total" | "subtotal" | "heading" | "note";

export const isTotalLabel = (cell: string): boolean =>
  (TOTAL.test(cell) && /total/i.test(cell)) || /^sub[\s-]?total:?$/i.test(cell);

export const setsRowsAside = (heading: string): boolean =>
  SET_ASIDE.test(heading.replace(/\b(to be|not( yet)?) (paid|sent)\b/gi, ""));

const shapeOf = (id: string): string => id.replace(/\d+/g, "9");

/** `lastId` is the id of the payment above. */
export function kindOfRow(cells: string[], columns: Columns, lastId: string): RowKind {
  const [id = "", to = "", amount = ""] = [cells[columns.id], cells[columns.to], cells[columns.amount]];
  if (/^0x|\.apt$/i.test(to) || holdsAddress(to)) return "payment";
  const filled = cells.filter(Boolean);
  const [label = ""] = filled;
  const hasFigure = isFigure(amount);
  if (hasFigure) {
    const isOnlySums = !id && !to && filled.every((cell) => /^[\d.,'’\s]+$/.test(cell));
    if (filled.length === 1 || isOnlySums || cells.some((cell) => TOTAL.test(cell))) return "total";
    if (LONGER_TOTAL.test(label)) return "total";
    if (SUBTOTAL.test(label)) return "subtotal";
  }
  // Somebody whose address has not come in yet must not be dropped as a note.
  const hasLikeId = /\d/.test(id) && shapeOf(id) === shapeOf(lastId);
  // `Price` is also a surname, and a person has an id beside it.
  const isOtherFigure = OTHER_FIGURE.test(label) && (!id || id === label);
  if (hasLikeId || cells.some(holdsAddress) || (hasFigure && !isOtherFigure)) return "payment";
  return filled.length === 1 ? "heading" : "note";
}
