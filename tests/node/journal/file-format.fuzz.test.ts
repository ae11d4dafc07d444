import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readContents } from "../../../src/node/journal/file-format.js";
import { decodeRecord, encodeRecord } from "../../../src/sending/journal/record.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated, mutatedBytes, valueOrRefusal } from "../../support/fuzz.js";
import { formatFixture } from "./samples.js";

const sample = readFileSync(formatFixture("journal-v1.txt"));
const lines = sample.toString().trimEnd().split("\n");

function stampsOf(bytes) {
  const read = async (buffer, _, length, at) => {
    const part = bytes.subarray(at, at + length);
    buffer.set(part);
    return { buffer, bytesRead: part.length };
  };
  return readContents({ read }, "sample").then(({ stamps }) => JSON.stringify([...stamps]));
}

/** What the journal held after each of its writes. */
const history = await Promise.all(lines.map((_, i) => stampsOf(Buffer.from(`${lines.slice(0, i + 1).join("\n")}\n`))));

test("a file that is cut short keeps every whole record", async () => {
  for (let length = 0; length <= sample.length; length += length % 1000 < 100 ? 1 : 13) {
    const lineFeeds = sample.subarray(0, length + 1).filter((byte) => byte === 10).length;
    expect(await stampsOf(sample.subarray(0, length))).toBe(history[Math.max(0, lineFeeds - 1)]);
  }
});

test("a mutated file is refused, or is read as it once was", { timeout: FUZZ_TIMEOUT_MS }, async () => {
  const property = fc.asyncProperty(mutatedBytes([sample]), async (bytes) => {
    const result = await stampsOf(bytes).catch((error) => error.code);
    expect([...history, "damaged_store", "unsupported"]).toContain(result);
  });
  await fc.assert(property, { ...FUZZ, numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
});

test("a mutated record is refused, or survives being stored again", { timeout: FUZZ_TIMEOUT_MS }, () => {
  const records = lines.map((line) => line.slice(9)).filter((body) => body.startsWith("{"));
  const property = fc.property(mutated(records, fc.constantFrom(...'{}[]",:-0129afx\\ null')), (characters) => {
    const record = valueOrRefusal(() => decodeRecord(characters.join(""), "It"));
    if (record) expect(decodeRecord(encodeRecord(record), "It")).toEqual(record);
  });
  fc.assert(property, FUZZ);
});
