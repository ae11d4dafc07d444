import { realpath } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { describe } from "../../errors.js";
import { parseOptions, UsageError } from "../command.js";
import type { DecimalMark } from "./amounts.js";
import { defaultResultsPath } from "./results.js";

export const help = `Usage: aptos-sdk pay <list> --key-file <file> --network <name | url> --journal <file> [options]

Pays each row of a CSV list exactly once. Its columns are id, to and amount.
Stop it at any moment: the same command pays only what is left.

Options:
  --key-file <file>       The payer's private key
  --network <name | url>  The API key is read from APTOS_API_KEY
  --journal <file>        Where payments are recorded. Keep it, and use it for every run of the list
  --asset <asset>         A fungible asset's address or a coin type. Default: APT
  --results <file>        Each row's outcome and hash. Default: beside the list, as NAME.results.csv
  --decimal-mark <. | ,>  How to read an amount such as 1,234
  --allow-repeats         Pay rows that equal a payment in the journal under an id that is not in the list
  --dry-run               Check the list and show the summary only
  --yes                   Pay without asking
  --json                  Print the outcome as JSON`;

export interface PayOptions {
  list: string;
  keyFile: string;
  network: string;
  journal: string;
  results: string;
  asset: string | undefined;
  decimalMark: DecimalMark | undefined;
  allowsRepeats: boolean;
  isDryRun: boolean;
  isConfirmed: boolean;
  isJson: boolean;
}

/** The name that all paths to a file share, also before it exists. */
export function realName(path: string): Promise<string> {
  const [folder, name] = [dirname(resolve(path)), basename(path)];
  return realpath(path).catch(async () => (name ? join(await realName(folder), name) : folder));
}

async function checkDistinct(paths: Record<string, string>): Promise<void> {
  const seen = new Map<string, string>();
  for (const [role, path] of Object.entries(paths)) {
    // Some file systems ignore case.
    const name = (await realName(path)).toLowerCase();
    if (seen.has(name)) throw new UsageError(`${role} is the same file as ${seen.get(name)}, and would overwrite it`);
    seen.set(name, role);
  }
}

export async function readOptions(args: string[]): Promise<PayOptions> {
  const text = { type: "string", multiple: true } as const;
  const flag = { type: "boolean" } as const;
  const texts = { "key-file": text, network: text, journal: text, asset: text, results: text, "decimal-mark": text };
  const flags = { "allow-repeats": flag, "dry-run": flag, yes: flag, json: flag };
  const { values, positionals } = parseOptions(args, { ...texts, ...flags });

  function optional(name: keyof typeof texts): string | undefined {
    const [value, ...more] = values[name] ?? [];
    if (more.length) throw new UsageError(`--${name} is given more than once`);
    // A shell variable that is not set must not fall back to APT.
    if (value === "") throw new UsageError(`--${name} is empty`);
    return value;
  }

  function required(name: keyof typeof texts): string {
    const value = optional(name);
    if (value === undefined) throw new UsageError(`pay needs --${name}`);
    return value;
  }

  const [list, ...more] = positionals;
  if (!list || more.length) throw new UsageError("pay takes one list");
  const [keyFile, network, journal] = [required("key-file"), required("network"), required("journal")];
  const results = optional("results") ?? (await defaultResultsPath(list, journal));
  const decimalMark = optional("decimal-mark");
  if (decimalMark !== undefined && decimalMark !== "." && decimalMark !== ",") {
    throw new UsageError(`--decimal-mark takes "." or ",", got ${describe(decimalMark)}`);
  }
  await checkDistinct({ "the list": list, "--key-file": keyFile, "--journal": journal, "--results": results });
  return {
    list,
    keyFile,
    network,
    journal,
    results,
    asset: optional("asset"),
    decimalMark,
    allowsRepeats: !!values["allow-repeats"],
    isDryRun: !!values["dry-run"],
    isConfirmed: !!values.yes,
    isJson: !!values.json,
  };
}
