import { type Address, paddedAddress } from "../bcs/address.js";
import { fail } from "../errors.js";
import type { FieldAbi, ModuleAbi } from "./abi.js";
import { listIn, moduleIdOf, textIn } from "./abi-cache.js";
import { normalizeType } from "./parse-type.js";

/** A type at one of these may be the framework's, which stays where it is. */
const FRAMEWORK_ADDRESSES = ["0x1", "0x3", "0x4"];

/** Returns the ABI that a module has when its package is published at `to`. Other packages' addresses stay. */
export function deployedAbi(abi: ModuleAbi, to: Address): ModuleAbi {
  const from = paddedAddress(abi.address);
  if (from === to) return abi;
  if (FRAMEWORK_ADDRESSES.includes(from)) {
    const advice = "Leave address out, or compile the package for another address";
    fail("invalid_argument", `The types of ${moduleIdOf(abi)} cannot be told from the framework's. ${advice}`);
  }

  const mention = new RegExp(`(^|[^\\w$:])${from}(?=::)`, "g");
  const moveType = (type: string) => normalizeType(`${type}`).replace(mention, (_, before) => before + to);
  const moveFields = <Holder extends { fields: readonly FieldAbi[] }>(holder: Holder): Holder => ({
    ...holder,
    fields: listIn(holder, "fields").map((field) => ({ ...field, type: moveType(textIn(field, "type")) })),
  });

  function moveModule(module: ModuleAbi): ModuleAbi {
    const { friends, dependencies } = module;
    return {
      ...module,
      address: paddedAddress(textIn(module, "address")) === from ? to : module.address,
      exposed_functions: listIn(module, "exposed_functions").map((called) => ({
        ...called,
        params: listIn(called, "params").map(moveType),
        return: listIn(called, "return").map(moveType),
      })),
      structs: listIn(module, "structs").map((struct) => ({
        ...moveFields(struct),
        ...(struct.variants && { variants: listIn(struct, "variants").map(moveFields) }),
      })),
      ...(friends && { friends: listIn(module, "friends").map(moveType) }),
      ...(dependencies && { dependencies: listIn(module, "dependencies").map(moveModule) }),
    };
  }
  return { ...moveModule(abi), movedFrom: from };
}
