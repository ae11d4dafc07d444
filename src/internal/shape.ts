// The one way to check JSON that comes from outside: a node's reply, an indexer's rows or a service's answer.
import { describe, fail } from "../errors.js";
import { type Fields, isRecord } from "../guards.js";

/** Checks one value and returns it in the form that the SDK uses. `path` names the value in an error. */
export type Field<T> = (value: unknown, path: string) => T;

/** What is expected of a value: one field, a list whose items have one shape, or an object with these fields. */
export type Shape = Field<unknown> | readonly [Shape] | { readonly [name: string]: Shape };

/** What `readShape` returns for a shape. */
export type Shaped<S> =
  S extends Field<infer Value>
    ? Value
    : S extends readonly [infer Item]
      ? Shaped<Item>[]
      : { -readonly [Name in keyof S]: Shaped<S[Name]> };

const U64_END = 2n ** 64n;

export function badField(path: string, expected: string, value: unknown): never {
  fail("invalid_reply", `The reply's ${path} should be ${expected}, and is ${describe(value)}`);
}

export function anyField(value: unknown): unknown {
  return value;
}

export function recordField(value: unknown, path: string): Fields {
  return isRecord(value) ? value : badField(path, "an object", value);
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

/** Makes a field for text that matches a pattern. `expected` describes the pattern in an error. */
export function matching<Text extends string>(pattern: RegExp, expected: string): Field<Text> {
  return (value, path) =>
    typeof value === "string" && pattern.test(value) ? (value as Text) : badField(path, expected, value);
}

/** A u64 as decimal text or as a bare number. A number past 2^53 is an error, since it may have been rounded. */
export function u64Field(value: unknown, path: string): bigint {
  const isExact =
    typeof value === "string" ? /^\d{1,20}$/.test(value) : typeof value === "bigint" || Number.isSafeInteger(value);
  const integer = isExact ? BigInt(value as string) : -1n;
  return integer >= 0n && integer < U64_END ? integer : badField(path, "a whole number", value);
}

/** A u64 where a node always writes text. A number in its place shows that something has rewritten the reply. */
export function u64TextField(value: unknown, path: string): bigint {
  return typeof value === "string" ? u64Field(value, path) : badField(path, "digits", value);
}

/** Makes a field that may be absent. Nodes leave such a field out or send `null`, and both return `undefined`. */
export function optional<const S extends Shape>(shape: S): Field<Shaped<S> | undefined> {
  return (value, path) => (value === undefined || value === null ? undefined : readShape(shape, value, path));
}

function readValue(shape: Shape, value: unknown, path: string): unknown {
  if (typeof shape === "function") return shape(value, path);
  if (Array.isArray(shape)) return listField(value, path).map((item, i) => readValue(shape[0], item, `${path}[${i}]`));
  const record = recordField(value, path);
  const fields = Object.entries(shape);
  return Object.fromEntries(fields.map(([name, inner]) => [name, readValue(inner, record[name], `${path}.${name}`)]));
}

/** Returns the fields that a shape names. Throws `invalid_reply`, with the path of the first field that is wrong. */
export function readShape<const S extends Shape>(shape: S, value: unknown, path = "body"): Shaped<S> {
  return readValue(shape, value, path) as Shaped<S>;
}
