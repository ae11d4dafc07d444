import { type Address, type AddressInput, address, paddedAddress } from "../bcs/address.js";
import { fail, type MoveAbort } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { ANY } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { ModuleAbi, StructAbi } from "./abi.js";
import { listIn, moduleIdOf, textIn } from "./abi-cache.js";
import { eventsOf, hasAbilities } from "./abi-events.js";
import { BARE_ASSERT } from "./abort.js";
import { checkCount } from "./call.js";
import { deployedAbi } from "./deployed-abi.js";
import type { TypeList } from "./typed-call.js";
import type { AbortReason, DeployedAbi, EventsOf, Members, Methods, ResourcesOf } from "./typed-contract.js";

/** Which deployment of a module to use. */
export interface ContractOptions {
  /**
   * Where the module's package is published. It may be short. Left out, it is the ABI's own address. `undefined`, as
   * from a variable that was not set, is an error.
   */
  address?: AddressInput;
}

/** One deployment of a module, from `getContract`. It holds no client, and none of its members makes a request. */
export interface Contract<Abi extends ModuleAbi = ModuleAbi> {
  /** Where the module is published. */
  readonly address: Address;
  /** The ABI, with `address` wherever it had its own. To use it with a name in another deployment is an error. */
  readonly abi: DeployedAbi<Abi>;
  /**
   * A method for each entry function, which returns its payload. Pass no argument for a leading `signer`. A generic
   * function takes an array of its type arguments first.
   */
  readonly entry: Methods<Abi, "entry">;
  /** A method for each view function, which returns a call for `view`, `viewOptions` or `useView`. */
  readonly view: Methods<Abi, "view">;
  /** Each resource, for `getResource` and `useResource`. A generic one is a function of its type arguments. */
  readonly resources: Members<Abi, ResourcesOf<Abi>>;
  /** Each event, for `decodeEvents`, `followEvents` and `useEvents`. A generic one is a function, as a resource is. */
  readonly events: Members<Abi, EventsOf<Abi>>;
  /**
   * Returns the name of the error constant that this deployment of the module aborted with. It returns `undefined` for
   * anything else: another module's abort, another kind of error, or a name that the ABI's `errors` do not list.
   *
   * @param failure - What `send` or `view` threw, or a receipt.
   * @example
   * const counter = getContract(abi);
   * await aptos.send(alice, counter.entry.add(500n)).catch((error) => {
   *   if (counter.abortReason(error) !== "ESTEP_TOO_LARGE") throw error;
   *   console.log("Choose a smaller step");
   * });
   */
  abortReason(failure: unknown): AbortReason<Abi> | undefined;
}

const ALIASES = { address: "(contract|module|package|account|deployment)(address|id)?|at|addr|publisher" };

function addressIn(options: ContractOptions | undefined): Address | undefined {
  checkOptions("getContract", options, { address: ANY }, { aliases: ALIASES });
  if (!options || !("address" in options)) return undefined;
  // A missing setting must not send calls to whichever deployment the ABI came from.
  if (!options.address) fail("invalid_argument", "getContract: address is empty. Omit it to use the ABI's own address");
  return address(options.address, { pad: true });
}

function methodsOf(abi: ModuleAbi, flag: "is_entry" | "is_view"): object {
  const methods = abi.exposed_functions
    .filter((called) => called?.[flag])
    .map((called) => {
      const name = textIn(called, "name");
      const id = `${moduleIdOf(abi)}::${name}`;
      const generic = (typeArgs: TypeList, ...args: unknown[]) => ({ abi, function: id, typeArgs, args });
      const plain = (...args: unknown[]) => generic([], ...args);
      return [name, listIn(called, "generic_type_params").length ? generic : plain];
    });
  return Object.fromEntries(methods);
}

function membersOf(abi: ModuleAbi, structs: StructAbi[]): object {
  const members = structs.map(({ name, generic_type_params: declared }) => {
    const type = `${moduleIdOf(abi)}::${name}`;
    if (!declared?.length) return [name, { type, abi }];
    function generic(typeArgs: TypeList) {
      checkCount(type, "type arguments", declared?.length ?? 0, typeArgs);
      return { type: `${type}<${typeArgs.join(", ")}>`, abi };
    }
    return [name, generic];
  });
  return Object.fromEntries(members);
}

function reasonIn(abi: ModuleAbi, failure: unknown): string | undefined {
  const { module, reason, code, reasonCode }: Partial<MoveAbort> = fieldsOf(fieldsOf(failure).abort);
  // Older nodes name a bare `assert!` after whichever constant is 0.
  if (module !== moduleIdOf(abi) || code === BARE_ASSERT) return undefined;
  if (!abi.errors) return reason;
  const errors = listIn(abi, "errors");
  if (reason) return errors.find(({ name }) => name === reason)?.name;
  // The failure of a multisig account's call comes with a code and no name.
  const withValue = (value: bigint | undefined) => errors.find((error) => error.code === `${value}`);
  return (withValue(code) ?? withValue(reasonCode))?.name;
}

/**
 * Returns a module's functions, resources and events as typed members. Its methods send nothing: they return payloads
 * and view calls, whose arguments are checked when you use them. Create it once, outside any component or loop.
 *
 * With `address`, every type that the ABI has at its own address is taken to be at that one, those of the package's
 * other modules included.
 *
 * @param abi - The module's ABI, given `as const`, as `aptos-sdk typegen` writes it.
 * @throws `AptosError` with the code `invalid_abi` for a malformed ABI, `invalid_address` for a malformed address, or
 *   `invalid_argument` if `address` is empty or would move a module of the framework.
 * @example
 * const counter = getContract(abi, { address: "0xcafe" });
 * await aptos.send(alice, counter.entry.add(5n));
 * const [count] = await aptos.view(counter.view.get(alice)); // a bigint
 */
export function getContract<const Abi extends ModuleAbi>(abi: Abi, options?: ContractOptions): Contract<Abi> {
  // This throws for what is no ABI.
  moduleIdOf(abi);
  const at = addressIn(options) ?? paddedAddress(abi.address);
  const deployed = deployedAbi(abi, at);
  const resources = deployed.structs.filter((struct) => hasAbilities(struct, "key"));
  return {
    address: at,
    abi: deployed,
    entry: methodsOf(deployed, "is_entry"),
    view: methodsOf(deployed, "is_view"),
    resources: membersOf(deployed, resources),
    events: membersOf(deployed, eventsOf(deployed)),
    abortReason: (failure) => reasonIn(deployed, failure),
  } as Contract<Abi>;
}
