import { type Address, paddedAddress } from "../bcs/address.js";
import { describe, fail } from "../errors.js";

// Each reader takes a value of a reply and the path that names it in an error.

export function badField(path: string, expected: string, value: unknown): never {
  fail("invalid_reply", `The reply's ${path} should be ${expected}, and is ${describe(value)}`);
}

export function recordField(value: unknown, path: string): Record<string, unknown> {
  const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
  return isRecord ? (value as Record<string, unknown>) : badField(path, "an object", value);
}

export function listField(value: unknown, path: string): unknown[] {
  return Array.isArray(value) ? value : badField(path, "a list", value);
}

export function textField(value: unknown, path: string): string {
  return typeof value === "string" ? value : badField(path, "text", value);
}

export function booleanField(value: unknown, path: string): boolean {
  return typeof value === "boolean" ? value : badField(path, "true or false", value);
}

/** A u64, which the node writes as text. A JSON number in its place may already have been rounded. */
export function integerField(value: unknown, path: string): bigint {
  return typeof value === "string" && /^\d{1,20}$/.test(value) ? BigInt(value) : badField(path, "digits", value);
}

export function addressField(value: unknown, path: string): Address {
  const isAddress = typeof value === "string" && /^0x[\da-f]{1,64}$/i.test(value);
  return isAddress ? paddedAddress(value) : badField(path, "an address", value);
}
