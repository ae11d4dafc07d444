import { toHex, toMoveJson, utf8 } from "aptos-sdk";
import { expect, test } from "vitest";
import { bytesOf, PROBE, step, steps } from "../support/recordings.js";
import { clientWith } from "./recorded.js";

const jsonResult = (recording, name) => step(recording, `${name}: as JSON`).response.json[0];
const point = (x) => ({ y: 1n, x, label: "p" });
const TRIMMED_PROBE = PROBE.replace("0x00", "0x");

/** The values that the node's JSON shows, or that the identity function was given. */
const EXPECTED = {
  transfer: { supply: [18446744083712166225n], "balance view": [3001n] },
  assets: {
    "silver's address": [jsonResult("assets", "silver's address").inner],
    "gold's paired asset": [jsonResult("assets", "gold's paired asset").vec[0].inner],
    "paired coin": [{ account_address: PROBE, module_name: utf8("money"), struct_name: utf8("Gold") }],
    "primary store": [jsonResult("assets", "primary store")],
    "asset metadata": [{ name: "Silver", symbol: "SLV", decimals: 2, icon_uri: "", project_uri: "" }],
    "coin name": ["Gold"],
    "coin symbol": ["GLD"],
    "coin decimals": [6],
    "coin supply": [2n ** 63n - 1n],
  },
  values: {
    unsigned: [255, 65535, 4294967295, 2n ** 64n - 1n, 2n ** 128n - 1n, 2n ** 256n - 1n],
    signed: [-128, -32768, -2147483648, -(2n ** 63n), -(2n ** 127n), -(2n ** 255n)],
    basics: [true, PROBE, "\ufeffh€llo 🌍", bytesOf("00cafe")],
    "identity of u64": [1n],
    "identity of i8": [-1],
    "identity of address": ["0xa"],
    "identity of vector<u8>": [new Uint8Array()],
    "identity of vector<u16>": [[1]],
    "identity of 0x1::string::String": ["0x00"],
    "identity of 0x1::option::Option<u8>": [7],
    "identity of 0x1::option::Option<u64>": [null],
    "identity of 0x1::option::Option<0x1::option::Option<u8>>": [{ some: null }],
    "identity of 0x1::object::Object<0x1::fungible_asset::Metadata>": ["0xa"],
    [`identity of ${TRIMMED_PROBE}::echo::Pair<bool, vector<u8>>`]: [{ first: true, second: bytesOf("01") }],
    "structs and enums": [{ first: { type: "Line", _0: point(2), _1: point(3) }, second: point(2) }, {}],
    map: [
      {
        data: [
          { key: "b", value: 2n },
          { key: "aa", value: 1n },
        ],
      },
    ],
    "private view": [7],
    "type name": [jsonResult("values", "type name")],
    "type nested 3 deep": [jsonResult("values", "type nested 3 deep")],
  },
};

const views = Object.keys(EXPECTED).flatMap((recording) =>
  steps(recording)
    .filter(({ name, request, response }) => request.path === "/v1/view" && /as BCS$/.test(name) && response.hex)
    .map((recorded) => [recording, recorded.name.replace(": as BCS", ""), recorded]),
);

test.each(views)("%s: %s", async (recording, name, recorded) => {
  const { aptos, requests } = clientWith({ "/view": recorded });
  expect(await aptos.view(recorded.given)).toStrictEqual(EXPECTED[recording][name]);
  expect(requests).toHaveLength(1);
  expect(toHex(requests[0].body)).toBe(recorded.request.hex);
  expect(requests[0].headers).toMatchObject(recorded.request.headers);
});

test("case: View results not decoded", async () => {
  const recorded = step("assets", "gold's paired asset: as BCS");
  const [{ inner }] = jsonResult("assets", "gold's paired asset").vec;
  expect(await clientWith({ "/view": recorded }).aptos.view(recorded.given)).toEqual([inner]);
});

