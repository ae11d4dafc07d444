// What every hook that reads has in common.
import { skipToken, type UseQueryOptions, type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Connected } from "../api/connection.js";
import type { AddressInput } from "../bcs/address.js";
import { ANY } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { KEY_PREFIX, type QueryOptions } from "../query/keys.js";
import { useStoreState, useWalletStore } from "./provider.js";

export interface QueryParameter<Data, Selected> {
  /** TanStack's options, such as `refetchInterval` and `select`. */
  query?: Omit<UseQueryOptions<Data, Error, Selected>, "queryKey" | "queryFn"> | undefined;
}

export type OwnerOptional<Parameters> = Omit<Parameters, "owner"> & {
  /** Left out, it is the connected account. If it is set to `undefined`, the query waits. */
  owner?: AddressInput | undefined;
};

/** The query waits while `optionsOf` returns nothing. `defaults` replace the app's, and `query` replaces those. */
export function useRead<Data, Selected>(
  optionsOf: (client: Connected) => QueryOptions<Data> | undefined,
  { query }: QueryParameter<Data, Selected>,
  defaults?: object,
): UseQueryResult<Selected> {
  const options = optionsOf(useWalletStore().client) ?? { queryKey: [KEY_PREFIX, "waiting"], queryFn: skipToken };
  return useQuery({ ...defaults, ...options, ...query } as UseQueryOptions<Data, Error, Selected>);
}

/** The query checks the other parameters. It cannot see that `owner` was misnamed, since it gets the default. */
const OWNER_RULES = { aliases: { owner: "(account|wallet)?address|account" }, isRow: true };

export function useOwner(hookName: string, parameters: { owner?: AddressInput | undefined }): AddressInput | undefined {
  checkOptions(hookName, parameters, { owner: ANY }, OWNER_RULES);
  const connected = useStoreState(({ address }) => address);
  return ("owner" in parameters ? parameters.owner : connected) || undefined;
}
