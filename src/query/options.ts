import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import { getBalance, view } from "../api/reads.js";
import type { AddressInput } from "../bcs/address.js";
import type { ViewCall } from "../compat/calls.js";
import type { ModuleAbi } from "../move/abi.js";
import type { FunctionCall } from "../move/call.js";
import type { TypeList, ViewResult } from "../move/typed-call.js";
import type { CheckedStruct, MoveValueOf } from "../move/typed-value.js";
import { getResource } from "../reading/state/state.js";
import { readBalance } from "../wallet/store/known-balances.js";
import { keepUnchanged } from "./keep-unchanged.js";
import { optionsFor, type QueryOptions } from "./keys.js";

export type AtVersion = Pick<ReadOptions, "ledgerVersion">;

/** The parameters of `balanceOptions`. */
export interface BalanceParameters extends AtVersion {
  /** The account whose balance is read. */
  owner: AddressInput;
  /** A coin type or a fungible asset's address. Defaults to APT. */
  asset?: AddressInput | undefined;
}

/** The parameters of `resourceOptions`. */
export interface ResourceParameters<Type extends string = string, Abi extends ModuleAbi = ModuleAbi> extends AtVersion {
  /** The account or object that holds the resource. */
  owner: AddressInput;
  /** The resource's struct, as `0xaddress::module::Name`. */
  type: CheckedStruct<Type, Abi, "key">;
  /** The module's ABI. Given `as const`, it types the result. By default it is fetched. */
  abi?: Abi | undefined;
}

/**
 * Returns TanStack Query's options for an account's balance, in the asset's smallest units. It does not throw: a bad
 * parameter becomes the query's error.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const octas = await new QueryClient().fetchQuery(balanceOptions(aptos, { owner: alice }));
 */
export function balanceOptions(client: Connected, parameters: BalanceParameters): QueryOptions<bigint> {
  const { owner, asset, ledgerVersion } = parameters;
  return optionsFor(client, "balance", parameters, { owner, asset, ledgerVersion }, ({ signal }) =>
    // The wallet store checks a transfer against the newest balance that was read.
    ledgerVersion === undefined
      ? readBalance(client.connection, owner, asset, signal)
      : getBalance(client.connection, owner, asset, { ledgerVersion, signal }),
  );
}

/**
 * Returns TanStack Query's options for a view function's results, which are typed as `view` types them. An abort
 * becomes the query's error.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const options = viewOptions(aptos, { abi, function: "0xcafe::counter::get", args: [alice.address] });
 * const [count] = await new QueryClient().fetchQuery(options);
 */
export function viewOptions<
  Abi extends ModuleAbi,
  Id extends string,
  const TypeArgs extends TypeList,
  const Returns extends TypeList,
>(
  client: Connected,
  call: ViewCall<Abi, Id, TypeArgs, Returns>,
  options: AtVersion = {},
): QueryOptions<ViewResult<Abi, Id, TypeArgs, Returns>> {
  const { ledgerVersion } = options;
  const given = call as FunctionCall;
  return optionsFor(
    client,
    "view",
    options,
    { call: { ...given, abi: undefined }, ledgerVersion },
    ({ signal }) => view(client.connection, given, { ledgerVersion, signal }) as never,
  );
}

/**
 * Returns TanStack Query's options for a decoded resource. The data is `null` if there is none. A bad parameter becomes
 * the query's error.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const options = resourceOptions(aptos, { owner: alice, type: "0xcafe::counter::Counter", abi });
 * const counter = await new QueryClient().fetchQuery(options);
 */
export function resourceOptions<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  parameters: ResourceParameters<Type, Abi>,
): QueryOptions<MoveValueOf<Type, Abi> | null> {
  const { owner, type, abi, ledgerVersion } = parameters;
  const options = optionsFor(
    client,
    "resource",
    parameters,
    { owner, type, ledgerVersion },
    async ({ signal }) => (await getResource<Type, Abi>(client, owner, type, { abi, ledgerVersion, signal })) ?? null,
  );
  return { ...options, structuralSharing: keepUnchanged };
}
