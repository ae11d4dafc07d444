import { createClient, toHex, utf8 } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { PROBE, probe, replay, step } from "../support/recordings.js";

const OFFLINE = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
const echoReply = step("publish", "module echo");
const echo = echoReply.response.json.abi;

async function encoded(payload, aptos = createClient({ network: "local", retries: 0, fetch: replay() })) {
  const { args } = (await aptos.build("0x1", payload, OFFLINE)).payload;
  return args.map((arg) => toHex(arg).slice(2));
}
const one = async (type, value, abi = echo) =>
  (await encoded({ function: "0x1::m::f", params: [type], args: [value], abi }))[0];
const call = (name, args, more = {}) => ({ function: `${PROBE}::echo::${name}`, args, ...more });
const moduleWith = (...structs) => ({ address: "0x7", name: "m", exposed_functions: [], structs });

test("case: vector<u8>: hex or text", async () => {
  expect(await one("vector<u8>", "0xcafe")).toBe("02cafe");
  expect(await one("vector<u8>", [202, 254])).toBe("02cafe");
  expect(await one("vector<u8>", utf8("0xcafe"))).toBe("06307863616665");
  await expect(one("vector<u8>", "cafe")).rejects.toThrow("utf8(text)");
});

test("case: Nested vector<vector<u8>>", async () => {
  expect(await one("vector<vector<u8>>", ["0x01", "0x0203"])).toBe("020101020203");
  await expect(one("vector<vector<u8>>", ["0x01", "text"])).rejects.toThrow(/at \[1\]: .*utf8/);
});

test("case: Bytes after a JSON round trip", async () => {
  const mangled = JSON.parse(JSON.stringify(Uint8Array.of(7, 9)));
  await expect(one("vector<u8>", mangled)).rejects.toThrow(
    /argument 1 \(vector<u8>\).*does not survive JSON; use 0x hex/,
  );
});

test("case: Option: none or zero", async () => {
  const type = "0x1::option::Option<u64>";
  expect([await one(type, null), await one(type, undefined), await one(type, 0)]).toEqual([
    "00",
    "00",
    `01${"00".repeat(8)}`,
  ]);
  await expect(one(type, "")).rejects.toThrow(/expected an integer/);
  expect(await one("0x1::option::Option<0x1::string::String>", "")).toBe("0100");
});

test("case: Lenient integers", async () => {
  for (const text of ["12abc", "1e3"]) {
    await expect(one("u8", text)).rejects.toThrow(new RegExp(`0x1::m::f, argument 1 \\(u8\\): .*got "${text}"`));
  }
});

test("case: Signer parameters", async () => {
  const five = ["0500000000000000"];
  for (const signers of [[], ["&signer"], ["signer", "&signer"]]) {
    expect(await encoded({ function: "0x1::m::f", params: [...signers, "u64"], args: [5] })).toEqual(five);
  }
  const fetching = createClient({ network: "local", fetch: replay(echoReply) });
  for (const [aptos, more] of [[undefined, { abi: echo }], [fetching]]) {
    expect(await encoded(call("no_signer", [5], more), aptos)).toEqual(five);
    expect(await encoded(call("three_signers", [5], more), aptos)).toEqual(five);
    expect(await encoded(call("signer_by_value", undefined, more), aptos)).toEqual([]);
  }
});

describe("a bad call names what is wrong", () => {
  const point = { y: 1, x: 2, label: "p" };
  const pair = { first: "0x1", second: [] };
  test.each([
    [
      call("records", [point, pair, [{ type: "Line", _0: point, _1: { ...point, x: 256 } }]]),
      `${PROBE}::echo::records, argument 3 (vector<${PROBE}::echo::Shape>) at [0]._1.x: expected an integer that fits u8, got 256`,
    ],
    [call("records", [{ ...point, z: 1 }, pair, []]), 'only the fields y,x,label, got "z"'],
    [call("records", [{ y: 1, x: 2 }, pair, []]), "at .label: expected a well-formed string, got undefined"],
    [call("records", [point, pair, [{ type: "Square" }]]), 'Nothing | Circle | Line }, got "Square"'],
    [call("records", [point, pair, [{ type: "Nothing", radius: 1 }]]), 'got "radius"'],
    [call("objects", [`0x${"ab".repeat(20)}`, null]), "60 to 64 hex digits"],
    [call("no_signer", [2 ** 53]), "a safe integer"],
    [call("no_signer", []), "takes 1 arguments, got an array of 0"],
    [call("no_signer", 1), "takes 1 arguments, got 1"],
    [call("generic", [1, []]), "takes 1 type arguments"],
    [call("generic", [1, []], { typeArgs: ["u9"] }), 'Invalid Move type "u9"'],
    [call("generic", [1, []], { typeArgs: ["||"] }), "function values"],
    [call("scores", []), "is no entry function"],
    [call("nothing", []), "has no nothing"],
    [{ function: "transfer" }, "a function as 0xaddress::module::name"],
    [{ function: "0x1::coin::transfer<u8>" }, "a function as 0xaddress::module::name"],
    [{ function: "0x1::m::f", params: ["T0"], args: [1] }, "0x1::m::f: Invalid Move type"],
    [call("no_signer", [1], { abi: echoReply.response.json }), "An ABI needs address"],
  ])("%#", async (payload, message) => {
    await expect(encoded({ abi: echo, ...payload })).rejects.toThrow(message);
  });
});

