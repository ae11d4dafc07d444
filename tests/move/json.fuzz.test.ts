import fc from "fast-check";
import { expect, test } from "vitest";
import { createAbiCache } from "../../src/move/abi-cache.js";
import { fromJson, toJson } from "../../src/move/json.js";
import { parseType } from "../../src/move/parse-type.js";
import { FUZZ, FUZZ_TIMEOUT_MS, valueOrRefusal } from "../support/fuzz.js";
import { dependencies, echo } from "../support/probe-abis.js";
import { steps } from "../support/recordings.js";

const scope = createAbiCache().scope({ ...echo, dependencies });
const events = steps("values")
  .flatMap(({ response }) => response.json?.events ?? [])
  .filter(({ type }) => type.includes("::echo::"));

/** A copy of `json` with `replacement` at the place that `turns` leads to. */
function replaced(json, [turn, ...turns], replacement) {
  const keys = typeof json === "object" ? Object.keys(json) : [];
  if (turn === undefined || !keys.length) return replacement;
  const key = keys[turn % keys.length];
  return Object.assign(structuredClone(json), { [key]: replaced(json[key], turns, replacement) });
}

test(
  "damaged JSON is refused, or gives a value that survives being written and read again",
  () => {
    const replacement = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom("0x", "0x01", "-1", "7", 7, [], "Line"),
    );
    const check = ({ type, data }, turns, value) => {
      const tag = parseType(type);
      const read = valueOrRefusal(() => fromJson(tag, replaced(data, turns, value), scope));
      if (read !== undefined) expect(fromJson(tag, toJson(tag, read, scope), scope)).toStrictEqual(read);
    };
    fc.assert(fc.property(fc.constantFrom(...events), fc.array(fc.nat(), { maxLength: 5 }), replacement, check), FUZZ);
  },
  FUZZ_TIMEOUT_MS,
);
