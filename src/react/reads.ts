import { skipToken, type UseQueryOptions, type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Connected } from "../api/connection.js";
import type { AddressInput } from "../bcs/address.js";
import type { ViewCall } from "../compat/calls.js";
import type { HistoryEntry } from "../indexer/history.js";
import { ANY } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { ModuleAbi } from "../move/abi.js";
import type { TypeList, ViewResult } from "../move/typed-call.js";
import type { MoveValueOf } from "../move/typed-value.js";
import { KEY_PREFIX, type QueryOptions } from "../query/keys.js";
import {
  type AtVersion,
  type BalanceParameters,
  balanceOptions,
  type ResourceParameters,
  resourceOptions,
  viewOptions,
} from "../query/options.js";
import {
  type EventsParameters,
  eventsOptions,
  type HistoryParameters,
  historyOptions,
  type Recent,
} from "../query/recent.js";
import type { FollowedEvent } from "../reading/following/follow.js";
import type { DecodedEvent } from "../reading/state/state-json.js";
import { useStoreState, useWalletStore } from "./provider.js";

interface QueryParameter<Data, Selected> {
  /** TanStack's options, such as `refetchInterval` and `select`. */
  query?: Omit<UseQueryOptions<Data, Error, Selected>, "queryKey" | "queryFn"> | undefined;
}

type OwnerOptional<Parameters> = Omit<Parameters, "owner"> & {
  /** Left out, it is the connected account. If it is set to `undefined`, the query waits. */
  owner?: AddressInput | undefined;
};

/** The query waits while `optionsOf` returns nothing. */
function useRead<Data, Selected>(
  optionsOf: (client: Connected) => QueryOptions<Data> | undefined,
  { query }: QueryParameter<Data, Selected>,
): UseQueryResult<Selected> {
  const options = optionsOf(useWalletStore().client) ?? { queryKey: [KEY_PREFIX, "waiting"], queryFn: skipToken };
  return useQuery({ ...options, ...query } as UseQueryOptions<Data, Error, Selected>);
}

/** The query checks the other parameters. It cannot see that `owner` was misnamed, since it gets the default. */
const OWNER_RULES = { aliases: { owner: "(account|wallet)?address|account" }, isRow: true };

function useOwner(hookName: string, parameters: { owner?: AddressInput | undefined }): AddressInput | undefined {
  checkOptions(hookName, parameters, { owner: ANY }, OWNER_RULES);
  const connected = useStoreState(({ address }) => address);
  return ("owner" in parameters ? parameters.owner : connected) || undefined;
}

/** A balance, by default the connected account's of APT. */
export function useBalance<Selected = bigint>(
  parameters: OwnerOptional<BalanceParameters> & QueryParameter<bigint, Selected> = {},
): UseQueryResult<Selected> {
  const owner = useOwner("useBalance", parameters);
  return useRead((client) => (owner ? balanceOptions(client, { ...parameters, owner }) : undefined), parameters);
}

/** A view function's results, typed as `view` types them. It waits while `call` is `undefined`. */
export function useView<
  Abi extends ModuleAbi,
  Id extends string,
  const TypeArgs extends TypeList,
  const Returns extends TypeList,
  Selected = ViewResult<Abi, Id, TypeArgs, Returns>,
>(
  call: ViewCall<Abi, Id, TypeArgs, Returns> | undefined,
  options: AtVersion & QueryParameter<NoInfer<ViewResult<Abi, Id, TypeArgs, Returns>>, Selected> = {},
): UseQueryResult<Selected> {
  return useRead(
    (client) => (call ? viewOptions<Abi, Id, TypeArgs, Returns>(client, call, options) : undefined),
    options,
  );
}

/** A resource, by default the connected account's. Its data is `null` if there is none. */
export function useResource<Type extends string, Abi extends ModuleAbi, Selected = MoveValueOf<Type, Abi> | null>(
  parameters: OwnerOptional<ResourceParameters<Type, Abi>> &
    QueryParameter<NoInfer<MoveValueOf<Type, Abi>> | null, Selected>,
): UseQueryResult<Selected> {
  const owner = useOwner("useResource", parameters);
  return useRead(
    (client) => (owner ? resourceOptions<Type, Abi>(client, { ...parameters, owner }) : undefined),
    parameters,
  );
}

/** The newest balance changes, by default the connected account's. With a `refetchInterval` the list is live. */
export function useHistory<Selected = Recent<HistoryEntry>>(
  parameters: OwnerOptional<HistoryParameters> & QueryParameter<Recent<HistoryEntry>, Selected> = {},
): UseQueryResult<Selected> {
  const owner = useOwner("useHistory", parameters);
  return useRead((client) => (owner ? historyOptions(client, { ...parameters, owner }) : undefined), parameters);
}

type Events<Type extends string, Abi extends ModuleAbi> = Recent<DecodedEvent<FollowedEvent, MoveValueOf<Type, Abi>>>;

/** The newest events of a type, decoded. With a `refetchInterval` the list is live. */
export function useEvents<Type extends string, Abi extends ModuleAbi, Selected = Events<Type, Abi>>(
  parameters: EventsParameters<Type, Abi> & QueryParameter<NoInfer<Events<Type, Abi>>, Selected>,
): UseQueryResult<Selected> {
  const isWaiting = "sender" in parameters && !parameters.sender;
  return useRead((client) => (isWaiting ? undefined : eventsOptions<Type, Abi>(client, parameters)), parameters);
}
