import type { Connected } from "../api/connection.js";
import { type Address, paddedAddress } from "../bcs/address.js";
import { normalizeType } from "../move/parse-type.js";
import type { Receipt } from "../transactions/receipt.js";
import { attempt } from "../wallet/browser/replies.js";
import { networkIdOf } from "../wallet/store/identity.js";
import { KEY_PREFIX } from "./keys.js";

interface QueryFilter {
  queryKey: readonly unknown[];
  predicate(query: { queryKey: readonly unknown[] }): boolean;
}

/** What is used of a `QueryClient`. */
interface QueryCache {
  cancelQueries(filter: QueryFilter): Promise<void>;
  invalidateQueries(filter: QueryFilter): Promise<void>;
}

/** The accounts and objects that a transaction wrote to, and the owners of those objects. */
export function touchedBy({ sender, feePayer, changes, events }: Receipt): Set<Address | undefined> {
  const written = changes.flatMap((change) => [Object(change).address, Object(change).data?.data?.owner]);
  // A store that was deleted names its owner only in an event.
  const named = events.map(({ data }) => Object(data).owner);
  return new Set([sender, feePayer, ...written, ...named].map((text) => text && attempt(() => paddedAddress(text))));
}

/**
 * Has a `QueryClient` fetch again what a committed transaction may have changed: the balances, resources and history
 * of those it touched, the events that it emitted, and every view, since nothing tells what a view reads.
 */
export async function refreshQueries(cache: QueryCache, client: Connected, receipt: Receipt): Promise<void> {
  const touched = touchedBy(receipt);
  const filter: QueryFilter = {
    queryKey: [KEY_PREFIX, networkIdOf(client)],
    predicate({ queryKey: [, , kind, parameters] }) {
      const { owner, type, ledgerVersion } = Object(parameters);
      if (ledgerVersion !== undefined) return false;
      if (kind !== "events") return !owner || touched.has(owner);
      const [name] = normalizeType(`${type}`).split("<");
      return receipt.events.some((event) => event.type.split("<")[0] === name);
    },
  };
  // A first fetch that is under way would not be started again, and may have read the older state.
  await cache.cancelQueries(filter);
  await cache.invalidateQueries(filter);
}
