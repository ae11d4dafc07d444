import { checkClientOptions } from "./api/client-options.js";
import { type Connected, type Connection, type ConnectionOptions, connect, optionsOf } from "./api/connection.js";
import type { NetworkName } from "./api/networks.js";
import type { ReadOptions } from "./api/read-options.js";
import { getBalance, view } from "./api/reads.js";
import type { Rest } from "./api/rest-types.js";
import type { AddressInput } from "./bcs/address.js";
import type { ViewCall } from "./compat/calls.js";
import type { ModuleAbi } from "./move/abi.js";
import type { TypeList, ViewResult } from "./move/typed-call.js";

/** How a client reaches its network. One of `network` and `url` is needed. */
export type ReadClientOptions = ConnectionOptions;

/** A client that only reads, from `createReadClient`. Every function that only reads takes it, or a whole `Client`. */
export interface ReadClient extends Connected {
  /** Every operation of the node's REST API but the two that submit. Each returns the node's own JSON. */
  readonly rest: Omit<Rest, "submitTransaction" | "submitBatchTransactions">;
  /**
   * Calls a view function, and returns its results as an array of plain values. It costs nothing. Integers of 64 bits
   * or more are `bigint`s. An `abi` given `as const`, or `returns`, types the results. Without `abi` or `params`, the
   * module's ABI is fetched once.
   *
   * @throws `ApiError` if the node cannot run the function. If Move code aborted, its `abort` says where and why.
   * @throws `AptosError` with a code such as `invalid_argument` if the arguments do not fit the function.
   * @example
   * const [supply] = await aptos.view({ function: "0x1::coin::supply", typeArgs: [APT_COIN] });
   * @example
   * const [count] = await aptos.view({ abi, function: "0xcafe::counter::get", args: [alice] }); // a bigint
   */
  view<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList, const Returns extends TypeList>(
    call: ViewCall<Abi, Id, TypeArgs, Returns>,
    options?: ReadOptions,
    // Without NoInfer, a caller that destructures the result would lose its types.
  ): Promise<NoInfer<ViewResult<Abi, Id, TypeArgs, Returns>>>;
  /**
   * Returns an account's balance in the asset's smallest unit: octas for APT. It is `0n` for an address that has never
   * held the asset.
   *
   * @param asset - A coin type or a fungible asset's address. Defaults to APT.
   * @throws `AptosError` with the code `invalid_address` if `owner` is not an Aptos address.
   * @example
   * console.log(formatApt(await aptos.getBalance(alice)), "APT");
   * const earlier = await aptos.getBalance(alice, asset, { ledgerVersion: receipt.version });
   */
  getBalance(owner: AddressInput, asset?: AddressInput, options?: ReadOptions): Promise<bigint>;
}

export function readsOf(connection: Connection): ReadClient {
  const reads = { view: view.bind(null, connection), getBalance: getBalance.bind(null, connection) };
  return { ...reads, rest: connection.rest, connection } as ReadClient;
}

/**
 * Creates a client that only reads. It brings no code for signing or sending into a bundle, and makes no request until
 * you use it.
 *
 * @param target - `"mainnet"`, `"testnet"`, `"devnet"` or `"local"`, a node's URL, or options.
 * @throws `AptosError` with the code `invalid_argument` for an unknown network, a malformed URL or a misspelt option.
 * @example
 * const reader = createReadClient("mainnet");
 * const octas = await reader.getBalance(bob.address);
 */
export function createReadClient(target: NetworkName | (string & {}) | ReadClientOptions): ReadClient {
  const options = optionsOf(target);
  checkClientOptions("createReadClient", options);
  return readsOf(connect(options));
}
