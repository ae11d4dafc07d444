import { asBytes } from "../errors.js";

/** Copies plain data, and leaves any other object as it is. `structuredClone` would throw for an account. */
export function copy<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copy) as T;
  const bytes = asBytes(value);
  if (bytes) return new Uint8Array(bytes) as T;
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value as object).map(([name, field]) => [name, copy(field)])) as T;
}
