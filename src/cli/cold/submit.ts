import { fail } from "../../errors.js";
import {
  type Client,
  type Explanation,
  explainTransaction,
  type Hex,
  missingSigners,
  type Receipt,
  type Transaction,
  TransactionError,
} from "../../index.js";
import { printable } from "../../reading/explaining/printable.js";
import { type Command, clientOf, isConfirmed, jsonLine, parseStrictOptions, required, UsageError } from "../command.js";
import { reviewOf } from "./review.js";
import { readTransactionFile } from "./transaction-file.js";

const help = `Usage: aptos-sdk submit <file> --network <name | url> [options]

Shows a signed transaction, asks, submits it and waits. Running it again never pays twice.

Options:
  --network <name | url>  The API key is read from APTOS_API_KEY
  --yes                   Submit without asking
  --json                  Print the outcome as JSON`;

const OPTIONS = { network: { type: "string" }, yes: { type: "boolean" }, json: { type: "boolean" } } as const;
/** Other copies of the file may be about, so one node's refusal is no proof that it will never be paid. */
const STILL_VALID =
  "The signed file may still commit until it expires. Run this command again before you build another";

interface Outcome {
  /** Whether it had committed before this command ran. */
  earlier: boolean;
  success: boolean;
  hash: Hex;
  version: bigint;
  vmStatus: string;
}

function checkSubmittable(transaction: Transaction, { fate, result }: Explanation): void {
  if (fate === "expired" || fate === "replaced") {
    const check =
      fate === "replaced" ? "See what that other transaction paid before you build a new one" : "Build a new one";
    const why = fate === "replaced" ? "Another transaction has taken its place" : "It has expired";
    fail("transaction_expired", `${why}, so this one has not committed and never can. ${check}`);
  }
  const missing = missingSigners(transaction);
  if (missing.length)
    fail("missing_signature", `It still needs the signature of ${missing.join(" and ")}. Nothing was sent`);
  if (result?.success !== false) return;
  if (fate === "unknown") {
    fail("transaction_unknown", "This node cannot tell whether it has committed. Run this again, with an archive node");
  }
  fail("transaction_rejected", `It would fail now, so nothing was sent: ${result.vmStatus}. ${STILL_VALID}`);
}

async function submitAndWait(client: Client, transaction: Transaction): Promise<Receipt> {
  try {
    return await client.wait(await client.submit(transaction));
  } catch (error) {
    if (!(error instanceof TransactionError)) throw error;
    if (error.receipt) return error.receipt;
    // The rest of its message is advice for programmers.
    fail(error.code, `It was not seen to commit: ${error.vmStatus}. ${STILL_VALID}`);
  }
}

function sentenceOf({ earlier, success, hash, version, vmStatus }: Outcome): string {
  const lead = earlier ? "Nothing was sent now. It had already committed" : "It has committed";
  const end = success ? "and succeeded" : `and failed, which cost its fee: ${vmStatus}`;
  return `${lead} as ${hash} in version ${version}, ${end}`;
}

export const submit: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseStrictOptions(args, OPTIONS);
    const [path, ...more] = positionals;
    if (!path || more.length) throw new UsageError("submit takes one file");
    const client = clientOf(required("submit", "network", values.network), terminal) as Client;
    const transaction = await readTransactionFile(path);
    const explanation = await explainTransaction(transaction, { client });
    (values.json ? terminal.warn : terminal.print)(reviewOf(explanation));

    const { committed, result } = explanation;
    if (!committed) {
      checkSubmittable(transaction, explanation);
      if (!values.yes && !(await isConfirmed(terminal, "Submit this?", "nothing was sent. To submit, pass --yes"))) {
        fail("user_refused", "Nothing was sent");
      }
    }
    const found = committed && result ? { ...committed, ...result } : await submitAndWait(client, transaction);
    const { success, hash, version, vmStatus } = found;
    const outcome: Outcome = { earlier: !!committed, success, hash, version, vmStatus };
    terminal.print(values.json ? jsonLine(outcome) : printable(sentenceOf(outcome)));
    return success ? 0 : 1;
  },
};
