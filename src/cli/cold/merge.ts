import { explainTransaction, mergeSignatures } from "../../index.js";
import { type Command, clientOf, parseStrictOptions, UsageError } from "../command.js";
import { reviewOf } from "./review.js";
import { OUTPUT_HELP, OUTPUT_OPTIONS, outputOf, readTransactionFile, saveTransaction } from "./transaction-file.js";

const help = `Usage: aptos-sdk merge <file> <file> ... --out <file> [options]

Joins the signatures of several copies of one transaction. It sends nothing.

Options:
  --network <name | url>  Check each key against the chain. An account whose key was rotated needs this
${OUTPUT_HELP}`;

export const merge: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseStrictOptions(args, { ...OUTPUT_OPTIONS, network: { type: "string" } });
    if (positionals.length < 2) throw new UsageError("merge takes two files or more");
    const output = await outputOf("merge", values);
    const copies = await Promise.all(positionals.map(readTransactionFile));
    const merged = await mergeSignatures(copies, { client: clientOf(values.network, terminal) });
    (output.isJson ? terminal.warn : terminal.print)(reviewOf(await explainTransaction(merged)));
    await saveTransaction(merged, output, terminal);
    return 0;
  },
};
