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
import { optionsFor, type QueryOptions } from "./keys.js";

export type AtVersion = Pick<ReadOptions, "ledgerVersion">;

/** Whose balance of what. */
export interface BalanceParameters extends AtVersion {
  owner: AddressInput;
  /** A coin type or a fungible asset's address. Default: APT. */
  asset?: AddressInput | undefined;
}

/** Which resource, and where. */
export interface ResourceParameters<Type extends string = string, Abi extends ModuleAbi = ModuleAbi> extends AtVersion {
  owner: AddressInput;
  type: CheckedStruct<Type, Abi, "key">;
  /** Given `as const`, it types the result. */
  abi?: Abi | undefined;
}

/** The query of an account's balance. */
export function balanceOptions(client: Connected, parameters: BalanceParameters): QueryOptions<bigint> {
  const { owner, asset, ledgerVersion } = parameters;
  return optionsFor(client, "balance", { owner, asset, ledgerVersion }, ({ signal }) =>
    getBalance(client.connection, owner, asset, { ledgerVersion, signal }),
  );
}

/** The query of a view function's results, which are typed as `view` types them. */
export function viewOptions<
  Abi extends ModuleAbi,
  Id extends string,
  const TypeArgs extends TypeList,
  const Returns extends TypeList,
>(
  client: Connected,
  call: ViewCall<Abi, Id, TypeArgs, Returns>,
  { ledgerVersion }: AtVersion = {},
): QueryOptions<ViewResult<Abi, Id, TypeArgs, Returns>> {
  const given = call as FunctionCall;
  return optionsFor(
    client,
    "view",
    { call: { ...given, abi: undefined }, ledgerVersion },
    ({ signal }) => view(client.connection, given, { ledgerVersion, signal }) as never,
  );
}

/** The query of a resource. Its data is `null` if there is none. */
export function resourceOptions<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  { owner, type, abi, ledgerVersion }: ResourceParameters<Type, Abi>,
): QueryOptions<MoveValueOf<Type, Abi> | null> {
  return optionsFor(
    client,
    "resource",
    { owner, type, ledgerVersion },
    async ({ signal }) => (await getResource<Type, Abi>(client, owner, type, { abi, ledgerVersion, signal })) ?? null,
  );
}
