// What the user sees before the prompt, during the run and after it.
import { formatUnits } from "../../index.js";
import { showPath } from "../../node/text-file.js";
import type { Costs } from "./costs.js";
import type { List } from "./list.js";
import { counted, MAX_SHOWN } from "./problems.js";
import type { Reconciliation } from "./reconcile.js";
import type { Outcome, Status } from "./results.js";
import { APT, networkOf, type Row, showAmount, sumOf, type Terms } from "./terms.js";

const LABEL_WIDTH = 10;
const BAR_WIDTH = 24;
const MAX_SHOWN_COLUMNS = 8;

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
    Journal: showPath(journal) + journalState(reconciliation),
    List: showRows(list.rows, terms) + (list.totalLine ? `, as its total in line ${list.totalLine} says` : ""),
    "Not used": list.otherColumns.slice(0, MAX_SHOWN_COLUMNS).join(", "),
    Paid: ifAny(paid),
    Failed: ifAny(failed, ", not tried again"),
    "In doubt": ifAny(unknown, ", paid now unless the chain has them"),
    "To pay": showRows(unpaid, terms),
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

/** The state of the list, as a sentence and as data. Amounts are decimal text. */
export function reportOf(plan: Plan): { isAllPaid: boolean; text: string; data: object } {
  const { terms, list, costs } = plan;
  const groups = byStatus(plan);
  const counts = Object.entries(groups).map(([status, rows]) => [status, rows.length] as const);
  const rest = counts.flatMap(([status, count]) => (count && status !== "paid" ? [` ${count} ${status}.`] : []));
  const advice = groups.unknown.length + groups.unpaid.length ? " The same command pays what is left." : "";
  const paid = `${groups.paid.length} of ${counted(list.rows.length, "row")}, ${showAmount(sumOf(groups.paid), terms.asset)}`;
  const decimal = (amount: bigint, { decimals } = terms.asset) => formatUnits(amount, decimals);
  return {
    isAllPaid: !rest.length,
    text: `Paid ${paid}.${rest.join("")}${advice}`,
    data: {
      rows: list.rows.length,
      ...Object.fromEntries(counts),
      total: decimal(sumOf(list.rows)),
      paidTotal: decimal(sumOf(groups.paid)),
      balanceBefore: decimal(costs.balance),
      estimatedFees: costs.fees === undefined ? null : decimal(costs.fees, APT),
    },
  };
}
