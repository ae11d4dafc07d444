import { existsSync } from "node:fs";
import { fail } from "../../errors.js";
import type { Client } from "../../index.js";
import { loadAccount } from "../../node/index.js";
import { type FileStore, openFileStore } from "../../node/journal/file-journal.js";
import type { Release } from "../../node/journal/lock.js";
import { showPath } from "../../node/text-file.js";
import { printable } from "../../reading/explaining/printable.js";
import { memoryStore } from "../../sending/journal/store.js";
import { type Command, clientOf, jsonLine, type Terminal, UsageError } from "../command.js";
import { checkCheckpoint, checkpointPathOf, lockCheckpoint } from "./checkpoint.js";
import { checkCosts, findCosts } from "./costs.js";
import { execute } from "./execute.js";
import { readList } from "./list.js";
import { help, type PayOptions, readOptions, realName } from "./options.js";
import { ListError } from "./problems.js";
import { recentPaymentsWarning } from "./recent.js";
import { reconcile } from "./reconcile.js";
import { checkResultsPath } from "./results.js";
import { type Plan, reasonsNotPaid, reportOf, showRows, summaryOf } from "./summary.js";
import { findAsset, networkOf, type Terms } from "./terms.js";

async function findTerms(options: PayOptions, terminal: Terminal): Promise<Terms> {
  const client = clientOf(options.network, terminal) as Client;
  const payer = await loadAccount(options.keyFile);
  return { client, payer, asset: await findAsset(client, options.asset), chainId: await client.connection.chainId() };
}

/** Shows what would be paid, and throws if the payer cannot cover it. */
async function present(plan: Plan, options: PayOptions, terminal: Terminal): Promise<void> {
  const { terms, reconciliation, costs } = plan;
  const show = options.isJson ? terminal.warn : terminal.print;
  for (const [label, text] of summaryOf(plan, options.journal)) show(label + printable(text));
  checkCosts(costs, reconciliation.due, terms);
  const { failure } = costs;
  const warnings = [
    failure && `The payment in line ${failure.row.line} will probably be refused: ${failure.reason}`,
    await recentPaymentsWarning(reconciliation, terms),
  ];
  for (const warning of warnings) if (warning) terminal.warn(`Warning: ${printable(warning)}`);
}

async function confirm({ terms, reconciliation }: Plan, terminal: Terminal): Promise<void> {
  if (!terminal.ask) throw new UsageError("There is no terminal to ask on, so nothing was sent. To pay, pass --yes");
  const rows = showRows([...reconciliation.open, ...reconciliation.due], terms);
  const answer = await terminal.ask(
    `Pay ${printable(rows)} on ${networkOf(terms) ?? `chain ${terms.chainId}`}? [y/N] `,
  );
  if (!/^y(es)?$/i.test(answer.trim())) fail("user_refused", "Nothing was sent");
}

/** `results` is the file that has them, if one was written. */
function report(plan: Plan, { isDryRun, isJson }: PayOptions, terminal: Terminal, results?: string): number {
  const { isAllPaid, text, data } = reportOf(plan);
  if (!isDryRun) for (const line of reasonsNotPaid(plan)) terminal.warn(printable(line));
  if (isJson) terminal.print(jsonLine({ ...data, results: results ?? null }));
  else if (isDryRun) terminal.print("This was a dry run. Nothing was sent");
  else terminal.print(printable(results ? `${text} The results are in ${showPath(results)}` : text));
  return isDryRun || (isAllPaid && results) ? 0 : 1;
}

async function payList(options: PayOptions, terminal: Terminal): Promise<number> {
  const terms = await findTerms(options, terminal);
  const list = await readList(options.list, terms, options.decimalMark);
  await checkResultsPath(options.results);
  const checkpointPath = await checkpointPathOf(options.list, terms.chainId);

  // A journal is made only once there is something to record, so that a mistyped path stays a missing one.
  let store: FileStore | undefined = existsSync(options.journal) ? await openFileStore(options.journal) : undefined;
  const checkJournal = async () =>
    checkCheckpoint(checkpointPath, list.rows, store && { path: await realName(options.journal), keys: store.keys() });
  let unlock: Release | undefined;
  try {
    await checkJournal();
    const reconciliation = await reconcile(list.rows, store ?? memoryStore(), terms, options.allowsRepeats);
    const plan = { terms, list, reconciliation, costs: await findCosts(reconciliation.due, terms) };
    await present(plan, options, terminal);
    if (options.isDryRun) return report(plan, options, terminal);
    if (!options.isConfirmed && reconciliation.open.length + reconciliation.due.length) await confirm(plan, terminal);

    // Another run may have begun this list, or made this journal, while the prompt was open.
    unlock = await lockCheckpoint(checkpointPath);
    await checkJournal();
    if (!store) {
      store = await openFileStore(options.journal);
      for await (const _ of store.keys()) fail("locked", "Another run has used this journal meanwhile. Run again");
    }
    const hasResults = await execute({ options, terminal, plan, store, checkpointPath });
    return report(plan, options, terminal, hasResults ? options.results : undefined);
  } finally {
    await Promise.all([store?.close(), unlock?.()]);
  }
}

export const pay: Command = {
  help,
  async run(args, terminal) {
    try {
      return await payList(await readOptions(args), terminal);
    } catch (error) {
      if (error instanceof ListError) for (const detail of error.details) terminal.warn(printable(detail));
      throw error;
    }
  },
};
