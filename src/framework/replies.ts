import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/reads.js";
import type { AddressInput } from "../bcs/address.js";
import { AptosError, fail } from "../errors.js";
import { undefinedIfAbsent } from "../reading/absent.js";
import type { Receipt } from "../transactions/receipt.js";
import { checkList } from "./calls.js";

/** Runs `work` on the node's JSON, so that a reply of another shape is an `invalid_reply`. */
export function fromReply<T>(subject: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const reason = error instanceof AptosError ? `: ${error.message}` : "";
    fail("invalid_reply", `The node's reply does not have the shape of ${subject}${reason}`, error);
  }
}

/** All resources of an object in one request, and so from one moment, as the node's JSON by type. */
export async function resourcesByType<Resources>(
  { connection }: Connected,
  object: AddressInput,
  { signal, ledgerVersion }: ReadOptions = {},
): Promise<Partial<Resources>> {
  const resources = await connection.rest
    .getAccountResources({ address: object, ledger_version: ledgerVersion, signal })
    .catch((error) => undefinedIfAbsent(error) ?? []);
  return fromReply("a list of resources", () =>
    Object.fromEntries(resources.map(({ type, data }) => [type, data])),
  ) as Partial<Resources>;
}

/** The data of a receipt's events of one type. Older transactions have `Event` after the name, and some have both. */
export function eventsNamed(receipt: Pick<Receipt, "events">, type: string): Record<string, unknown>[] {
  const events = checkList("a receipt's events", receipt?.events);
  const named = (name: string) => events.filter((event) => event.type === name).map(({ data }) => Object(data));
  const current = named(type);
  return current.length ? current : named(`${type}Event`);
}
