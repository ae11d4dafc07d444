import { normalizeType } from "aptos-sdk";
import { expect, test } from "vitest";
import { PROBE, step, steps } from "../support/recordings.js";
import { aptos, fundedAccount, needsMoveVm, publishedProbe } from "./setup.js";

const isEcho = ({ type }) => type.includes("::echo::");
const echoed = steps("values")
  .filter(({ name, response }) => name.endsWith(": result") && response.json.success)
  .map(({ name, response }) => ({ name: name.replace(": result", ""), events: response.json.events.filter(isEcho) }))
  .filter(({ name }) => name !== "signer by value");

let funding: ReturnType<typeof fundedAccount> | undefined;

async function caller(context) {
  needsMoveVm(context);
  await publishedProbe();
  funding ??= fundedAccount();
  return funding;
}

test.for(echoed)("Move receives the arguments: $name", async ({ name, events }, context) => {
  const receipt = await aptos.send(await caller(context), step("values", `${name}: submit`).given.payload);
  expect(receipt.events.filter(isEcho)).toEqual(events.map(({ type, data }) => ({ type: normalizeType(type), data })));
});

test("a signer taken by value takes no argument", async (context) => {
  const alice = await caller(context);
  const { events } = await aptos.send(alice, { function: `${PROBE}::echo::signer_by_value` });
  expect(BigInt(events[0].data.value)).toBe(BigInt(alice.address));
});

const point = { y: 1n, x: 2, label: "p" };
const line = { type: "Line", _0: point, _1: { ...point, x: 3 } };
const largest = [255, 65_535, 4_294_967_295, 2n ** 64n - 1n, 2n ** 128n - 1n, 2n ** 256n - 1n];
const smallest = [-128, -32_768, -2_147_483_648, -(2n ** 63n), -(2n ** 127n), -(2n ** 255n)];
const basics = [true, PROBE, "\uFEFFh€llo 🌍", Uint8Array.of(0, 0xca, 0xfe)];
const option = (type) => `0x1::option::Option<${type}>`;
const deep = option(option(option(option("u8"))));
const identity = (type, value) => ({ name: "identity", typeArgs: [type], args: [value], results: [value] });

test.for([
  { name: "unsigned_of", args: largest, results: largest },
  { name: "signed_of", args: smallest, results: smallest },
  { name: "basics_of", args: basics, results: basics },
  { name: "records_of", args: [point, line], results: [{ first: line, second: point }, {}] },
  { name: "private_view", results: [7] },
  { name: "type_name", typeArgs: [deep], results: [deep] },
  identity("u64", 1n),
  identity("i8", -1),
  identity("0x1::string::String", "0x00"),
  identity(option("u64"), null),
  identity(option(option("u8")), { some: null }),
  identity("0x1::object::Object<0x1::fungible_asset::Metadata>", "0xa"),
  identity(`${PROBE}::echo::Pair<bool, vector<u8>>`, { first: true, second: Uint8Array.of(1) }),
])("a view gives plain values: $name $typeArgs", async ({ name, results, ...call }, context) => {
  needsMoveVm(context);
  expect(await aptos.view({ function: `${await publishedProbe()}::echo::${name}`, ...call })).toEqual(results);
});

test("a bad argument is refused with its place, and nothing is sent", async () => {
  const alice = await fundedAccount();
  const call = {
    function: "0x1::aptos_account::batch_transfer",
    args: [
      ["0x1", "0x1"],
      [1n, "1e3"],
    ],
  };
  await expect(aptos.send(alice, call)).rejects.toThrow(/batch_transfer, argument 2 \(vector<u64>\) at \[1\].*"1e3"/);
  expect((await aptos.rest.getAccount({ address: alice })).sequence_number).toBe("0");
});
