// What the user sees before the prompt, during the run and after it.
import { formatUnits } from "../../index.js";
import { APT, showAmount } from "../asset.js";
import { ROLES } from "./columns.js";
import type { Costs } from "./costs.js";
import type { List } from "./list.js";
import { counted, MAX_SHOWN } from "./problems.js";
import type { Reconciliation } from "./reconcile.js";
import type { Outcome, Status } from "./results.js";
import { networkOf, type Row, sumOf, type Terms } from "./terms.js";

const LABEL_WIDTH = 10;
const BAR_WIDTH = 24;
const MAX_SHOWN_COLUMNS = 8;
const MAX_SHOWN_LINES = 8;

export interface Plan {
  terms: Terms;
  list: List;
  reconciliation: Reconciliation;
  costs: Costs;
}

export const showRows = (rows: Row[], { asset }: Terms): string =>
  `${counted(rows.length, "row")}, ${showAmount(sumOf(rows), asset)}`;

function byStatus({ list, reconciliation }: Plan): Record<Status, Row[]> {
  const groups: Record<Status, Row[]> = { paid: [], failed: [], unknown: [], unpaid: [] };
  for (const row of list.rows) groups[reconciliation.outcomes.get(row)?.status ?? "unpaid"].push(row);
  return groups;
}

function journalState({ outcomes, others }: Reconciliation): string {
  if (!others.count) return outcomes.size ? "" : " (new)";
  const open = others.open ? `, of which ${others.open} signed and may still be paid` : "";
  return ` (it also has ${counted(others.count, "id")} not in this list${open})`;
}

/** The paid rows, apart by whether this run paid them. */
function byRun({ list, reconciliation: { outcomes } }: Plan): { now: Row[]; earlier: Row[]; times: Date[] } {
  const paid = list.rows.filter((row) => outcomes.get(row)?.status === "paid");
  const isEarlier = (row: Row) => outcomes.get(row)?.committed?.isEarlier;
  const earlier = paid.filter(isEarlier);
  const times = earlier.flatMap((row) => outcomes.get(row)?.committed?.time ?? []).sort((a, b) => +a - +b);
  return { now: paid.filter((row) => !isEarlier(row)), earlier, times };
}

/** `times` are in order. The days are those of UTC. */
function showDays(times: Date[]): string {
  const [first, last] = [times[0], times.at(-1)].map((time) => time?.toISOString().slice(0, 10));
  return first === last ? `on ${first}` : `from ${first} to ${last}`;
}

function showLines(lines: number[], noun: string): string | undefined {
  if (!lines.length) return undefined;
  const more = lines.length > MAX_SHOWN_LINES ? " and more" : "";
  return `${counted(lines.length, noun)} (line ${lines.slice(0, MAX_SHOWN_LINES).join(", ")}${more})`;
}

/** How the list was read, so that the user can see a wrong column before anything is paid. */
function readingOf({ list, terms }: Plan): Record<string, string> {
  const { line, id, to, amount } = list.rows[0] as Row;
  return {
    Columns: ROLES.map((role) => `${role} = ${JSON.stringify(list.columnNames[role])}`).join(", "),
    "Not used": list.otherColumns.slice(0, MAX_SHOWN_COLUMNS).join(", "),
    "First row": `line ${line}, id ${JSON.stringify(id)}: ${showAmount(amount, terms.asset)} to ${to}`,
    Skipped: [showLines(list.zeroLines, "zero amount"), showLines(list.noteLines, "note")].filter(Boolean).join(", "),
  };
}

