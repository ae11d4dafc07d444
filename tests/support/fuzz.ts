import fc from "fast-check";
import { expect } from "vitest";

export const FUZZ = { seed: 20261221, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) };
export const FUZZ_TIMEOUT_MS = 3_600_000;

/** One of `samples` with a few runs of items replaced by a few `item`s, and perhaps cut short. */
export function mutated(samples, item) {
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.nat(2), fc.array(item, { maxLength: 2 }));
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }), fc.option(fc.nat(), { freq: 2 }))
    .map(([sample, edits, cut]) => {
      const items = [...sample];
      for (const [at, removed, added] of edits) items.splice(at % (items.length + 1), removed, ...added);
      return cut !== null && cut % 4 === 0 ? items.slice(0, cut % (items.length + 1)) : items;
    });
}

export function mutatedBytes(samples) {
  const byte = fc.oneof(fc.nat(255), fc.nat(17), fc.constantFrom(127, 128, 255));
  return mutated(samples, byte).map((items) => Uint8Array.from(items));
}

/** What `parse` gives, or `undefined` when it refuses as it should: with an `AptosError`. */
export function valueOrRefusal(parse) {
  try {
    return parse();
  } catch (error) {
    expect(error.name, error.stack).toBe("AptosError");
    return undefined;
  }
}
