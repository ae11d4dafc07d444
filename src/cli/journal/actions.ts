// The commands that act on one key.
import { describe, fail } from "../../errors.js";
import {
  type Client,
  cancelPayment,
  type JournalEntry,
  type Settlement,
  settlePayment,
  speedUpPayment,
  TransactionError,
  type WaitOptions,
} from "../../index.js";
import { printable } from "../../reading/explaining/printable.js";
import {
  clientOf,
  FLAG,
  isConfirmed,
  jsonLine,
  parseStrictOptions,
  required,
  TEXT,
  type Terminal,
  UsageError,
} from "../command.js";
import { openJournal } from "../open-journal.js";
import { keyPlaceOf, openSigner, SIGNER_OPTIONS } from "../open-signer.js";
import { describeOpen, showKey } from "./list.js";

const COMMON = { journal: TEXT, network: TEXT, timeout: TEXT, json: FLAG } as const;
const SIGNING = { ...COMMON, ...SIGNER_OPTIONS, yes: FLAG } as const;

interface Parsed {
  values: { journal?: string; network?: string; timeout?: string; json?: boolean; yes?: boolean };
  positionals: string[];
}

interface Session {
  client: Client;
  key: string;
  entry: JournalEntry | undefined;
  /** The journal's name in a message. */
  shown: string;
  waiting: WaitOptions;
  /** Shows the key, and throws unless the user agrees. A key that has ended cannot change, so it needs no question. */
  confirm(question: string): Promise<void>;
}

function wholeNumber(name: string, text: string | undefined): string | undefined {
  if (text === undefined || /^\d{1,15}$/.test(text)) return text;
  throw new UsageError(`--${name} takes a whole number, got ${describe(text)}`);
}

function inWords({ state, receipt }: Settlement): string {
  const beforeRefund = "The next send with this key will pay. To refund it, cancel it first, with --unused.";
  switch (state) {
    case "succeeded":
      return `has paid, in ${receipt.hash} at the gas price ${receipt.gasPrice}. Do not refund it.`;
    case "failed":
      return `failed in ${receipt.hash}, and cost only gas: ${receipt.vmStatus}. The key is used up, and will never pay.`;
    case "cancelled":
      return "is cancelled. It has not paid, and never will.";
    case "expired":
      return `has not paid, and its transaction never can. ${beforeRefund}`;
    case "free":
      return `is not in the journal. Check its spelling and --journal. ${beforeRefund}`;
  }
}

/** Runs an action on the key of the command line, and prints how it ended. An open key has the state `open`. */
async function act(
  name: string,
  { values, positionals }: Parsed,
  terminal: Terminal,
  action: (session: Session) => Promise<Settlement>,
): Promise<Settlement["state"] | "open"> {
  const command = `journal ${name}`;
  const [key, ...more] = positionals;
  if (!key || more.length) throw new UsageError(`${command} takes one idempotency key`);
  const network = required(command, "network", values.network);
  const seconds = wholeNumber("timeout", values.timeout);
  const waiting = { timeoutMs: seconds === undefined ? undefined : Number(seconds) * 1000 };
  const { journal, shown, close } = await openJournal(required(command, "journal", values.journal));
  const report = (data: object, words: string) =>
    terminal.print(values.json ? jsonLine({ key, ...data }) : `${showKey(key)} ${printable(words)}`);
  try {
    const entry = await journal.get(key);
    async function confirm(question: string): Promise<void> {
      if (entry && entry.state !== "open") return;
      for (const line of entry ? await describeOpen(entry) : []) terminal.warn(line);
      const agrees = values.yes || (await isConfirmed(terminal, question, "nothing was done. To go on, pass --yes"));
      if (!agrees) fail("user_refused", "Nothing was done");
      if (entry)
        terminal.warn("Waiting until the transaction commits or expires. It is safe to stop and run this again.");
    }
    const client = clientOf(network, terminal, { journal }) as Client;
    const result = await action({ client, key, entry, shown, waiting, confirm });
    report(result, inWords(result));
    return result.state;
  } catch (error) {
    if (!(error instanceof TransactionError) || error.outcome !== "unknown") throw error;
    // The rest of the message is advice for programmers.
    const reason = error.vmStatus;
    report({ state: "open", reason }, `is still open: ${reason}. It may pay, so do not refund it. Run this again.`);
    return "open";
  } finally {
    await close();
  }
}

export async function settle(args: string[], terminal: Terminal): Promise<number> {
  const state = await act("settle", parseStrictOptions(args, COMMON), terminal, ({ client, key, waiting }) =>
    settlePayment(client, key, waiting),
  );
  return state === "open" || state === "free" ? 1 : 0;
}

export async function speedUp(args: string[], terminal: Terminal): Promise<number> {
  const parsed = parseStrictOptions(args, { ...SIGNING, "gas-price": TEXT });
  const gasPrice = wholeNumber("gas-price", parsed.values["gas-price"]);
  keyPlaceOf(parsed.values);
  const state = await act("speed-up", parsed, terminal, async ({ client, key, entry, waiting, confirm }) => {
    if (!entry) return { state: "free" };
    const signer = await openSigner(parsed.values, terminal);
    await confirm(
      `Speed up ${showKey(key)} at ${gasPrice ? `the gas price ${gasPrice}` : "twice its gas price or more"}?`,
    );
    return speedUpPayment(client, signer, key, { ...waiting, gasPrice });
  });
  return state === "succeeded" ? 0 : 1;
}

export async function cancel(args: string[], terminal: Terminal): Promise<number> {
  const parsed = parseStrictOptions(args, { ...SIGNING, unused: FLAG });
  keyPlaceOf(parsed.values);
  const state = await act("cancel", parsed, terminal, async ({ client, key, entry, shown, waiting, confirm }) => {
    // After a typing error, "cancelled" would be true of the wrong key, and the right one could still pay.
    if (!entry && !parsed.values.unused) {
      const advice =
        "Check its spelling and --journal. If it was never sent, was rejected or has expired, pass --unused";
      fail("not_found", `The journal ${shown} has no key ${showKey(key)}, so nothing was cancelled. ${advice}`);
    }
    const signer = await openSigner(parsed.values, terminal);
    await confirm(`Cancel ${showKey(key)} for good?`);
    return cancelPayment(client, signer, key, waiting);
  });
  return state === "cancelled" ? 0 : 1;
}
