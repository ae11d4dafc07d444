import type { Connected } from "../api/connection.js";
import { READ_ALIASES } from "../api/read-options.js";
import { type AddressInput, address } from "../bcs/address.js";
import type { Kind } from "../internal/option-kinds.js";
import { ANY } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import { ASSET_ALIAS } from "../reading/balances/asset-address.js";
import { networkIdOf, toKey } from "../wallet/store/identity.js";

export const KEY_PREFIX = "aptos";

/** What TanStack Query passes to a query's function. */
export interface QueryContext {
  /** Aborts when the query is cancelled. */
  readonly signal: AbortSignal;
  /** The query's own key. */
  readonly queryKey: readonly unknown[];
  /** The `QueryClient`, from which a list takes what it fetched before. */
  readonly client: {
    /** Returns the cached data of a query. */
    getQueryData(queryKey: readonly unknown[]): unknown;
  };
}

/** For `useQuery`, `prefetchQuery` and the like, in TanStack Query for any framework. */
export interface QueryOptions<Data> {
  /** `["aptos", network, kind, parameters]`. It is plain JSON, whatever the parameters were. */
  readonly queryKey: readonly unknown[];
  /**
   * Fetches the data. TanStack Query calls it for you.
   *
   * @example
   * const { queryKey, queryFn } = balanceOptions(aptos, { owner: alice });
   * const balance = await queryFn({ queryKey, signal, client: { getQueryData: () => undefined } });
   */
  readonly queryFn: (context: QueryContext) => Promise<Data>;
  /** Always false, since the client has already retried transient errors. */
  readonly retry: false;
  /**
   * Set for a resource. It keeps the unchanged parts of the last data, as TanStack Query's own does, and leaves tables
   * and maps fit for `getEntry`. TanStack Query calls it for you.
   *
   * @example
   * const { structuralSharing } = resourceOptions(aptos, { owner: alice, type: "0x1::account::Account" });
   * const data = structuralSharing?.({ value: 1n }, { value: 1n }); // the first of the two
   */
  readonly structuralSharing?: (previous: unknown, next: unknown) => unknown;
}

const ALIASES = {
  ...READ_ALIASES,
  owner: "(account|wallet)?address|account",
  asset: ASSET_ALIAS,
  type: "(resource|event|struct)(type|name)?",
  sender: "from|account|owner",
  limit: "count|take|first|max(items|results)",
};

/** The hooks pass their own parameters on, and `query` holds their options for TanStack Query. */
const SHARED_KINDS: Record<string, Kind> = { abi: ANY, query: ANY };

/**
 * `kind` is the name of the function without "Options". `keyed` has every parameter that the query takes but `abi`, and
 * `given` is what the caller passed. Bad parameters, such as a half-typed address, fail the query and not the render.
 */
export function optionsFor<Data>(
  client: Connected,
  kind: string,
  given: object,
  keyed: { owner?: AddressInput | undefined; [parameter: string]: unknown },
  fetchData: (context: QueryContext) => Promise<Data>,
): QueryOptions<Data> {
  const { owner } = keyed;
  const parameters = { ...keyed, owner: unlessItThrows(() => address(owner as AddressInput)) ?? owner };
  const kinds = { ...SHARED_KINDS, ...Object.fromEntries(Object.keys(keyed).map((name) => [name, ANY])) };

  async function queryFn(context: QueryContext): Promise<Data> {
    checkOptions(`${kind}Options`, given, kinds, { aliases: ALIASES });
    return fetchData(context);
  }
  return { queryKey: [KEY_PREFIX, networkIdOf(client), kind, toKey(parameters)], queryFn, retry: false };
}
