// Finds a list's header, and which of its columns hold the id, the recipient and the amount.

import { describe, fail } from "../../errors.js";
import { showPath } from "../../node/text-file.js";
import { holdsAddress, isFigure } from "./cells.js";
import { mayNameRecipient, namesId, namesRecipient, namesRowNumber, readAmountName } from "./column-names.js";
import { type Fault, isFault, type Problems } from "./problems.js";
import { columnName, type Heading, MAX_HEADER_LINE } from "./table.js";

export const ROLES = ["id", "to", "amount"] as const;
export type Role = (typeof ROLES)[number];
/** The position of each role's column. */
export type Columns = Record<Role, number>;
/** The names that the user gave with `--id-column` and its like. */
export type NamedColumns = Record<Role, string | undefined>;

const NOUNS: Record<Role, string> = { id: "id", to: "recipient", amount: "amount" };
const MAX_SHOWN_NAMES = 10;

export interface ColumnRules {
  named: NamedColumns;
  /** Of the asset that the run pays. */
  symbol: string;
}

function positionsWhere({ header }: Heading, test: (name: string, at: number) => boolean): number[] {
  return header.cells.flatMap((name, at) => (test(name, at) ? [at] : []));
}

const positionsNamed = (heading: Heading, wanted: string): number[] =>
  positionsWhere(heading, (name) => columnName(name) === columnName(wanted));

/** The columns that their names alone suggest for a role. */
function suggested(heading: Heading, role: Role, { named, symbol }: ColumnRules): number[] {
  const given = named[role];
  if (given !== undefined) return positionsNamed(heading, given);
  if (role === "to") return positionsWhere(heading, namesRecipient);
  if (role === "amount") return positionsWhere(heading, (name) => readAmountName(name, symbol).isUsual);
  const choices = [
    positionsNamed(heading, "id"),
    ...[namesId, namesRowNumber].map((is) => positionsWhere(heading, is)),
  ];
  return choices.find((positions) => positions.length) ?? [];
}

/** `Recipient` may hold names, and `Address` streets, while a column of any name may hold a second wallet. */
function recipientColumns(heading: Heading, byName: number[]): number[] {
  const holdsAddresses = (at: number) =>
    heading.sample.some(({ cells: { [at]: cell = "" } }) => holdsAddress(cell) && /^\w+$/.test(cell));
  if (!byName.some(holdsAddresses)) return byName.slice(-1);
  return positionsWhere(heading, (name, at) => mayNameRecipient(name) && holdsAddresses(at));
}

function amountColumns(heading: Heading, byName: number[], symbol: string): number[] {
  function holdsNoFigure(at: number): boolean {
    const cells = heading.sample.flatMap((row) => row.cells[at] || []);
    return cells.length > 0 && !cells.some(isFigure);
  }
  const possible = positionsWhere(heading, (name, at) => {
    const { isPossible, otherUnit } = readAmountName(name, symbol);
    return isPossible && !otherUnit && !holdsNoFigure(at);
  });
  return possible.some((at) => byName.includes(at)) ? possible : byName.slice(0, 1);
}

function candidates(heading: Heading, role: Role, rules: ColumnRules): number[] {
  const byName = suggested(heading, role, rules);
  if (rules.named[role] !== undefined || role === "id") return byName;
  return role === "to" ? recipientColumns(heading, byName) : amountColumns(heading, byName, rules.symbol);
}

function pickOne({ header }: Heading, role: Role, positions: number[], { named, symbol }: ColumnRules): number | Fault {
  const names = positions.map((at) => header.cells[at] as string);
  const [name = "", ...others] = names;
  if (others.some((other) => columnName(other) === columnName(name))) {
    return { fault: `two columns are named ${columnName(name)}` };
  }
  if (others.length) {
    const choices = names.slice(0, MAX_SHOWN_NAMES).map(describe).join(" or ");
    return { fault: `the ${NOUNS[role]} could be in ${choices}. Name its column with --${role}-column` };
  }
  const unit = role === "amount" ? readAmountName(name, symbol).otherUnit : undefined;
  // Whoever names the column `Amount (USD)` while paying USDC has said that they are the same.
  if (unit && !(named.amount !== undefined && symbol.toLowerCase().startsWith(unit.toLowerCase()))) {
    return { fault: `the column ${describe(name)} is in ${unit}, and this run pays ${symbol}. Nothing is converted` };
  }
  return positions[0] as number;
}

/** `Salary` beside `APT price` is most likely in dollars. */
function doubtAboutUnit({ header }: Heading, at: number, symbol: string): string | undefined {
  const name = header.cells[at] as string;
  const rate = header.cells.find((other) => readAmountName(other, symbol).isRate);
  if (rate === undefined || readAmountName(name, symbol).hasSymbol) return undefined;
  return `beside ${describe(rate)}, the column ${describe(name)} may not be in ${symbol}. If it is, name it with --amount-column`;
}

function failWithoutHeader(path: string, headings: Heading[], rules: ColumnRules): never {
  const lacking = (heading: Heading) => ROLES.filter((role) => !suggested(heading, role, rules).length);
  // Under a wrong delimiter, a row is one long cell. The message must not quote a key file that was given by mistake.
  const [closest] = headings
    .filter((heading) => heading.header.cells.length > 1 && lacking(heading).length < ROLES.length)
    .sort((a, b) => lacking(a).length - lacking(b).length);
  const need = `${showPath(path)} needs a header with the columns id, to and amount, or their usual names`;
  if (!closest) fail("invalid_argument", `${need}. None of its first ${MAX_HEADER_LINE} lines has any of them`);

  const { line, cells } = closest.header;
  const roles = lacking(closest);
  const lacks = roles.map((role) => (rules.named[role] === undefined ? role : describe(rules.named[role])));
  const found = `Line ${line} has ${cells.slice(0, MAX_SHOWN_NAMES).map(describe).join(", ")}, and lacks ${lacks.join(" and ")}`;
  const advice = `To name a column, pass ${roles.map((role) => `--${role}-column`).join(" and ")}`;
  const onIds = roles.includes("id") ? ". Any column serves as the id if no two rows have the same value in it" : "";
  fail("invalid_argument", `${need}. ${found}. ${advice}${onIds}`);
}

/** Throws if there is no header, and adds to `problems` if the header has two readings. */
export function findColumns(
  path: string,
  headings: Heading[],
  rules: ColumnRules,
  problems: Problems,
): { heading: Heading; columns: Columns } {
  // The plain names come first, whatever else the file holds: a list that was run once must always read the same.
  const exactly = (heading: Heading, role: Role) => positionsNamed(heading, rules.named[role] ?? role);
  const plain = headings.find((heading) => ROLES.every((role) => exactly(heading, role).length));
  const heading =
    plain ??
    headings.find((one) => ROLES.every((role) => suggested(one, role, rules).length)) ??
    failWithoutHeader(path, headings, rules);

  const columns: Columns = { id: 0, to: 0, amount: 0 };
  for (const role of ROLES) {
    const picked = pickOne(heading, role, plain ? exactly(heading, role) : candidates(heading, role, rules), rules);
    if (isFault(picked)) problems.add(heading.header.line, picked.fault);
    else columns[role] = picked;
  }
  problems.check();
  const doubt = !plain && rules.named.amount === undefined && doubtAboutUnit(heading, columns.amount, rules.symbol);
  if (doubt) problems.add(heading.header.line, doubt);
  if (columns.amount === columns.id || columns.amount === columns.to) {
    problems.add(heading.header.line, "the amount's column cannot also be the id's or the recipient's");
  }
  return { heading, columns };
}
