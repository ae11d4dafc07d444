import type { Connected } from "../api/connection.js";
import { type Address, paddedAddress } from "../bcs/address.js";
import { fieldsOf } from "../guards.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import { normalizeType } from "../move/parse-type.js";
import type { Receipt } from "../transactions/receipt.js";
import { networkIdOf } from "../wallet/store/identity.js";
import { KEY_PREFIX, type QueryContext, type QueryOptions } from "./keys.js";

interface QueryFilter {
  /** The start of the keys to match. */
  queryKey: readonly unknown[];
  /** Picks among the queries with such a key. */
  predicate(query: Pick<QueryFilter, "queryKey">): boolean;
}

/** The part of a `QueryClient` that `refreshQueries` uses. */
interface QueryCache {
  /** Cancels the fetches under way. */
  cancelQueries(filter: QueryFilter): Promise<void>;
  /** Marks queries as stale, and fetches those in use again. */
  invalidateQueries(filter: QueryFilter): Promise<void>;
}

/** The accounts and objects that a transaction wrote to, and the owners of those objects. */
export function touchedBy({ sender, feePayer, changes, events }: Receipt): Set<Address | undefined> {
  const written = changes.map(fieldsOf).flatMap(({ address, data }) => [address, fieldsOf(fieldsOf(data).data).owner]);
  // A store that was deleted names its owner only in an event.
  const named = events.map(({ data }) => fieldsOf(data).owner);
  const texts = [sender, feePayer, ...written, ...named].filter((text) => typeof text === "string");
  return new Set(texts.map((text) => unlessItThrows(() => paddedAddress(text))));
}

/**
 * Makes a `QueryClient` fetch again what a committed transaction may have changed: the balances, resources and history
 * of the accounts that it touched, and the events that it emitted. Every view, table item, simulation and indexer
 * query is fetched again, since it can read anything. Receipts, and queries with a `ledgerVersion`, are left alone.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * declare const queryClient: QueryClient;
 * await refreshQueries(queryClient, aptos, await aptos.send(alice, payload));
 */
export async function refreshQueries(cache: QueryCache, client: Connected, receipt: Receipt): Promise<void> {
  const touched = touchedBy(receipt);
  const filter: QueryFilter = {
    queryKey: [KEY_PREFIX, networkIdOf(client)],
    predicate({ queryKey: [, , kind, parameters] }) {
      const { owner, type, ledgerVersion } = fieldsOf(parameters);
      if (ledgerVersion !== undefined || kind === "receipt") return false;
      if (kind !== "events") return !owner || touched.has(owner as Address);
      const [name] = normalizeType(`${type}`).split("<");
      return receipt.events.some((event) => event.type.split("<")[0] === name);
    },
  };
  // A first fetch that is under way would not be started again, and may have read the older state.
  await cache.cancelQueries(filter);
  await cache.invalidateQueries(filter);
}

/** Makes a query for a receipt refresh the others once its transaction has committed, with success or not. */
export function refreshingAfter(
  cache: QueryCache,
  client: Connected,
  options: QueryOptions<Receipt>,
): QueryOptions<Receipt> {
  const refresh = (receipt: Receipt | undefined) => receipt && refreshQueries(cache, client, receipt);
  function queryFn(context: QueryContext): Promise<Receipt> {
    const result = options.queryFn(context);
    result.then(refresh, (error) => refresh(error?.receipt));
    return result;
  }
  return { ...options, queryFn };
}
