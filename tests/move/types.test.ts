import { formatType, normalizeType, parseType, toHex, typeTag } from "aptos-sdk";
import { decode, encode } from "aptos-sdk/bcs";
import { expect, test } from "vitest";
import { parsePassed, parseTypeArgs } from "../../src/move/parse-type.js";
import { parseAbort } from "../../src/move/vm-status.js";
import { PROBE, step } from "../support/recordings.js";

const TRIMMED = PROBE.replace("0x00", "0x");
const vectors = (depth) => `${"vector<".repeat(depth)}u8${">".repeat(depth)}`;

test.each([
  ...Object.entries({ bool: "00", u8: "01", u64: "02", u128: "03", address: "04", signer: "05", u16: "08", u32: "09" }),
  ...Object.entries({ u256: "0a", i8: "0c", i16: "0d", i32: "0e", i64: "0f", i128: "10", i256: "11" }),
  ["vector<u16>", "0608"],
  ["0x1::m::S<u8, bool>", `07${"00".repeat(31)}01016d0153020100`],
  ["|u64, &u8|(&mut bool) has copy + store", "0b020202000101010005"],
  ["||()", "0b000000"],
])("case: Type tag variant numbers: %s", (text, hex) => {
  expect(toHex(encode(typeTag, parseType(text)))).toBe(`0x${hex}`);
  expect(formatType(decode(typeTag, `0x${hex}`))).toBe(text);
});

test.each([
  [" vector <\n\tu8 > ", "vector<u8>"],
  ["0X01 :: m :: S<u8,bool,>", "0x1::m::S<u8, bool>"],
  ["0x1::m::S<>", "0x1::m::S"],
  [`${TRIMMED}::_m::pack$S`, `${PROBE}::_m::pack$S`],
  ["|u64,&u8|bool,u8", "|u64, &u8|(bool, u8)"],
  ["0x1::m::S<|u8|bool, u8>", "0x1::m::S<|u8|(bool), u8>"],
  ["|u8| has drop", "|u8|() has drop"],
])("%j is %s", (text, canonical) => {
  expect(formatType(parseType(text))).toBe(canonical);
});

test.each([
  ...["", "u7", "vector", "vector<>", "vector<u8", "vector<u8>>", "vector<u8, u8>", "u8 u8", "&u8", "T0"],
  ...[
    "10::m::S",
    "cafe::m::S",
    "U8::m::S",
    "0x::m::S",
    "0x1::m",
    "0x1::m::S::T",
    "0x1::9m::S",
    "0x1::_::S",
    "0x1::é::S",
    "0x1::m::S<,>",
  ],
  ...["std::string::String", `0x1${"0".repeat(64)}::m::S`, "constructor", "|u8", "|| has speed", 5, undefined],
])("%j is no type", (text) => {
  expect(() => parseType(text)).toThrow(expect.objectContaining({ code: "invalid_type" }));
});

test("every type in the probe's ABIs parses", () => {
  const types = ["echo", "counter", "money"]
    .map((name) => step("publish", `module ${name}`).response.json.abi)
    .flatMap((abi) => abi.exposed_functions.flatMap((f) => [...f.params, ...f.return]));
  const parsed = types.map((type) => formatType(parsePassed(type, [{ type: "u8" }, { type: "i8" }]).of));
  expect(parsed).toEqual(expect.arrayContaining(["signer", `${PROBE}::echo::Pair<u8, i8>`, "|u64, &u8|(bool)"]));
});

test("a type argument nests 8 deep, any other type 32, and long text is refused unread", () => {
  expect(formatType(parseTypeArgs([vectors(8)])[0])).toBe(vectors(8));
  expect(() => parseTypeArgs([vectors(9)])).toThrow(/more than 8 deep/);
  expect(() => parseTypeArgs("u8")).toThrow(/must be an array/);
  expect(() => parseType(vectors(33))).toThrow(/more than 32 deep/);
  expect(() => parseType("|&".repeat(8000))).toThrow(/more than 32 deep/);
  expect(() => parseType(vectors(1_000_000))).toThrow(/up to 16384 characters/);
  expect(() => decode(typeTag, new Uint8Array(100_000).fill(6))).toThrow(/more than 500 deep/);
});

test("normalizeType pads every address and touches nothing else", () => {
  expect(normalizeType(`0x01::a0x12::S<${TRIMMED}::m::T, 0xa::m::U>`)).toBe(`0x1::a0x12::S<${PROBE}::m::T, 0xa::m::U>`);
  expect(normalizeType(`1::a::B<${PROBE.slice(2)}::f::C,0xA::e::D, cafe::m::E>`)).toBe(
    `0x1::a::B<${PROBE}::f::C,0xa::e::D, cafe::m::E>`,
  );
});

test.each([
  [
    "Move abort in 0x1::coin: EFROZEN(0x5000a): a: b\nc",
    {
      module: "0x1::coin",
      code: 0x5000an,
      category: "permission_denied",
      reasonCode: 10n,
      reason: "EFROZEN",
      description: "a: b\nc",
    },
  ],
  ["Move abort in 0x1::coin: EFROZEN(0x1): ", { module: "0x1::coin", code: 1n, reasonCode: 1n, reason: "EFROZEN" }],
  [
    "Move abort in 0x1::coin: (0x2): too late",
    { module: "0x1::coin", code: 2n, reasonCode: 2n, description: "too late" },
  ],
  [
    `Move abort in ${TRIMMED}::m: 0xffffffffffffffff`,
    { module: `${PROBE}::m`, code: 2n ** 64n - 1n, reasonCode: 2n ** 64n - 1n },
  ],
  ["Move abort: code 0x0", { code: 0n, reasonCode: 0n }],
  ["Out of gas", undefined],
])("parseAbort(%j)", (status, abort) => {
  expect(parseAbort(status)).toEqual(abort);
});
