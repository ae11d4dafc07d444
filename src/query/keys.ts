import type { Connected } from "../api/connection.js";
import { type AddressInput, address } from "../bcs/address.js";
import { attempt } from "../wallet/browser/replies.js";
import { networkIdOf, toKey } from "../wallet/store/identity.js";

export const KEY_PREFIX = "aptos";

/** What TanStack Query hands to a query's function. */
export interface QueryContext {
  readonly signal: AbortSignal;
  readonly queryKey: readonly unknown[];
  readonly client: { getQueryData(queryKey: readonly unknown[]): unknown };
}

/** For `useQuery`, `prefetchQuery` and the like, in TanStack Query for any framework. */
export interface QueryOptions<Data> {
  /** `["aptos", network, kind, parameters]`. It is plain JSON, whatever the parameters were. */
  readonly queryKey: readonly unknown[];
  readonly queryFn: (context: QueryContext) => Promise<Data>;
  /** The client has already tried again what may pass. */
  readonly retry: false;
}

/** Bad parameters, such as a half-typed address, fail the query and not the render. */
export function optionsFor<Data>(
  client: Connected,
  kind: "balance" | "view" | "resource" | "history" | "events",
  { owner, ...others }: { owner?: AddressInput | undefined; [parameter: string]: unknown },
  queryFn: (context: QueryContext) => Promise<Data>,
): QueryOptions<Data> {
  const parameters = { ...others, owner: attempt(() => address(owner as AddressInput)) ?? owner };
  return { queryKey: [KEY_PREFIX, networkIdOf(client), kind, toKey(parameters)], queryFn, retry: false };
}
