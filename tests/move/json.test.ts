import { decode, encode } from "aptos-sdk/bcs";
import { expect, test } from "vitest";
import { createAbiCache } from "../../src/move/abi-cache.js";
import { fromJson, toJson } from "../../src/move/json.js";
import { parseType } from "../../src/move/parse-type.js";
import { valueCodec } from "../../src/move/value-codec.js";
import { counter, dependencies, echo } from "../support/probe-abis.js";
import { PROBE, step, steps } from "../support/recordings.js";

const odd = {
  address: "0x7",
  name: "m",
  exposed_functions: [],
  structs: [
    { name: "E", is_enum: true, fields: [], variants: [{ name: "V", fields: [{ name: "type", type: "u8" }] }] },
    { name: "Loop", fields: [{ name: "next", type: "0x7::m::Loop" }] },
  ],
};
const scope = createAbiCache().scope({ ...echo, dependencies: [counter, odd, ...dependencies] });
const read = (type, json) => fromJson(parseType(type), json, scope);
const write = (type, value, form) => toJson(parseType(type), value, scope, form);
const functionOf = ({ function: id }) => echo.exposed_functions.find(({ name }) => id.endsWith(`::${name}`));
const option = (type) => `0x1::option::Option<${type}>`;

// The node's JSON for a generic result is wrong, so only the other views can be compared.
const views = steps("values").filter(
  ({ name, response }) => /: as JSON$/.test(name) && response.status === 200 && !/^identity/.test(name),
);
test.each(views)("$name is what the node's BCS holds, and is written back the same", ({ name, given, response }) => {
  const types = functionOf(given).return;
  const values = types.map((type, i) => read(type, response.json[i]));
  const codecs = types.map((type) => valueCodec(parseType(type), scope));
  const fromBcs = decode(
    { read: (reader) => reader.uleb() && codecs.map((codec) => codec.read(reader)) },
    step("values", name.replace("JSON", "BCS")).response.hex,
  );
  expect(values).toStrictEqual(fromBcs);
  expect(types.map((type, i) => write(type, values[i]))).toStrictEqual(response.json);
});

const echoes = steps("values").filter(({ name }) =>
  /^(basics|vectors|options|objects|generic|structs|fixed|32).*: submit$/.test(name),
);
test.each(echoes)("the events of $name hold its arguments", ({ name, given }) => {
  const { events } = step("values", name.replace("submit", "result")).response.json;
  expect(events).toHaveLength(given.payload.args.length + 1);
  for (const [i, argument] of given.payload.args.entries()) {
    const { type, data } = events[i];
    const codec = valueCodec(parseType(type), scope);
    expect(read(type, data)).toStrictEqual(decode(codec, encode(codec, { value: argument })));
    expect(write(type, { value: argument })).toStrictEqual(data);
  }
});

test("a recorded resource reads the same from JSON and from BCS", () => {
  const { type, data } = step("reading", "resource").response.json;
  const value = decode(valueCodec(parseType(type), scope), step("reading", "resource as BCS").response.hex);
  expect(read(type, data)).toStrictEqual(value);
  expect(write(type, value)).toStrictEqual(data);
});

test("a request is written as the recorded one that the node took", () => {
  const sent = step("values", "JSON request: basics").request.json;
  const { given } = step("values", "basics: as BCS");
  expect(functionOf(given).params.map((type, i) => write(type, given.args[i], "request"))).toEqual(sent.arguments);
});

test.each([
  ["0x1::object::Object<u8>", PROBE, PROBE],
  ["vector<0x1::object::Object<u8>>", ["0xa"], [{ inner: "0xa" }]],
  [option("u8"), 7, { vec: "0x07" }],
  [option("u64"), 7, { vec: ["7"] }],
  [`${PROBE}::echo::Shape`, { type: "Circle", radius: 5 }, { Circle: { radius: "5" } }],
])("a request has its own form of %s", (type, value, json) => {
  expect(write(type, value, "request")).toStrictEqual(json);
});

test("an Option<u8> may come as hex", () => {
  expect(["0x", "0x00"].map((vec) => read(option("u8"), { vec }))).toEqual([null, 0]);
});

test("a variant's field named type is $type", () => {
  expect(read("0x7::m::E", { __variant__: "V", type: 1 })).toEqual({ type: "V", $type: 1 });
  expect(write("0x7::m::E", { type: "V", $type: 1 })).toEqual({ __variant__: "V", type: 1 });
});

test.each([
  ["u64", 2 ** 53, "expected an integer that fits u64"],
  ["u8", 256, "expected an integer that fits u8"],
  ["bool", "true", "expected true or false"],
  ["address", 1, "expected an address"],
  ["address", "0xzz", "expected an Aptos address"],
  ["vector<u16>", "0x01", "expected an array"],
  [option("u64"), { vec: ["1", "2"] }, "an option of no or one value"],
  [option("u64"), null, "an object with the field vec"],
  [`vector<${PROBE}::echo::Point>`, [{ y: "1", x: 1, label: 5 }], "at [0].label: expected a string, got 5"],
  [
    `${PROBE}::echo::Got<${PROBE}::echo::Shape>`,
    { value: { __variant__: "Square" } },
    'at .value: expected a variant of Shape (Nothing, Circle, Line), got "Square"',
  ],
])("JSON that is no %s is refused with its place", (type, json, message) => {
  expect(() => read(type, json)).toThrow(
    expect.objectContaining({ code: "invalid_reply", message: expect.stringContaining(message) }),
  );
});

test("a bad value, a function value and endless nesting are refused", () => {
  expect(() => write("vector<u16>", [1, -1])).toThrow(/at \[1\]: expected an integer that fits u16/);
  expect(() => read("|u8|", {})).toThrow(expect.objectContaining({ code: "unsupported" }));
  const loop = {};
  loop.next = loop;
  expect(() => read("0x7::m::Loop", loop)).toThrow(expect.objectContaining({ code: "limit_exceeded" }));
});
