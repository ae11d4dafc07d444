// A proof names the balance that it spends, so a store's calls go one at a time, in the order in which they were made.
import type { Connection } from "../api/connection.js";
import { abortable } from "../internal/timers.js";
import type { StoreId } from "./payments.js";

/** For each store that is in use, the end of its last call. Like the send queue, this belongs to one client. */
const lastTurns = new WeakMap<Connection, Map<string, Promise<unknown>>>();

/** An abort ends the wait. `work` still runs, and meets the aborted signal, since only it knows the outcome to report. */
export function inTurn<Result>(
  connection: Connection,
  { owner, asset }: StoreId,
  signal: AbortSignal | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const turns = lastTurns.get(connection) ?? new Map<string, Promise<unknown>>();
  lastTurns.set(connection, turns);
  const name = `${owner} ${asset}`;
  const before = turns.get(name) ?? Promise.resolve();
  const result = abortable(before, signal).then(work, work);
  const ended: Promise<unknown> = Promise.allSettled([before, result]).then(
    () => turns.get(name) === ended && turns.delete(name),
  );
  turns.set(name, ended);
  return result;
}
