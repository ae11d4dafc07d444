import fc from "fast-check";
import { expect, test } from "vitest";
import { parseAbis } from "../../src/cli/abi-json.js";
import { sourceText } from "../../src/cli/abi-source-text.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated, valueOrRefusal } from "../support/fuzz.js";
import { counter, money } from "../support/probe-abis.js";

const tokensOf = (json) => JSON.stringify(json).match(/"[^"]*"|\w+|./g);
const token = fc.oneof(
  fc.constantFrom(...'{}[],:"', "null", "true", "1", "[]", "{}"),
  fc.string({ unit: "binary", maxLength: 5 }).map((text) => JSON.stringify(text)),
);

test(
  "a damaged ABI file is refused, or gives source text in plain ASCII",
  () => {
    const files = mutated([tokensOf(counter), tokensOf([{ bytecode: "0x", abi: money }])], token);
    const check = (tokens) => {
      for (const abi of valueOrRefusal(() => parseAbis(tokens.join(""), "abi.json")) ?? []) {
        expect(sourceText(abi)).toMatch(/^[\n -~]+ as const;\n$/);
      }
    };
    fc.assert(fc.property(files, check), FUZZ);
  },
  FUZZ_TIMEOUT_MS,
);
