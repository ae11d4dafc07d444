// The official SDK takes one object where this one takes arguments, and programs that are being ported still pass it.
import { fail } from "../errors.js";
import { fieldsOf } from "../guards.js";

const WRAPPER_FIELDS = ["data", "payload", "transaction", "transactionOrPayload", "transactionHash"];

/** Throws, with the right form of the call, if a value that is of no use here is the official SDK's argument. */
export function refuseWrapper(value: unknown, usage: string): void {
  const field = WRAPPER_FIELDS.find((name) => fieldsOf(value)[name]);
  if (field) fail("invalid_argument", `Pass ${field} itself, and not { ${field} } as in the official SDK: ${usage}`);
}
