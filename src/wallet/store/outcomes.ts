// Finds out how a stored send has ended, and describes that for a user who was not there.
import type { Connection } from "../../api/connection.js";
import { AptosError } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { withNotes } from "../../internal/error-notes.js";
import { abortable } from "../../internal/timers.js";
import type { WaitOptions } from "../../sending/wait.js";
import { outcomeOf, type TransactionError } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import { signing } from "../load-signing.js";
import type { StoredSend } from "./memory.js";
import type { SettledSend } from "./types.js";

const NO_HASH = "an equal call is open in another tab, or the wallet did not say what became of it";
const CHECK_WALLET =
  "Answer any open prompt of the wallet, and look at the account's activity. Once you know whether it was paid, dismiss the unconfirmed send";

/** What a send's receipt or error says about its transaction. */
export type Ending = Partial<Pick<TransactionError, "outcome" | "receipt" | "hash" | "pending">>;

export function endingOf(result: Promise<Receipt>): Promise<Ending> {
  return result.then((receipt) => ({ receipt }), fieldsOf);
}

/** It may well have been paid, so `describeError` must not take this for a call that sent nothing. */
export function notUnconfirmedError(): AptosError {
  return withNotes(new AptosError("not_found", "This send is not unconfirmed any more"), { reason: "outcome_unknown" });
}

export function noHashError(): TransactionError {
  return outcomeOf("unknown", NO_HASH, { advice: CHECK_WALLET });
}

/** Waits for a stored send's transaction. It signs nothing. */
export async function follow(connection: Connection, record: StoredSend, options: WaitOptions): Promise<Receipt> {
  const { hash, pending } = record;
  const target = pending ?? hash;
  if (!target) throw noHashError();
  try {
    const { wait } = await abortable(signing.load(), options.signal);
    return await wait(connection, target, options).catch((error) => {
      if (error?.outcome || !pending || !hash) throw error;
      // The signed fields are damaged, or a later release has stored them.
      return wait(connection, hash, options);
    });
  } catch (error) {
    // An error with no outcome would let an equal send pay again.
    throw fieldsOf(error).outcome ? error : outcomeOf("unknown", error, { hash, pending });
  }
}

/** Two tabs that follow one payment give it the same id, and so list it once. */
const settledIdOf = ({ id, mark, sentAt }: StoredSend): string => `${id}:${mark ?? sentAt}`;

/** Returns `undefined` for a send that ended before it had a transaction, as when the user declined it. */
export function toSettled(record: StoredSend, { receipt, outcome }: Ending): SettledSend | undefined {
  const { sender, hash } = receipt ?? record;
  const end = receipt?.success ? "succeeded" : outcome;
  return end && { id: settledIdOf(record), sender, hash, sentAt: record.sentAt, outcome: end };
}

/** Whether a send is listed as paid. */
export function isListedAsPaid(record: StoredSend, settled: readonly SettledSend[]): boolean {
  return settled.some(({ id, outcome }) => id === settledIdOf(record) && outcome === "succeeded");
}

/** The id that a settled send had while it was unconfirmed. */
export function callIdOf(settledId: string): string {
  return settledId.replace(/:.*/, "");
}