/** Labels and their texts. The texts are not yet safe for a terminal. */
export function summaryOf(plan: Plan, journal: string): [label: string, text: string][] {
  const { terms, list, reconciliation, costs } = plan;
  const { asset, payer, chainId } = terms;
  const { paid, failed, unknown, unpaid } = byStatus(plan);
  const ifAny = (rows: Row[], remark = "") => rows.length > 0 && showRows(rows, terms) + remark;
  const lines = {
    Network: `${networkOf(terms) ?? "unnamed"} (chain ${chainId})`,
    From: payer.address,
    Asset: asset.id && `${asset.id} (${asset.symbol}, ${asset.decimals} decimals)`,
    Journal: journal + journalState(reconciliation),
    List: showRows(list.rows, terms) + (list.totalLine ? `, as its total in line ${list.totalLine} says` : ""),
    ...readingOf(plan),
    Paid: ifAny(paid, `, earlier, ${showDays(byRun(plan).times)}`),
    Failed: ifAny(failed, ", not tried again"),
    "In doubt": ifAny(unknown, ", paid now unless the chain has them"),
    "To pay": showRows(unpaid, terms),
    Recurring: ifAny(reconciliation.recurring, ", equal to earlier payments under other ids, and paid as new ones"),
    Fees: costs.fees !== undefined && `about ${showAmount(costs.fees, APT)}`,
    Balance: showAmount(costs.balance, asset) + (asset.id ? ` and ${showAmount(costs.aptBalance, APT)}` : ""),
  };
  return Object.entries(lines).flatMap(([label, text]) => (text ? [[label.padEnd(LABEL_WIDTH), text]] : []));
}

export function progressBar(done: number, total: number, notPaid: number): string {
  const bar = "#".repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, "-");
  return `[${bar}] ${done}/${total}${notPaid ? `, ${notPaid} not paid` : ""}`;
}

/** The first rows that were tried and are not paid, each with its reason. */
export function reasonsNotPaid({ list, reconciliation: { outcomes } }: Plan): string[] {
  const notPaid = list.rows.filter((row) => outcomes.get(row)?.note);
  return notPaid.slice(0, MAX_SHOWN).map((row) => {
    const { status, note } = outcomes.get(row) as Outcome;
    return `Line ${row.line}: ${status}: ${note}`;
  });
}

/** A run that moved nothing must not read like one that paid everybody. */
function paidSentences(plan: Plan): string {
  const { terms, list } = plan;
  const { now, earlier, times } = byRun(plan);
  const count = (rows: Row[]) => `${rows.length} of ${counted(list.rows.length, "row")}`;
  const sum = (rows: Row[]) => showAmount(sumOf(rows), terms.asset);
  if (!earlier.length) return `Paid ${count(now)}, ${sum(now)}.`;
  const paidNow = now.length ? `Paid now: ${count(now)}, ${sum(now)}.` : "Nothing was paid now.";
  const paidEarlier = `${paidNow} Paid earlier, ${showDays(times)}: ${count(earlier)}, ${sum(earlier)}.`;
  return now.length ? paidEarlier : `${paidEarlier} Only if this list is for a new period, give it a new --id-prefix.`;
}

/** The state of the list, as a sentence and as data. Amounts are decimal text. */
export function reportOf(plan: Plan): { isAllPaid: boolean; text: string; data: object } {
  const { terms, list, costs } = plan;
  const groups = byStatus(plan);
  const counts = Object.entries(groups).map(([status, rows]) => [status, rows.length] as const);
  const rest = counts.flatMap(([status, count]) => (count && status !== "paid" ? [` ${count} ${status}.`] : []));
  const advice = groups.unknown.length + groups.unpaid.length ? " The same command pays what is left." : "";
  const { now, earlier, times } = byRun(plan);
  const decimal = (amount: bigint, { decimals } = terms.asset) => formatUnits(amount, decimals);
  return {
    isAllPaid: !rest.length,
    text: `${paidSentences(plan)}${rest.join("")}${advice}`,
    data: {
      rows: list.rows.length,
      ...Object.fromEntries(counts),
      total: decimal(sumOf(list.rows)),
      paidTotal: decimal(sumOf(groups.paid)),
      paidNow: now.length,
      paidNowTotal: decimal(sumOf(now)),
      paidEarlier: earlier.length,
      paidEarlierTotal: decimal(sumOf(earlier)),
      paidEarlierFrom: times[0]?.toISOString() ?? null,
      paidEarlierUntil: times.at(-1)?.toISOString() ?? null,
      skipped: list.zeroLines.length,
      columns: list.columnNames,
      balanceBefore: decimal(costs.balance),
      estimatedFees: costs.fees === undefined ? null : decimal(costs.fees, APT),
    },
  };
}
