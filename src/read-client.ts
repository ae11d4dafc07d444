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

/** A client that only reads. Every function that only reads takes it, and a whole `Client` is one too. */
export interface ReadClient extends Connected {
  /** Every operation of the node's REST API but the two that submit, giving the node's own JSON. */
  readonly rest: Omit<Rest, "submitTransaction" | "submitBatchTransactions">;
  /** Calls a view function and gives its decoded results, typed by an `abi` given `as const` or by `returns`. */
  view<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList, const Returns extends TypeList>(
    call: ViewCall<Abi, Id, TypeArgs, Returns>,
    options?: ReadOptions,
    // Without NoInfer, a caller that destructures the result would lose its types.
  ): Promise<NoInfer<ViewResult<Abi, Id, TypeArgs, Returns>>>;
  /** The balance of APT, or of `asset`: a coin type or a fungible asset's address. */
  getBalance(owner: AddressInput, asset?: AddressInput, options?: ReadOptions): Promise<bigint>;
}

export function readsOf(connection: Connection): ReadClient {
  const reads = { view: view.bind(null, connection), getBalance: getBalance.bind(null, connection) };
  return { ...reads, rest: connection.rest, connection } as ReadClient;
}

/** Makes a client that only reads, and brings no signing, queue or hash function into a bundle. It makes no request. */
export function createReadClient(target: NetworkName | (string & {}) | ReadClientOptions): ReadClient {
  const options = optionsOf(target);
  checkClientOptions("createReadClient", options);
  return readsOf(connect(options));
}
