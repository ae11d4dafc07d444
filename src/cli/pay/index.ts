import { fail } from "../../errors.js";
import { type Client, memoryJournal } from "../../index.js";
import type { Release } from "../../node/journal/lock.js";
import { showPath } from "../../node/text-file.js";
import { printable } from "../../reading/explaining/printable.js";
import { findAsset } from "../asset.js";
import { type Command, clientOf, isConfirmed, jsonLine, type Terminal } from "../command.js";
import { openSigner } from "../open-signer.js";
import { checkCheckpoint, checkpointPathOf, idsInCheckpoint, lockCheckpoint } from "./checkpoint.js";
import { checkCosts, findCosts } from "./costs.js";
import { execute } from "./execute.js";
import { readList } from "./list.js";
import { help, journalNameOf, type PayOptions, readOptions } from "./options.js";
import { ListError } from "./problems.js";
import { recentPaymentsWarning } from "./recent.js";
import { checkRecipients } from "./recipients.js";
import { reconcile } from "./reconcile.js";
import { storeOf } from "./records.js";
import { checkResultsPath } from "./results.js";
import { type Plan, reasonsNotPaid, reportOf, showRows, summaryOf } from "./summary.js";
import { networkOf, type Terms } from "./terms.js";

async function findTerms(options: PayOptions, terminal: Terminal): Promise<Terms> {
  const client = clientOf(options.network, terminal) as Client;
  const payer = await openSigner(options.key, terminal);
  const asset = await findAsset(client, options.asset);
  return { client, payer, asset, chainId: await client.connection.chainId(), idPrefix: options.idPrefix };
}

/** Shows what would be paid, and throws if the payer cannot cover it. */
async function present(plan: Plan, options: PayOptions, terminal: Terminal): Promise<void> {
  const { terms, reconciliation, costs } = plan;
  const show = options.isJson ? terminal.warn : terminal.print;
  for (const [label, text] of summaryOf(plan, options.journal.shown)) show(label + printable(text));
  checkCosts(costs, reconciliation.due, terms);
  const { failure } = costs;
  const warnings = [
    failure && `The payment in line ${failure.row.line} will probably be refused: ${failure.reason}`,
    await recentPaymentsWarning(reconciliation, terms),
  ];
  for (const warning of warnings) if (warning) terminal.warn(`Warning: ${printable(warning)}`);
}

async function confirm({ terms, reconciliation }: Plan, terminal: Terminal): Promise<void> {
  const rows = showRows([...reconciliation.open, ...reconciliation.due], terms);
  const question = `Pay ${rows} on ${networkOf(terms) ?? `chain ${terms.chainId}`}?`;
  if (!(await isConfirmed(terminal, question, "nothing was sent. To pay, pass --yes"))) {
    fail("user_refused", "Nothing was sent");
  }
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
  const list = await readList(options.list, terms, options);
  await checkResultsPath(options.results);
  const checkpointPath = await checkpointPathOf(options.list, terms.chainId);

  // A journal is made only once there is something to record, so that a mistyped path stays a missing one.
  let opened = options.journal.exists() ? await options.journal.open() : undefined;
  async function checkJournal(): Promise<void> {
    const given = opened && { path: await journalNameOf(options.journal), keys: storeOf(opened.journal).keys() };
    await checkCheckpoint(checkpointPath, list.rows, terms.idPrefix, given);
  }
  let unlock: Release | undefined;
  try {
    await checkJournal();
    const repeatRules = { allowsRepeats: options.allowsRepeats, ownIds: await idsInCheckpoint(checkpointPath) };
    const reconciliation = await reconcile(list.rows, opened?.journal ?? memoryJournal(), terms, repeatRules);
    await checkRecipients(reconciliation.due, terms, terminal);
    const plan = { terms, list, reconciliation, costs: await findCosts(reconciliation.due, terms) };
    await present(plan, options, terminal);
    if (options.isDryRun) return report(plan, options, terminal);
    if (!options.isConfirmed && reconciliation.open.length + reconciliation.due.length) await confirm(plan, terminal);

    // Another run may have begun this list, or made this journal, while the prompt was open.
    unlock = await lockCheckpoint(checkpointPath);
    await checkJournal();
    if (!opened) {
      opened = await options.journal.open();
      for await (const _ of opened.journal.entries()) {
        fail("locked", "Another run has used this journal meanwhile. Run again");
      }
    }
    const hasResults = await execute({ options, terminal, plan, journal: opened.journal, checkpointPath });
    return report(plan, options, terminal, hasResults ? options.results : undefined);
  } finally {
    await Promise.all([opened?.close(), unlock?.()]);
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
