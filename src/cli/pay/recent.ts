// A list that is saved under a new name and run with a new journal looks new to every file. Only the chain knows better.

import { fieldsOf } from "../../guards.js";
import { address, iterateAccountTransactions } from "../../index.js";
import { listField, textField } from "../../internal/shape.js";
import { counted } from "./problems.js";
import type { Reconciliation } from "./reconcile.js";
import { payloadOf, type Row, type Terms } from "./terms.js";

/** How many of the payer's newest transactions are looked at. */
const LATEST_COUNT = 100;

/**
 * Returns a warning if the payer has lately made payments that equal rows which are due. That may be last month's
 * payroll, so it is not an error.
 */
export async function recentPaymentsWarning(
  { due, outcomes, equalHashes }: Reconciliation,
  terms: Terms,
): Promise<string | undefined> {
  const { client, payer, asset } = terms;
  if (!due.length) return undefined;
  const { function: called } = payloadOf(due[0] as Row, asset);
  const latest = new Map<string, { payment: string; time: Date }>();
  try {
    for await (const json of iterateAccountTransactions(client, payer, { reverse: true, limit: LATEST_COUNT })) {
      if (!json.success || fieldsOf(json.payload).function !== called) continue;
      const [to, amount] = listField(fieldsOf(json.payload).arguments, "arguments").slice(-2);
      const payment = `${address(textField(to, "recipient"), { pad: true })} ${amount}`;
      latest.set(json.hash, { payment, time: new Date(Number(json.timestamp) / 1000) });
    }
  } catch {
    // The node may keep no index by account, or have pruned older transactions. Those that it did send still count.
  }
  for (const { hash } of outcomes.values()) latest.delete(hash as string);
  // The journal has these, so it is not a wrong one, and `findRepeats` has judged them.
  for (const hash of equalHashes) latest.delete(hash);
  // From oldest to newest, so that a payment which was made several times keeps its latest time.
  const times = new Map([...latest.values()].reverse().map(({ payment, time }) => [payment, time]));
  const timeOf = ({ to, amount }: Row) => times.get(`${to} ${amount}`);
  const repeated = due.filter(timeOf);
  const [first] = repeated;
  return (
    first &&
    `This account has already paid the same amount to the same recipient as in ${counted(repeated.length, "row")}: ` +
      `as in line ${first.line} on ${timeOf(first)?.toUTCString()}. If that was this list, stop and use its journal`
  );
}
