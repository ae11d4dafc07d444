// A list that is saved under a new name and run with a new journal looks new to every file. Only the chain knows better.
import { paddedAddress } from "../../bcs/address.js";
import { counted } from "./problems.js";
import type { Standing } from "./standing.js";
import { payloadOf, type Row, type Terms } from "./terms.js";

/** The most that a node gives at once. */
const LATEST_COUNT = 100;

/**
 * Says whether the payer has lately made payments that equal rows which are due. That may be last month's payroll, so
 * it is only a warning, and a node that cannot tell gives none.
 */
export async function recentPaymentsWarning({ due, outcomes }: Standing, terms: Terms): Promise<string | undefined> {
  const { client, payer, asset } = terms;
  if (!due.length) return undefined;
  const { function: called } = payloadOf(due[0] as Row, asset);
  const latest = new Map<string, { payment: string; time: Date }>();
  try {
    for (const json of await client.rest.getAccountTransactions({ address: payer.address, limit: LATEST_COUNT })) {
      const { success, hash, payload, timestamp } = Object(json);
      if (!success || payload.function !== called) continue;
      const [to, amount] = payload.arguments.slice(-2);
      latest.set(hash, { payment: `${paddedAddress(to)} ${amount}`, time: new Date(Number(timestamp) / 1000) });
    }
  } catch {
    return undefined;
  }
  for (const { hash } of outcomes.values()) latest.delete(hash as string);
  const times = new Map(Array.from(latest.values(), ({ payment, time }) => [payment, time]));
  const timeOf = ({ to, amount }: Row) => times.get(`${to} ${amount}`);
  const repeated = due.filter(timeOf);
  const [first] = repeated;
  return (
    first &&
    `This account has already paid the same amount to the same recipient as in ${counted(repeated.length, "row")}: ` +
      `as in line ${first.line} on ${timeOf(first)?.toUTCString()}. If that was this list, stop and use its journal`
  );
}
