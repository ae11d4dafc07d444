import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";

const OTHER_TYPES = [undefined, null, true, 1.5, "?", [], {}];
const kindOf = (value) => (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);

const everyOtherType = (value) => OTHER_TYPES.filter((other) => kindOf(other) !== kindOf(value));

/** Copies of a reply, each with one field or item removed or of another type, and the path to it. */
export function* spoilt(json, othersOf = everyOtherType, path = []) {
  if (typeof json !== "object" || !json) return;
  for (const [key, value] of Object.entries(json)) {
    const replace = (other) => Object.assign(Array.isArray(json) ? [...json] : { ...json }, { [key]: other });
    for (const other of othersOf(value)) yield [replace(other), [...path, key], other];
    for (const [inner, ...rest] of spoilt(value, othersOf, [...path, key])) yield [replace(inner), ...rest];
  }
}

/**
 * Spoils each field of a reply in turn. `read` must then give what it gave before, or an error of the SDK that names the
 * field. `mayChange(path, other)` excuses a value that the field may really have.
 */
export async function expectSameOrNamed(json, read, { mayChange, isNamed } = {}) {
  const expected = await read(json);
  const faults = [];
  let refusals = 0;
  for (const [reply, path, other] of spoilt(json)) {
    const field = path.findLast((key) => !/^\d+$/.test(key)) ?? path[0];
    const fault = (what) => faults.push(`${path.join(".")} as ${JSON.stringify(other)}: ${what}`);
    try {
      if (!isDeepStrictEqual(await read(reply), expected) && !mayChange?.(path, other)) fault("another result");
    } catch (error) {
      refusals++;
      const named = isNamed ? isNamed(error, field) : error.code === "invalid_reply" && error.message.includes(field);
      if (error.name !== "AptosError" || !named) fault(`${error}`);
    }
  }
  expect(faults).toEqual([]);
  expect(refusals).toBeGreaterThan(0);
}
