import { toBytes, toHex } from "../bcs/bytes.js";
import { isBytes } from "../errors.js";

/** Marks what JSON lacks. A member of the data's own that begins with it gets a second. */
const MARK = "$";

function isPlain(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && !!value && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function mapMembers(value: unknown, rename: (name: string) => string, convert: (member: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(convert);
  if (!isPlain(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [rename(name), convert(member)]));
}

/** Makes a query's data fit for JSON, as the `serializeData` of `dehydrate`. It keeps `bigint`, bytes and dates. */
export function serializeData(data: unknown): unknown {
  if (typeof data === "bigint") return { $bigint: `${data}` };
  if (isBytes(data)) return { $bytes: toHex(data) };
  if (data instanceof Date) return { $date: data.getTime() };
  return mapMembers(data, (name) => (name.startsWith(MARK) ? MARK + name : name), serializeData);
}

/** The reverse of `serializeData`, as the `deserializeData` of `hydrate`. */
export function deserializeData(data: unknown): unknown {
  const { $bigint, $bytes, $date } = Object(data);
  if ($bigint !== undefined) return BigInt($bigint);
  if ($bytes !== undefined) return toBytes($bytes);
  if ($date !== undefined) return new Date($date);
  return mapMembers(data, (name) => (name.startsWith(MARK + MARK) ? name.slice(1) : name), deserializeData);
}
