import type { UseQueryResult } from "@tanstack/react-query";
import type { ViewCall } from "../compat/calls.js";
import type { HistoryEntry } from "../indexer/history.js";
import type { ModuleAbi } from "../move/abi.js";
import type { TypeList, ViewResult } from "../move/typed-call.js";
import type { MoveValueOf } from "../move/typed-value.js";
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
import { type OwnerOptional, type QueryParameter, useOwner, useRead } from "./use-read.js";

/**
 * Reads a balance in the asset's smallest unit: by default the connected account's APT, in octas. The query waits while
 * no account is connected. A failure becomes its `error`.
 *
 * @example
 * function Balance() {
 *   const { data } = useBalance();
 *   return <p>{data === undefined ? "…" : `${formatApt(data)} APT`}</p>;
 * }
 */
export function useBalance<Selected = bigint>(
  parameters: OwnerOptional<BalanceParameters> & QueryParameter<bigint, Selected> = {},
): UseQueryResult<Selected> {
  const owner = useOwner("useBalance", parameters);
  return useRead((client) => (owner ? balanceOptions(client, { ...parameters, owner }) : undefined), parameters);
}

/**
 * Calls a view function. Its data is the list of results, typed as `view` types them. The query waits while `call` is
 * `undefined`. An abort becomes its `error`.
 *
 * @example
 * function Count() {
 *   const { address } = useConnection();
 *   const { data } = useView(address && { abi, function: "0xcafe::counter::get", args: [address] });
 *   return <p>{data?.[0].toString()}</p>;
 * }
 */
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

/**
 * Reads a decoded resource, by default the connected account's. Its data is `null` if there is none. A failure becomes
 * the query's `error`.
 *
 * @example
 * function Counter() {
 *   const { data } = useResource({ type: "0xcafe::counter::Counter", abi });
 *   return <p>{data?.value.toString()}</p>;
 * }
 */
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

/**
 * Lists the newest balance changes, by default the connected account's last 25. They come from the indexer, or without
 * one from the node's last `lookBack` versions. Set `query.refetchInterval` to keep the list live.
 *
 * @example
 * function History() {
 *   const { data } = useHistory({ limit: 10, query: { refetchInterval: 5000 } });
 *   return data?.items.map(({ amount }, index) => <p key={index}>{`${amount}`}</p>);
 * }
 */
export function useHistory<Selected = Recent<HistoryEntry>>(
  parameters: OwnerOptional<HistoryParameters> & QueryParameter<Recent<HistoryEntry>, Selected> = {},
): UseQueryResult<Selected> {
  const owner = useOwner("useHistory", parameters);
  return useRead((client) => (owner ? historyOptions(client, { ...parameters, owner }) : undefined), parameters);
}

type Events<Type extends string, Abi extends ModuleAbi> = Recent<DecodedEvent<FollowedEvent, MoveValueOf<Type, Abi>>>;

/**
 * Lists the newest events of a type, decoded. It searches the node's last `lookBack` versions, which on a busy network
 * are only moments. Set `query.refetchInterval` to keep the list live. It waits while `sender` is set to `undefined`.
 *
 * @example
 * function Additions() {
 *   const { data } = useEvents({ type: "0xcafe::counter::Added", abi, query: { refetchInterval: 2000 } });
 *   return <p>{data?.items.length} recent additions</p>;
 * }
 */
export function useEvents<Type extends string, Abi extends ModuleAbi, Selected = Events<Type, Abi>>(
  parameters: EventsParameters<Type, Abi> & QueryParameter<NoInfer<Events<Type, Abi>>, Selected>,
): UseQueryResult<Selected> {
  const isWaiting = "sender" in parameters && !parameters.sender;
  return useRead((client) => (isWaiting ? undefined : eventsOptions<Type, Abi>(client, parameters)), parameters);
}
