import { trimAddresses } from "../json/values.js";

export const NO_MOVE_VM =
  "The test node has no Move VM: give it the module with defineModule, or use a real node (aptos node run-localnet)";

const ABORTED = 4016;

/** Ends a call as the Move VM would. The message is the `vm_status`. */
export class MoveFailure extends Error {
  constructor(
    status: string,
    /** The VM's status number, which a failed view reports. */
    readonly vmCode: number,
    readonly detail?: string,
  ) {
    super(detail ? `${status}\nExecution failed with message: ${detail}` : status);
  }
}

export function abort(module: string, code: number | bigint, reason?: string, description?: string): never {
  const hex = `0x${code.toString(16)}`;
  const text = reason || description ? `${reason ?? ""}(${hex}): ${description ?? ""}` : hex;
  throw new MoveFailure(`Move abort in ${trimAddresses(module)}: ${text}`, ABORTED);
}
