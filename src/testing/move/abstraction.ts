import { derivedAddress, type FunctionInfo, formatFunctionInfo } from "../../account/abstraction.js";
import type { Address } from "../../bcs/address.js";
import { type Snapshot, TABLE_ITEM } from "../chain/state.js";
import { abort } from "./failure.js";
import type { Call, Modules } from "./modules.js";
import { BYTES, entry, type Native, STRING, view } from "./natives.js";

const MODULE = "0x1::account_abstraction";
const ENABLED = `${TABLE_ITEM}DispatchableAuthenticator`;
const FUNCTION = ["address", STRING, STRING];

export function enabledFunctions(state: Snapshot, account: Address): FunctionInfo[] {
  return state.read(account, ENABLED) ?? [];
}

/** Runs `change` on the sender's functions: those that are not the named one, the named one, and whether it is on. */
function changing(change: (others: FunctionInfo[], named: FunctionInfo, isEnabled: boolean) => FunctionInfo[]): Native {
  return entry(FUNCTION, ({ session, signers }: Call, address: Address, module: string, name: string) => {
    const account = signers[0] as Address;
    const named = { address, module, name };
    const all = enabledFunctions(session, account);
    const others = all.filter((info) => formatFunctionInfo(info) !== formatFunctionInfo(named));
    session.write(account, ENABLED, change(others, named, others.length < all.length));
  });
}

export function abstractionNatives(modules: Modules): Record<string, Native> {
  function listed({ session }: Call, account: Address) {
    const all = enabledFunctions(session, account);
    const infos = all.map(({ address, module, name }) => ({
      module_address: address,
      module_name: module,
      function_name: name,
    }));
    return infos.length ? infos : null;
  }
  return {
    add_authentication_function: changing((others, named, isEnabled) => {
      if (!modules.authenticators.has(formatFunctionInfo(named))) {
        abort(
          "0x1::function_info",
          0x2,
          "EINVALID_FUNCTION",
          "Give it to the test node with defineAuthenticationFunction",
        );
      }
      return isEnabled ? abort(MODULE, 0x80002, "EFUNCTION_INFO_EXISTENCE") : [...others, named];
    }),
    remove_authentication_function: changing((others, _, isEnabled) =>
      isEnabled ? others : abort(MODULE, 0x60002, "EFUNCTION_INFO_EXISTENCE"),
    ),
    remove_authenticator: entry([], ({ session, signers }) => session.write(signers[0] as Address, ENABLED, undefined)),
    dispatchable_authenticator: view(
      ["address"],
      "0x1::option::Option<vector<0x1::function_info::FunctionInfo>>",
      listed,
    ),
    using_dispatchable_authenticator: view(["address"], "bool", (call, account: Address) => !!listed(call, account)),
    derive_account_address_view: view(
      [...FUNCTION, BYTES],
      "address",
      (_, address: Address, module: string, name: string, key: Uint8Array) =>
        derivedAddress({ address, module, name }, key),
    ),
  };
}
