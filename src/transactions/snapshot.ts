import { isBytes } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import type { Payload } from "./payload.js";

function copy<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copy) as T;
  if (isBytes(value)) return new Uint8Array(value) as T;
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value as object).map(([name, field]) => [name, copy(field)])) as T;
}

/** A payload that its caller's later changes do not reach. `structuredClone` would refuse an account in it. */
export function snapshot(payload: Payload): Payload {
  try {
    const { args, typeArgs } = payload as FunctionCall;
    return { ...payload, ...copy({ args, typeArgs }) } as Payload;
  } catch {
    // It is missing or contains itself, which the encoder reports better.
    return payload;
  }
}
