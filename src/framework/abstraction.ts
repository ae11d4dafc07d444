import { formatFunctionInfo, parseFunctionInfo } from "../account/abstraction.js";
import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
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

/** The payload that lets a Move function sign for the sender, with full power. The account's own key keeps working. */
export function addAuthenticationFunction(id: string): FunctionCall {
  return functionCall("add_authentication_function", id);
}

/** The payload that takes that power from one function. */
export function removeAuthenticationFunction(id: string): FunctionCall {
  return functionCall("remove_authentication_function", id);
}

/** The payload that takes it from all of them, which leaves the account's own key alone. */
export function removeAllAuthenticationFunctions(): FunctionCall {
  return call(`${MODULE}::remove_authenticator`, []);
}

/** The functions that can sign for an account, each as `address::module::name`. A derived account lists none. */
export async function getAuthenticationFunctions(
  client: Connected,
  account: AddressInput,
  options?: ReadOptions,
): Promise<string[]> {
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
