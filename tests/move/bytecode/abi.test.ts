import { abiFromBytecode } from "aptos-sdk";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { namesWith, RANDOMNESS } from "../../../src/move/bytecode/metadata.js";
import { readModule } from "../../../src/move/bytecode/module.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutatedBytes, valueOrRefusal } from "../../support/fuzz.js";
import { compiled, moduleWith, servedAbis, uleb } from "../../support/packages.js";
import { bytesOf } from "../../support/recordings.js";

const byName = (a, b) => a.name.localeCompare(b.name);

test.each(["guard", "kit", "probe", "zoo"])("the ABIs of %s are those that a real node served", (name) => {
  const read = compiled(name).modules.map((code) => abiFromBytecode(code));
  expect(read.sort(byName)).toStrictEqual(servedAbis(name).toSorted(byName));
});

test("reads the error map, with each constant's doc comment", () => {
  const { errors } = readModule(bytesOf(compiled("probe").modules[0])).annotations;
  expect(errors).toEqual([
    { code: 1n, name: "ENOT_OPEN", description: "No counter here: call open first." },
    { code: 2n, name: "ESTEP_TOO_LARGE", description: "The step is above 100." },
  ]);
});

test("needs no TextDecoder, which React Native lacks", () => {
  const { modules } = compiled("probe");
  vi.stubGlobal("TextDecoder", undefined);
  onTestFinished(() => void vi.unstubAllGlobals());
  const read = modules.map((code) => abiFromBytecode(code));
  expect(read.sort(byName)).toStrictEqual(servedAbis("probe").toSorted(byName));
});

test("reads which function is marked #[randomness]", () => {
  const { functions } = readModule(bytesOf(compiled("shop").modules[0])).annotations;
  expect([...namesWith(functions, RANDOMNESS)]).toEqual(["open_box"]);
});

/** A module `0x0::m` with one public function, which takes a `u8`. */
function withFunction({ handle = [1, 0], code = [1, 2], definitions = 1 }) {
  const definition = [0, 1, 0, 0, 1, ...code];
  return moduleWith([
    [3, [0, 0, 0, 1, 0, ...handle]],
    [5, [1, 2, 0]],
    [12, Array(definitions).fill(definition).flat()],
  ]);
}

test.each([
  ["access specifiers", { handle: [2, 2, 1, 1, 5, 0, 0, 3, 0, 2, 0, 2, 2, 1, 2, 0, 0] }],
  ["a function's attributes", { handle: [1, 3, 1, 4, 9, 9, 8, 9, 9] }],
  ["a closure that captures its 64th argument", { code: [2, 0x58, 0, ...Array(9).fill(128), 1, 2] }],
  ["a signed number", { code: [2, 0x60, ...Array(32).fill(255), 2] }],
])("reads past %s", (_, parts) => {
  expect(abiFromBytecode(withFunction(parts)).exposed_functions).toMatchObject([{ params: ["u8"], return: [] }]);
});

const [counter] = compiled("probe").modules;
const longName = [...uleb(255), ...Buffer.from("a".repeat(255))];

test.each([
  ["nothing", "0x", /input ends/],
  ["source text", Buffer.from("module 0x1::m {}"), /magic number/],
  ["a file that was cut short", counter.slice(0, 1000), /input ends/],
  ["a script", compiled("probe").scripts.swap, /as in a script/],
  ["a newer version", counter.replace("0b0a00000a", "0b0b00000a"), /versions 5 to 10, but found 11/],
  ["an oversized file", Buffer.concat([bytesOf(counter), Buffer.alloc(2 ** 20)]), /more than 1 MiB/],
  ["an unknown instruction", withFunction({ code: [1, 0xee] }), /unknown instruction 238/],
  ["code that claims billions of instructions", withFunction({ code: uleb(2 ** 32 - 1) }), /unknown instruction 0/],
  ["a function that is defined twice", withFunction({ definitions: 2 }), /defined twice/],
  ["a row that runs into the next table", moduleWith([[15, [0]]]), /table 15 overflows/],
  [
    "a long name that is used too often",
    moduleWith(
      [
        [2, [0, 0, 0, 0]],
        [10, [0, 2, ...uleb(9000), ...Array(9000).fill([0, 8, 0]).flat()]],
      ],
      longName,
    ),
    /too many names/,
  ],
])("throws invalid_module for %s", (_, code, message) => {
  const error = { code: "invalid_module", message: expect.stringMatching(message) };
  expect(() => abiFromBytecode(code)).toThrow(expect.objectContaining(error));
});

test("a damaged module throws for a reason of the reader's own, or has an ABI", { timeout: FUZZ_TIMEOUT_MS }, () => {
  const property = fc.property(mutatedBytes([counter, ...compiled("kit").modules].map(bytesOf)), (code) => {
    if (valueOrRefusal(() => abiFromBytecode(code))) return;
    expect(() => abiFromBytecode(code)).toThrow(/^Not a compiled Move module.* at byte \d+$/);
  });
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 4 });
});
