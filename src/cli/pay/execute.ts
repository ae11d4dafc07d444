// Carries out a plan that the user has agreed to, and keeps the files beside the list up to date.

import type { Client, KeyJournal } from "../../index.js";
import { printable } from "../../reading/explaining/printable.js";
import { clientOf, type Terminal } from "../command.js";
import { checkpointsOfCutRows, writeCheckpoint } from "./checkpoint.js";
import { journalNameOf, type PayOptions } from "./options.js";
import { type Outcome, writeResults } from "./results.js";
import { sendRows } from "./sending.js";
import { type Plan, progressBar } from "./summary.js";

const REDRAW_MS = 100;
/** What the results say of a row if the process is killed. */
const BEGUN: Outcome = { status: "unknown", note: "The run has not ended. If it was stopped, run the list again" };
const UNPAID: Outcome = { status: "unpaid" };

export interface Run {
  options: PayOptions;
  terminal: Terminal;
  plan: Plan;
  journal: KeyJournal;
  checkpointPath: string;
}

/** Returns whether the results were written. The user must learn what was paid even if they are not. */
export async function execute({ options, terminal, plan, journal, checkpointPath }: Run): Promise<boolean> {
  const { terms, list, reconciliation } = plan;
  const { outcomes } = reconciliation;
  const journalName = await journalNameOf(options.journal);
  const earlier = await checkpointsOfCutRows(checkpointPath, list.rows);
  const total = reconciliation.open.length + reconciliation.due.length;
  const progress = { done: 0, notPaid: 0, hasPaid: false };
  const stopping = new AbortController();
  const { signal } = stopping;
  let hasWarned = false;

  function warn(message: string): void {
    terminal.showStatus?.("");
    terminal.warn(`aptos-sdk: ${printable(message)}`);
  }

  /** `untried` stands for the rows that have no outcome. */
  const saveResults = (untried: Outcome) =>
    writeResults(options.results, list, terms, (row) => outcomes.get(row) ?? untried);

  /** A list may be in a folder that cannot be written to, and the journal does not depend on this. */
  async function saveCheckpoint(untried: Outcome): Promise<void> {
    const idsOf = (status: string) =>
      list.rows.filter((row) => (outcomes.get(row) ?? untried).status === status).map(({ id }) => id);
    const checkpoint = { journal: journalName, paid: idsOf("paid"), begun: idsOf("unknown") };
    await writeCheckpoint(checkpointPath, checkpoint, earlier).catch((error) => {
      if (!hasWarned) warn(`${error.message}. A later run cannot notice a wrong --journal`);
      hasWarned = true;
    });
  }

  async function onSettled({ status }: Outcome): Promise<void> {
    progress.done++;
    if (status !== "paid") progress.notPaid++;
    else if (!progress.hasPaid) {
      progress.hasPaid = true;
      await saveCheckpoint(BEGUN);
    }
  }

  function draw(): void {
    const remark = signal.aborted ? " Stopping" : "";
    terminal.showStatus?.(progressBar(progress.done, total, progress.notPaid) + remark);
  }

  if (total) {
    void terminal.interrupted().then(() => stopping.abort());
    await saveResults(BEGUN);
    await saveCheckpoint(BEGUN);
    const client = clientOf(options.network, terminal, { journal, chainId: terms.chainId });
    const timer = setInterval(draw, REDRAW_MS);
    try {
      draw();
      await sendRows({ terms: { ...terms, client: client as Client }, journal, reconciliation, signal, onSettled });
    } finally {
      clearInterval(timer);
      terminal.showStatus?.("");
    }
  }
  await saveCheckpoint(UNPAID);
  try {
    await saveResults(UNPAID);
    return true;
  } catch (error) {
    warn(`${(error as Error).message}. Run the same command again to write the results`);
    return false;
  }
}
