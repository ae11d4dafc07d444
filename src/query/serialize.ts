import { toBytes, toHex } from "../bcs/bytes.js";
import { isBytes } from "../errors.js";
import { fieldsOf } from "../guards.js";

/** Begins the key of a value that JSON cannot hold. A key of the data's own that begins with it gets a second one. */
const MARK = "$";

function isPlain(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && !!value && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function mapMembers(value: unknown, rename: (name: string) => string, convert: (member: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(convert);
  if (!isPlain(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [rename(name), convert(member)]));
}

/**
 * Turns a query's data into plain JSON values, without losing `bigint`s, bytes or dates. Pass it to TanStack Query as
 * `dehydrate.serializeData`, to send data from a server to a page.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const queryClient = new QueryClient({ defaultOptions: { dehydrate: { serializeData }, hydrate: { deserializeData } } });
 */
export function serializeData(data: unknown): unknown {
  if (typeof data === "bigint") return { $bigint: `${data}` };
  if (isBytes(data)) return { $bytes: toHex(data) };
  if (data instanceof Date) return { $date: data.getTime() };
  return mapMembers(data, (name) => (name.startsWith(MARK) ? MARK + name : name), serializeData);
}

/**
 * The reverse of `serializeData`. Pass it to TanStack Query as `hydrate.deserializeData`.
 *
 * @example
 * deserializeData(JSON.parse(JSON.stringify(serializeData({ amount: 5n })))); // { amount: 5n }
 */
export function deserializeData(data: unknown): unknown {
  const { $bigint, $bytes, $date } = fieldsOf(data);
  if (typeof $bigint === "string") return BigInt($bigint);
  if (typeof $bytes === "string") return toBytes($bytes);
  if ($date !== undefined) return new Date($date as number);
  return mapMembers(data, (name) => (name.startsWith(MARK + MARK) ? name.slice(1) : name), deserializeData);
}
