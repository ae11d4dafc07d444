import { createClient, decodeTransaction, toHex } from "aptos-sdk";
import { expect, test } from "vitest";
import { decodeCall } from "../../src/reading/explaining/decode-call.js";
import { payloadParts } from "../../src/transactions/wire-payload.js";
import { PROBE, replay, responseOf, step, steps } from "../support/recordings.js";

const executableOf = (recording, name) =>
  payloadParts(decodeTransaction(step(recording, `${name}: submit`).request.hex).payload).executable;
const clientWith = (fetch) => createClient({ network: "local", fetch, retries: 0 });
const echo = step("publish", "module echo");
const withEcho = () => clientWith(async () => responseOf(echo));

test("it fetches the ABI once and decodes structs and enums", async () => {
  const fetch = replay(echo);
  const call = await decodeCall(clientWith(fetch), executableOf("values", "structs and enums"));
  expect(call.function).toBe(`${PROBE}::echo::records`);
  expect(call.args[0]).toMatchObject({ type: `${PROBE}::echo::Point`, value: { y: 1n, x: 2, label: "p" } });
  const given = step("values", "structs and enums: submit").given.payload.args;
  expect(call.args[2].value.map(({ type }) => type)).toEqual(given[2].map(({ type }) => type));
  expect(fetch.requests).toHaveLength(1);
});

test.each(["unsigned", "signed", "generic u8", "signer by value"])(
  "the arguments of %s are those given",
  async (name) => {
    const { args, typeArgs } = await decodeCall(withEcho(), executableOf("values", name));
    const { payload } = step("values", `${name}: submit`).given;
    expect(args.map(({ value }) => (value instanceof Uint8Array ? toHex(value) : `${value}`))).toEqual(
      payload.args.map(String),
    );
    expect(typeArgs).toEqual(payload.typeArgs);
  },
);

test("every recorded transfer is decoded with no client", async () => {
  const transfers = [...steps("transfer"), ...steps("assets"), ...steps("objects")].filter(
    ({ given, hash }) => hash && /transfer/.test(given.payload.function),
  );
  expect(new Set(transfers.map(({ given }) => given.payload.function)).size).toBeGreaterThan(4);
  for (const { given, request } of transfers) {
    const call = await decodeCall(undefined, decodeTransaction(request.hex).payload);
    expect([call.function, ...call.args.map(({ value }) => `${value}`)]).toEqual([
      given.payload.function,
      ...given.payload.args.map(String),
    ]);
  }
});

test("a script's arguments take the types in its bytecode", async () => {
  const executable = executableOf("scripts", "rich arguments");
  const { script, args } = await decodeCall(undefined, executable);
  expect(script).toEqual(executable.code);
  expect(args.map(({ value }) => value)).toEqual(["hi", Uint8Array.of(1), [[1n], []], "0xa", null, 513, -2n]);
});

test("a type that is not known spoils only its argument", async () => {
  const changed = structuredClone(echo);
  const { params } = changed.response.json.abi.exposed_functions.find(({ name }) => name === "records");
  params[params.length - 2] = "0x7::none::Such";
  const { args } = await decodeCall(
    clientWith(replay(changed, step("reading", "missing module"))),
    executableOf("values", "structs and enums"),
  );
  expect(args.map((argument) => "value" in argument)).toEqual([true, false, true]);
  expect(args[1]).toMatchObject({ type: "0x7::none::Such", problem: expect.stringContaining("Module not found") });
});

test("an unknown variant names its place", async () => {
  const executable = executableOf("values", "structs and enums");
  const { args } = await decodeCall(withEcho(), { ...executable, args: executable.args.with(2, Uint8Array.of(1, 99)) });
  expect(args[2]).toMatchObject({
    problem: "Argument 3 at [0]: unknown variant 99 at byte 2",
    bytes: Uint8Array.of(1, 99),
  });
});

test("a wrong count of arguments, or no ABI, leaves the bytes", async () => {
  const tooFew = await decodeCall(undefined, {
    ...executableOf("transfer", "transfer of nothing"),
    args: [Uint8Array.of(1)],
  });
  expect(tooFew.args).toEqual([{ problem: "it takes 2 arguments and has 1", bytes: Uint8Array.of(1) }]);
  expect((await decodeCall(undefined, executableOf("values", "unsigned"))).args[0].problem).toBe(
    "decoding it needs a client",
  );
});

test("a node that fails is an error, and not an undecodable call", async () => {
  const down = clientWith(async () => new Response("down", { status: 503 }));
  await expect(decodeCall(down, executableOf("values", "unsigned"))).rejects.toMatchObject({ status: 503 });
});
