import { asBytes } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import { type Payload, toPayload } from "./payload.js";

function copy<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copy) as T;
  const bytes = asBytes(value);
  if (bytes) return new Uint8Array(bytes) as T;
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value as object).map(([name, field]) => [name, copy(field)])) as T;
}

/** A payload in our own form that its caller's later changes do not reach. `structuredClone` would refuse an account. */
export function snapshot(payload: Payload): Payload {
  try {
    // What is worked out from an ABI is kept by its identity.
    const { abi, ...rest } = toPayload(payload) as FunctionCall;
    return { abi, ...copy(rest) };
  } catch {
    // It is refused or contains itself, which the encoder reports better.
    return payload;
  }
}