test("case: View missing from the ABI", async () => {
  const { aptos, requests } = clientWith({ "/view": step("values", "private view: as BCS") });
  // This node has no such module, so asking for its ABI would fail.
  expect(await aptos.view({ function: "0x7::unlisted::private_view", params: [], returns: ["u8"] })).toEqual([7]);
  expect(requests).toHaveLength(1);
  await expect(aptos.view({ function: "0x7::unlisted::private_view", params: [] })).rejects.toThrow(/needs returns/);
});

test("a type argument too deep for a BCS request goes as JSON", async () => {
  const recorded = step("values", "JSON request: type nested 6 deep, BCS reply");
  const { function: name, type_arguments } = recorded.request.json;
  const { aptos, requests } = clientWith({ "/view": recorded });
  expect(await aptos.view({ function: name, typeArgs: type_arguments })).toEqual(type_arguments);
  expect(JSON.parse(requests[0].body)).toEqual(recorded.request.json);
  expect(requests[0].headers).toMatchObject(recorded.request.headers);

  const { typeArgs } = step("values", "type nested 4 deep: as BCS").given;
  const params = ["u8", "u64", "vector<vector<u8>>"];
  await aptos.view({ function: name, typeArgs, params, returns: ["0x1::string::String"], args: ["1", 2, [[3]]] });
  expect(JSON.parse(requests[1].body).arguments).toEqual([1, "2", ["0x03"]]);
});

test("a view's abort is decoded", async () => {
  const recorded = step("values", "view that aborts: as BCS");
  await expect(clientWith({ "/view": recorded }).aptos.view(recorded.given)).rejects.toMatchObject({
    status: 400,
    vm_error_code: 4016,
    abort: {
      module: `${PROBE}::counter`,
      code: 0x60001n,
      reason: "ENOT_OPEN",
      description: "No counter here: call open first.",
    },
  });
});

test.each([
  ["not a view", /echo::no_signer is no view function/],
  ["no such function", /has no nothing\. Check the name/],
])("%s is refused before it is sent", async (name, message) => {
  const { aptos, requests } = clientWith();
  await expect(aptos.view(step("values", `${name}: as BCS`).given)).rejects.toThrow(message);
  expect(requests).toEqual([]);
});

test("a result that does not fit the declared types is an error", async () => {
  const { aptos } = clientWith({ "/view": step("values", "identity of u64: as BCS") });
  const call = { function: "0x7::m::f", params: [] };
  await expect(aptos.view({ ...call, returns: ["u8"] })).rejects.toThrow(/result of 0x7::m::f: bytes left over/);
  await expect(aptos.view({ ...call, returns: ["u32", "u32"] })).rejects.toThrow(/not 2 values/);
});

test("a view can be pinned to a version", async () => {
  const recorded = step("transfer", "supply: as BCS");
  const { aptos, requests } = clientWith({ "/view": recorded });
  await aptos.view(recorded.given, { ledgerVersion: 2n ** 60n + 1n });
  expect(requests[0].path).toBe("/view?ledger_version=1152921504606846977");
});

test("in a JSON request, options and objects are written as toMoveJson writes them", async () => {
  const recorded = step("values", "JSON request: type nested 6 deep, BCS reply");
  const { function: name, type_arguments: typeArgs } = recorded.request.json;
  const option = (type) => `0x1::option::Option<${type}>`;
  const object = "0x1::object::Object<0x1::object::ObjectCore>";
  const cases = [
    [option("u8"), 7],
    [option("u8"), null],
    [option(option("u64")), { some: null }],
    [option(option("u64")), 5n],
    [option("vector<u8>"), "0x01"],
    [`vector<${option(object)}>`, ["0xa", null]],
    [object, "0xa"],
    ["0x1::fixed_point32::FixedPoint32", { value: 1 }],
  ];
  const { aptos, requests } = clientWith({ "/view": recorded });
  const [params, args] = [0, 1].map((column) => cases.map((row) => row[column]));
  await aptos.view({ function: name, typeArgs, params, returns: ["0x1::string::String"], args });
  expect(JSON.parse(requests[0].body).arguments).toEqual(
    await Promise.all(cases.map((row) => toMoveJson(aptos, ...row))),
  );
});
