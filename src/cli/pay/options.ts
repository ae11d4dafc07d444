import { realpath } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { describe } from "../../errors.js";
import { FLAG, parseStrictOptions, required, TEXT, UsageError } from "../command.js";
import { JOURNAL_HELP, type JournalPlace, locateJournal } from "../open-journal.js";
import { keyPlaceOf, SIGNER_HELP, SIGNER_OPTIONS, type SignerValues } from "../open-signer.js";
import type { DecimalMark } from "./amounts.js";
import type { NamedColumns } from "./columns.js";
import { defaultResultsPath } from "./results.js";

export const help = `Usage: aptos-sdk pay <list> --key-file <file> --network <name | url> --journal <file | url> [options]

Pays each row of a CSV list exactly once. It needs columns for an id, a recipient and an amount.
Stop it at any moment: the same command pays only what is left.
The journal records the payments. Keep it, and use it for every run of the list.

Options:
${SIGNER_HELP}
  --network <name | url>  The API key is read from APTOS_API_KEY
${JOURNAL_HELP}
  --id-prefix <text>      Goes in front of each id, such as 2026-12- for December's list.
                          Keep it for every run of the list: a new prefix pays every row again
  --id-column <name>      The column of the ids, if its name is not a usual one
  --to-column <name>      The same for the recipients
  --amount-column <name>  The same for the amounts
  --asset <asset>         A fungible asset's address or a coin type. Default: APT
  --results <file>        Each row's outcome and hash. Default: beside the list, as NAME.results.csv
  --decimal-mark <. | ,>  How to read an amount such as 1,234
  --allow-repeats         Pay rows that equal a payment in the journal under an id that is not in the list
  --dry-run               Check the list and show the summary only
  --yes                   Pay without asking
  --json                  Print the outcome as JSON`;

const OPTIONS = {
  ...SIGNER_OPTIONS,
  network: TEXT,
  journal: TEXT,
  "id-prefix": TEXT,
  "id-column": TEXT,
  "to-column": TEXT,
  "amount-column": TEXT,
  asset: TEXT,
  results: TEXT,
  "decimal-mark": TEXT,
  "allow-repeats": FLAG,
  "dry-run": FLAG,
  yes: FLAG,
  json: FLAG,
};

export interface PayOptions {
  list: string;
  key: SignerValues;
  network: string;
  journal: JournalPlace;
  results: string;
  idPrefix: string;
  columns: NamedColumns;
  asset: string | undefined;
  decimalMark: DecimalMark | undefined;
  allowsRepeats: boolean;
  isDryRun: boolean;
  isConfirmed: boolean;
  isJson: boolean;
}

/** The name that all paths to a file share, also before it exists. */
function realName(path: string): Promise<string> {
  const [folder, name] = [dirname(resolve(path)), basename(path)];
  return realpath(path).catch(async () => (name ? join(await realName(folder), name) : folder));
}

/** What a checkpoint calls a journal. */
export async function journalNameOf({ path, shown }: JournalPlace): Promise<string> {
  return path === undefined ? shown : realName(path);
}

async function checkDistinct(paths: Record<string, string | undefined>): Promise<void> {
  const seen = new Map<string, string>();
  for (const [role, path] of Object.entries(paths)) {
    if (path === undefined) continue;
    // Some file systems ignore case.
    const name = (await realName(path)).toLowerCase();
    if (seen.has(name)) throw new UsageError(`${role} is the same file as ${seen.get(name)}, and would overwrite it`);
    seen.set(name, role);
  }
}

export async function readOptions(args: string[]): Promise<PayOptions> {
  const { values, positionals } = parseStrictOptions(args, OPTIONS);
  const [list, ...more] = positionals;
  if (!list || more.length) throw new UsageError("pay takes one list");
  const key = keyPlaceOf(values);
  const network = required("pay", "network", values.network);
  const journal = await locateJournal(required("pay", "journal", values.journal));
  const { "decimal-mark": decimalMark, "id-prefix": idPrefix = "" } = values;
  if (decimalMark !== undefined && decimalMark !== "." && decimalMark !== ",") {
    throw new UsageError(`--decimal-mark takes "." or ",", got ${describe(decimalMark)}`);
  }
  // "$MONTH-" with no such variable leaves a dash, and a script with Windows line ends leaves a control character.
  if (idPrefix && (!/^[\p{L}\d]/u.test(idPrefix) || /\p{C}/u.test(idPrefix))) {
    throw new UsageError(
      `--id-prefix takes plain text that begins with a letter or a digit, got ${describe(idPrefix)}`,
    );
  }
  const results = values.results ?? (await defaultResultsPath(list, journal.path));
  await checkDistinct({
    "the list": list,
    [key.isStore ? "--key-store" : "--key-file"]: key.path,
    "--journal": journal.path,
    "--results": results,
  });
  return {
    list,
    key: values,
    network,
    journal,
    results,
    idPrefix,
    columns: { id: values["id-column"], to: values["to-column"], amount: values["amount-column"] },
    asset: values.asset,
    decimalMark,
    allowsRepeats: !!values["allow-repeats"],
    isDryRun: !!values["dry-run"],
    isConfirmed: !!values.yes,
    isJson: !!values.json,
  };
}
