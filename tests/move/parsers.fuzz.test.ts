import { formatType, formatUnits, parseType, parseUnits, typeTag } from "aptos-sdk";
import { decode, encode } from "aptos-sdk/bcs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scriptSignature } from "../../src/move/script.js";
import { parseAbort } from "../../src/move/vm-status.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated, mutatedBytes, valueOrRefusal } from "../support/fuzz.js";
import { bytesOf, probe } from "../support/recordings.js";

const options = { timeout: FUZZ_TIMEOUT_MS };
const TYPES = [
  "vector<vector<u8>>",
  "0x1::m::Pair<i128, 0xcafe::n::T<bool>>",
  "|u64, &mut u8|(bool, address) has copy + drop",
];
const mutatedText = (samples, ...pieces) => mutated(samples, fc.constantFrom(...pieces)).map((items) => items.join(""));

test("a damaged type is refused, or its text and its bytes both give it back", options, () => {
  const texts = mutatedText(TYPES, ..."<>,|&():+ _0é", "::", "u8", "vector<", "T0", "has ", "0x");
  const property = fc.property(texts, (text) => {
    const tag = valueOrRefusal(() => parseType(text));
    if (!tag) return;
    expect(parseType(formatType(tag))).toEqual(tag);
    expect(decode(typeTag, encode(typeTag, tag))).toEqual(tag);
  });
  fc.assert(property, FUZZ);
});

test("a damaged type tag is refused, or encodes to the same bytes", options, () => {
  const property = fc.property(mutatedBytes(TYPES.map((type) => encode(typeTag, parseType(type)))), (bytes) => {
    const tag = valueOrRefusal(() => decode(typeTag, bytes));
    if (tag) expect(encode(typeTag, tag)).toEqual(bytes);
  });
  fc.assert(property, FUZZ);
});

test("a damaged script is refused, or gives a signature in proportion to it", options, () => {
  const property = fc.property(mutatedBytes(Object.values(probe.scripts).map(bytesOf)), (code) => {
    const signature = valueOrRefusal(() => scriptSignature(code));
    if (signature) expect(signature.params.length + signature.typeParamCount).toBeLessThan(code.length);
  });
  fc.assert(property, FUZZ);
});

test("a damaged amount is refused, or read exactly", options, () => {
  const property = fc.property(mutatedText(["0.29", "184467440737.09551615"], ..."0159.,-+e_ ٣"), (text) => {
    const units = valueOrRefusal(() => parseUnits(text, 8));
    if (units !== undefined) expect(Number(formatUnits(units, 8))).toBe(Number(text));
  });
  fc.assert(property, FUZZ);
});

test("a damaged status is an abort whose code is in it, or none", options, () => {
  const statuses = ["Move abort in 0x1::coin: EFROZEN(0x5000a): No: not now", "Move abort: code 0x4d"];
  const property = fc.property(mutatedText(statuses, ..."():0xf \n"), (status) => {
    const abort = parseAbort(status);
    if (abort) expect(status).toContain(abort.code.toString(16));
  });
  fc.assert(property, FUZZ);
});