describe("declared types", () => {
  test("a struct with no fields is one byte, however its ABI shows that", async () => {
    expect(await one(`${PROBE}::echo::Marker`, {})).toBe("00");
    expect(await one("0x7::m::S", {}, moduleWith({ name: "S", fields: [] }))).toBe("00");
  });

  test("an enum's field named type is $type", async () => {
    const variants = [{ name: "V", fields: [{ name: "type", type: "u8" }] }];
    expect(
      await one("0x7::m::E", { type: "V", $type: 9 }, moduleWith({ name: "E", is_enum: true, fields: [], variants })),
    ).toBe("0009");
  });

  test("a fixed-point number is a struct that needs no ABI", async () => {
    expect(await one("0x1::fixed_point32::FixedPoint32", { value: 2 ** 32 })).toBe("0000000001000000");
  });

  test("an ABI whose types grow without end is refused", async () => {
    const fields = [{ name: "next", type: "0x7::m::S<0x7::m::Pair<T0, T0>>" }];
    const endless = {};
    endless.next = endless;
    await expect(one("0x7::m::S<u8>", endless, moduleWith({ name: "S", fields }))).rejects.toThrow(
      /up to 16384 characters/,
    );
  });

  test("another module's types come from dependencies", async () => {
    expect(await one(`${PROBE}::echo::Shape`, { type: "Nothing" }, { ...moduleWith(), dependencies: [echo] })).toBe(
      "00",
    );
  });
});

describe("fetched ABIs", () => {
  const clientOf = (...replies) => {
    const fetch = replay(...replies);
    return [createClient({ network: "local", retries: 0, fetch }), fetch.requests];
  };
  const served = (abi) => ({ response: { status: 200, json: { bytecode: "0x", abi } } });

  test("concurrent calls share one request", async () => {
    const [aptos, requests] = clientOf(echoReply);
    const calls = [1, 2, 3].map((n) => encoded(call("no_signer", [n]), aptos));
    expect((await Promise.all(calls)).map(([hex]) => hex.slice(0, 2))).toEqual(["01", "02", "03"]);
    expect(requests.map(({ url }) => new URL(url).pathname)).toEqual([echoReply.request.path]);
  });

  test("a failure is not kept, and a function added by an upgrade is found", async () => {
    const older = served({
      ...echo,
      exposed_functions: echo.exposed_functions.filter(({ name }) => name !== "no_signer"),
    });
    const [aptos] = clientOf(step("reading", "missing module"), served(null), older, echoReply);
    const attempt = () => encoded(call("no_signer", [0]), aptos);
    await expect(attempt()).rejects.toMatchObject({ error_code: "module_not_found" });
    await expect(attempt()).rejects.toThrow(/no usable ABI .* Pass abi or params/);
    await expect(attempt()).rejects.toThrow(/has no no_signer/);
    expect(await attempt()).toEqual(["00".repeat(8)]);
  });
});

test.each([
  [{ args: ["0x1", "0x1", 1] }, "The script takes 1 type arguments"],
  [{ typeArgs: ["u8"], args: ["0x1", 1] }, "The script takes 3 arguments"],
  [{ typeArgs: ["u8"], args: ["0x1", "0x1", -1] }, "The script, argument 3 (u64)"],
])("a script's arguments are checked against its bytecode: %#", async (given, message) => {
  const { script } = step("scripts", "generic script: submit").given.payload;
  await expect(encoded({ script, ...given })).rejects.toThrow(message);
});

test("a module is no script", async () => {
  await expect(encoded({ script: Object.values(probe.modules)[0] })).rejects.toMatchObject({ code: "invalid_script" });
});
