import { createClient, decodeEvent, fromMoveJson, toHex } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { createAbiCache } from "../../src/move/abi-cache.js";
import { refusal } from "../framework/support.js";
import { PROBE, responseOf, step } from "../support/recordings.js";
import { expectSameOrNamed } from "../support/spoilt.js";

const NUMBERS = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
const echo = step("publish", "module echo").response.json.abi;
const SHAPE = `${PROBE}::echo::Shape`;
const recordedView = step("values", "structs and enums: as BCS");

function clientOf(abi) {
  const fetch = async (url) => (url.includes("/module/") ? Response.json({ abi }) : responseOf(recordedView));
  return createClient({ network: "local", retries: 0, fetch });
}
const withShape = (change) => ({
  ...echo,
  structs: echo.structs.map((one) => (one.name === "Shape" ? change(one) : one)),
});
const encoded = async (client, type, value, abi) =>
  toHex(
    (await client.build("0x1", { function: "0x1::m::f", params: [type], args: [value], abi }, NUMBERS)).payload.args[0],
  );

describe.each([
  ["as a struct with no fields", withShape(({ is_enum, variants, ...rest }) => rest)],
  ["with no variants", withShape(({ variants, ...rest }) => rest)],
  ["with an empty list of variants", withShape((shape) => ({ ...shape, variants: [] }))],
])("an enum that a node shows %s", (_, abi) => {
  const hidden = refusal("abi_missing", /hides the variants of Shape, as older nodes do\. Pass an abi/);
  const event = { type: SHAPE, data: { __variant__: "Nothing" } };

  test("is neither read nor written", async () => {
    await expect(clientOf(abi).view(recordedView.given)).rejects.toThrow(hidden);
    await expect(decodeEvent(clientOf(abi), event)).rejects.toThrow(hidden);
    await expect(encoded(clientOf(abi), SHAPE, {})).rejects.toThrow(hidden);
  });

  test("spoils no other type, and no value that holds none of it", async () => {
    expect(await encoded(clientOf(abi), `${PROBE}::echo::Marker`, {})).toBe("0x00");
    expect(await encoded(clientOf(abi), `${PROBE}::echo::Pair<u8, vector<${SHAPE}>>`, { first: 7, second: [] })).toBe(
      "0x0007",
    );
  });

  test("is taken from whichever of the caller and the node has its variants", async () => {
    expect((await decodeEvent(clientOf(abi), event, { abi: echo })).data).toEqual({ type: "Nothing" });
    expect((await decodeEvent(clientOf(echo), event, { abi })).data).toEqual({ type: "Nothing" });
  });
});

test("a type that cannot be read spoils only the variant that holds it", async () => {
  const future = { name: "Future", fields: [{ name: "x", type: "f64" }] };
  const client = clientOf(withShape((shape) => ({ ...shape, variants: [...shape.variants, future] })));
  expect(await encoded(client, SHAPE, { type: "Nothing" })).toBe("0x00");
  expect(await fromMoveJson(client, SHAPE, { __variant__: "Nothing" })).toEqual({ type: "Nothing" });
  await expect(encoded(client, SHAPE, { type: "Future", x: 1 })).rejects.toThrow(/at \.x: Invalid Move type "f64"/);
});

test("an ABI with any field removed or retyped gives the same result, or an error", async () => {
  const name = recordedView.given.function.split("::")[2];
  const abi = { ...echo, exposed_functions: echo.exposed_functions.filter((one) => one.name === name) };
  // A member whose name is lost, or an item of a list of types, can only be reported by what is then missing.
  const isNamed = ({ message }, field) =>
    message.includes(field) || /has no |hides the variants|Invalid Move type/.test(message);
  await expectSameOrNamed(abi, (spoilt) => clientOf(spoilt).view(recordedView.given), { isNamed });
});

describe("the cache", () => {
  const moduleOf = (id, padding) => ({
    address: "0x1",
    name: id,
    exposed_functions: [],
    structs: [{ name: "S" }],
    padding,
  });
  function cacheOf(size) {
    const loads = [];
    const cache = createAbiCache(async (id) => moduleOf(loads.push(id), "x".repeat(size)));
    return { loads, use: (...ids) => cache.use(undefined, (scope) => ids.map((id) => scope.find(id, "structs", "S"))) };
  }

  test("keeps 4 MB of ABIs, and drops the oldest", async () => {
    const { loads, use } = cacheOf(1e6);
    for (const id of "abcdabcdeba") await use(id);
    expect(loads.join("")).toBe("abcdea");
  });

  test("keeps all that one call needs, while other calls fill it", async () => {
    const { use } = cacheOf(3e6);
    expect((await Promise.all([use("a", "b", "c"), use("d", "e", "f")])).flat()).toHaveLength(6);
  });

  test("keeps what it has worked out only up to a bound", () => {
    const scope = createAbiCache().scope();
    const first = scope.memo("first", () => ({}));
    expect(scope.memo("first", () => ({}))).toBe(first);
    for (let i = 0; i < 20; i++) scope.memo(`${i}`.padEnd(16_000), () => i);
    expect(scope.memo("first", () => ({}))).not.toBe(first);
  });
});
