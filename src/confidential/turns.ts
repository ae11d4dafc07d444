// A proof names the balance that it spends, so a store's calls go one at a time, in the order in which they were made.
import type { Connection } from "../api/connection.js";
import type { Client } from "../client.js";
import { abortable } from "../internal/timers.js";
import { hasOutcome, type PendingRecord } from "../transactions/outcome.js";
import type { StoreId } from "./payments.js";

/** For each store that is in use, the end of its last call. Like the send queue, this belongs to one client. */
const lastTurns = new WeakMap<Connection, Map<string, Promise<unknown>>>();
/** For each store, the transactions whose calls ended as `unknown`. Each may still change the store. */
const leftOpen = new WeakMap<Connection, Map<string, PendingRecord[]>>();

const nameOf = ({ owner, asset }: StoreId): string => `${owner} ${asset}`;

/** An abort ends the wait. `work` still runs, and meets the aborted signal, since only it knows the outcome to report. */
export function inTurn<Result>(
  connection: Connection,
  store: StoreId,
  signal: AbortSignal | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const turns = lastTurns.get(connection) ?? new Map<string, Promise<unknown>>();
  lastTurns.set(connection, turns);
  const name = nameOf(store);
  const before = turns.get(name) ?? Promise.resolve();
  const result = abortable(before, signal).then(work, work);
  const ended: Promise<unknown> = Promise.allSettled([before, result]).then(
    () => turns.get(name) === ended && turns.delete(name),
  );
  turns.set(name, ended);
  return result;
}

/** Takes the error of a `send`, and remembers its transaction if that may still commit. */
export function noteIfOpen({ connection }: Client, store: StoreId, error: unknown): void {
  if (!hasOutcome(error, "unknown") || !error.pending) return;
  const stores = leftOpen.get(connection) ?? new Map<string, PendingRecord[]>();
  leftOpen.set(connection, stores);
  // With the key, `wait` would free a dead record that the next call may be about to replace.
  const { idempotencyKey: _, ...pending } = error.pending;
  stores.set(nameOf(store), [...(stores.get(nameOf(store)) ?? []), pending]);
}

/**
 * Waits for the transactions that earlier calls left open. A proof that is made before one commits passes its
 * simulation, and then fails on the chain. Each is waited for once, so one whose fate stays unknown blocks nothing.
 */
export async function waitForLeftOpen(client: Client, store: StoreId, signal: AbortSignal | undefined): Promise<void> {
  const stores = leftOpen.get(client.connection);
  const open = stores?.get(nameOf(store));
  if (!open || signal?.aborted) return;
  await Promise.allSettled(open.map((pending) => client.wait(pending, { signal })));
  if (!signal?.aborted && stores?.get(nameOf(store)) === open) stores.delete(nameOf(store));
}
