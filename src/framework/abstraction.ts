import { formatFunctionInfo, parseFunctionInfo } from "../account/abstraction.js";
import type { Connected } from "../api/connection.js";
import { checkReadOptions, type ReadOptions } from "../api/read-options.js";
import type { Address, AddressInput } from "../bcs/address.js";
import type { FunctionCall } from "../move/call.js";
import { call, layouts, optionOf, read, STRING } from "./calls.js";

const MODULE = "0x1::account_abstraction";

interface FunctionInfo {
  module_address: Address;
  module_name: string;
  function_name: string;
}

function functionCall(entry: string, id: string): FunctionCall {
  const { address, module, name } = parseFunctionInfo(id);
  return call(`${MODULE}::${entry}`, [
    ["address", address],
    [STRING, module],
    [STRING, name],
  ]);
}

/**
 * Creates the payload that lets a Move function sign for the sender. Nothing is sent until you pass it to `send`.
 *
 * Whoever satisfies that function has full control of the account, so add only code that you trust. The account's own
 * key keeps working.
 *
 * @param id - The function, as `address::module::name`.
 * @example
 * declare const authenticator: string;
 * await aptos.send(alice, addAuthenticationFunction(authenticator));
 */
export function addAuthenticationFunction(id: string): FunctionCall {
  return functionCall("add_authentication_function", id);
}

/**
 * Creates the payload that stops one Move function from signing for the sender. Nothing is sent until you pass it to
 * `send`.
 *
 * @param id - The function, as `address::module::name`.
 * @example
 * await aptos.send(alice, removeAuthenticationFunction("0xcafe::session::authenticate"));
 */
export function removeAuthenticationFunction(id: string): FunctionCall {
  return functionCall("remove_authentication_function", id);
}

/**
 * Creates the payload that stops every Move function from signing for the sender. Nothing is sent until you pass it to
 * `send`.
 *
 * Only the account's own key can sign after that, so be sure that you still have it.
 *
 * @example
 * await aptos.send(alice, removeAllAuthenticationFunctions());
 */
export function removeAllAuthenticationFunctions(): FunctionCall {
  return call(`${MODULE}::remove_authenticator`, []);
}

/**
 * Returns the Move functions that can sign for an account, each as `address::module::name`. The list is empty for a
 * derived account.
 *
 * @example
 * const functions = await getAuthenticationFunctions(aptos, alice);
 */
export async function getAuthenticationFunctions(
  client: Connected,
  account: AddressInput,
  options?: ReadOptions,
): Promise<string[]> {
  checkReadOptions("getAuthenticationFunctions", options);
  const abi = layouts("function_info", {
    FunctionInfo: { module_address: "address", module_name: STRING, function_name: STRING },
  });
  const lookUp = { ...call(`${MODULE}::dispatchable_authenticator`, [["address", account]]), abi };
  const returns = [optionOf("vector<0x1::function_info::FunctionInfo>")];
  const [functions] = await read<[FunctionInfo[] | null]>(client, lookUp, returns, options);
  return (functions ?? []).map(({ module_address: address, module_name: module, function_name: name }) =>
    formatFunctionInfo({ address, module, name }),
  );
}
