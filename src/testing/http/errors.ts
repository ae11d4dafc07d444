import { messageOf } from "../../guards.js";

/** A reply of the node that is outside 2xx. */
export class NodeError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly vmCode: number | null = null,
  ) {
    super(message);
  }

  toJSON(): object {
    return { message: this.message, error_code: this.code, vm_error_code: this.vmCode };
  }
}

/** An error that a node sends before it has read the ledger, and so without the ledger's headers. */
export class EarlyError extends NodeError {}

/** Returns the result of `read`, and turns its failure into a 400 that begins with `problem`. */
export function orBadRequest<T>(code: "invalid_input" | "web_framework_error", problem: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new NodeError(400, code, `${problem}: ${messageOf(error)}`);
  }
}

export function notModelled(what: string): never {
  const message = `The test node does not model ${what}. Use a real node (aptos node run-localnet)`;
  throw new NodeError(403, "api_disabled", message);
}
