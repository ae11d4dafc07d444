// TanStack Query keeps the parts of its last data that have not changed, and copies those that have. A collection must
// be spared both: a copy has no origin, and a SmartTable that looks the same would still be read at its old version.
import { fieldsOf, isObject } from "../guards.js";
import { isSnapshot, originOf } from "../reading/state/origin.js";

const isPlain = (value: unknown): value is object =>
  Array.isArray(value) || (isObject(value) && Object.getPrototypeOf(value) === Object.prototype);

/** Returns `next`, with each part that has not changed replaced by the same part of `previous`. */
export function keepUnchanged(previous: unknown, next: unknown): unknown {
  const origin = originOf(next);
  const isSameKind = isPlain(previous) && isPlain(next) && Array.isArray(previous) === Array.isArray(next);
  if (!isSameKind || (origin && (isSnapshot(origin.kind) || !originOf(previous)))) return next;
  const old = fieldsOf(previous);
  const parts = Object.entries(next).map(([name, part]) => [name, keepUnchanged(old[name], part)] as const);
  const isKept = ([name, part]: readonly [string, unknown]) => Object.hasOwn(old, name) && old[name] === part;
  if (parts.length === Object.keys(old).length && parts.every(isKept)) return previous;
  if (origin) return next;
  return Array.isArray(next) ? parts.map(([, part]) => part) : Object.fromEntries(parts);
}
