import { paddedAddress } from "../bcs/address.js";
import { fail } from "../errors.js";
import type { ModuleAbi } from "./abi.js";

/**
 * Throws if `abi` is that of one deployment, from `getContract`, and `name` is a function or a type of another. The
 * client would otherwise fetch the other's ABI, and use that deployment without a word.
 */
export function checkDeployment(abi: ModuleAbi | undefined, name: string | undefined): void {
  if (!abi?.movedFrom || typeof name !== "string") return;
  const [given = "", module] = name.trim().split("::");
  const at = paddedAddress(given);
  if (at === abi.address || (at !== abi.movedFrom && module !== abi.name)) return;
  const advice = "Use the contract's own members or its address, or leave abi out";
  fail("invalid_argument", `${name} is not of the deployment at ${abi.address}, whose ABI was given. ${advice}`);
}
