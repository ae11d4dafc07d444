import { describe, fail } from "../../errors.js";
import { explainTransaction, formatApt, type JournalEntry, type OpenEntry } from "../../index.js";
import { printable } from "../../reading/explaining/printable.js";
import { jsonLine, parseStrictOptions, required, type Terminal, UsageError } from "../command.js";
import { openJournal } from "../open-journal.js";

const STATES = ["open", "succeeded", "failed", "cancelled"] as const;
const OPTIONS = { journal: { type: "string" }, state: { type: "string" }, json: { type: "boolean" } } as const;
const UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["min", 60],
] as const;

/** Quotes show a stray space, and keep a key from passing for another line. */
export const showKey = (key: string): string => printable(JSON.stringify(key));

function showDuration(seconds: number): string {
  const [unit, length] = UNITS.find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${Math.floor(seconds / length)} ${unit}`;
}

/** The lines that say what an open key has signed. */
export async function describeOpen(entry: OpenEntry): Promise<string[]> {
  const { key, hash, sender, ageSeconds, expiresAt, gasPrice, isCancelling, transaction } = entry;
  const secondsLeft = Number(expiresAt) - Date.now() / 1000;
  const facts = [
    isCancelling && "being cancelled",
    ageSeconds !== undefined && `signed ${showDuration(ageSeconds)} ago`,
    secondsLeft > 0 ? `expires in ${showDuration(secondsLeft)}` : `past its expiry by ${showDuration(-secondsLeft)}`,
    `gas price ${gasPrice}`,
  ];
  // Without a client it decodes only the framework's transfers, which is what most keys are.
  const { call } = await explainTransaction(transaction);
  const args = call?.args?.map(({ value }) => (typeof value === "object" ? jsonLine(value) : `${value}`));
  return [
    `open       ${showKey(key)}  ${facts.filter(Boolean).join(", ")}`,
    `           ${printable(args ? `${entry.call}(${args.join(", ")})` : entry.call)}`,
    `           from ${sender}`,
    `           signed as ${hash}`,
  ];
}

async function linesOf(entry: JournalEntry): Promise<string[]> {
  if (entry.state === "open") return describeOpen(entry);
  const start = `${entry.state.padEnd(9)}  ${showKey(entry.key)}`;
  if (entry.state === "cancelled") return [start];
  const { hash, timestamp, fee } = entry.receipt;
  return [`${start}  ${new Date(Number(timestamp / 1000n)).toISOString()}  ${hash}  fee ${formatApt(fee)} APT`];
}

export async function list(args: string[], terminal: Terminal): Promise<number> {
  const { values, positionals } = parseStrictOptions(args, OPTIONS);
  const [key, ...more] = positionals;
  if (more.length || (key !== undefined && values.state))
    throw new UsageError("journal list takes one key, or --state");
  const state = STATES.find((name) => name === values.state);
  if (values.state && !state) throw new UsageError(`--state takes ${STATES.join(", ")}, got ${describe(values.state)}`);

  const { journal, shown, close } = await openJournal(required("journal list", "journal", values.journal));
  try {
    const entries =
      key === undefined
        ? journal.entries({ state })
        : [(await journal.get(key)) ?? fail("not_found", `The journal ${shown} has no key ${showKey(key)}`)];
    let count = 0;
    for await (const entry of entries) {
      for (const line of values.json ? [jsonLine(entry)] : await linesOf(entry)) terminal.print(line);
      count++;
    }
    const kind = state ? `${state} key` : "key";
    if (key === undefined) terminal.warn(printable(`${count} ${kind}${count === 1 ? "" : "s"} in ${shown}`));
    return 0;
  } finally {
    await close();
  }
}
