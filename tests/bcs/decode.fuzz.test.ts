import * as bcs from "aptos-sdk/bcs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FUZZ, FUZZ_TIMEOUT_MS, mutatedBytes, valueOrRefusal } from "../support/fuzz.js";

const value = bcs.lazy(() =>
  bcs.enumeration({
    Empty: { units: bcs.vector(bcs.struct({})) },
    Numbers: { all: bcs.tuple([bcs.i16, bcs.u64, bcs.uleb128, bcs.bool]) },
    Text: { text: bcs.string, data: bcs.bytes, owner: bcs.option(bcs.option(bcs.address)) },
    List: { items: bcs.vector(value) },
    Table: { entries: bcs.map(bcs.string, value) },
  }),
);
const leaves = [
  { type: "Empty", units: [{}] },
  { type: "Numbers", all: [-1, 2n ** 63n, 300, true] },
  { type: "Text", text: "h€llo", data: "0xcafe", owner: { some: "0x1" } },
];
const table = { type: "Table", entries: leaves.map((leaf) => [leaf.type, leaf]) };
const samples = [...leaves, table, { type: "List", items: [table, ...leaves] }].map((one) => bcs.encode(value, one));

test("damaged bytes are refused, or are the one encoding of what they decode to", { timeout: FUZZ_TIMEOUT_MS }, () => {
  const property = fc.property(mutatedBytes(samples), (bytes) => {
    const decoded = valueOrRefusal(() => bcs.decode(value, bytes));
    if (decoded) expect(bcs.toHex(bcs.encode(value, decoded))).toBe(bcs.toHex(bytes));
  });
  fc.assert(property, FUZZ);
});

test("any JavaScript value is encoded or refused", { timeout: FUZZ_TIMEOUT_MS }, () => {
  const codecs = [bcs.u8, bcs.i128, bcs.string, bcs.bytes, bcs.address, bcs.map(bcs.u8, bcs.bool), value];
  const anything = fc.anything({
    withBigInt: true,
    withMap: true,
    withTypedArray: true,
    withNullPrototype: true,
    withSparseArray: true,
    maxDepth: 2,
  });
  const property = fc.property(fc.constantFrom(...codecs), anything, (codec, input) => {
    const bytes = valueOrRefusal(() => bcs.encode(codec, input));
    if (bytes) expect(bcs.encode(codec, bcs.decode(codec, bytes))).toEqual(bytes);
  });
  fc.assert(property, FUZZ);
});
