// An upgrade may add variants to an enum. A client that has the older ABI must go on working.
import {
  createClient,
  decodeEvents,
  explainTransaction,
  generateAccount,
  getResource,
  parseApt,
  toMoveJson,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test, vi } from "vitest";
import { errorOf } from "../support/errors.js";
import { useFakeTime } from "../support/fake-time.js";

const CONFIG = "0xc::shop::Config";
const V1 = { name: "V1", fields: [{ name: "fee", type: "u64" }] };
const V2 = { name: "V2", fields: [{ name: "limit", type: "0xc::shop::Limit" }] };
const LIMIT = { name: "Limit", abilities: ["copy", "drop", "store"], fields: [{ name: "most", type: "u8" }] };
const OLD_VALUE = { type: "V1", fee: 1n };
const NEW_VALUE = { type: "V2", limit: { most: 7 } };

const abiWith = (variants, structs = []) => ({
  address: "0xc",
  name: "shop",
  exposed_functions: [
    { name: "set", is_entry: true, is_view: false, generic_type_params: [], params: ["&signer", CONFIG], return: [] },
    { name: "get", is_entry: false, is_view: true, generic_type_params: [], params: ["address"], return: [CONFIG] },
  ],
  structs: [{ name: "Config", abilities: ["drop", "store", "key"], is_enum: true, fields: [], variants }, ...structs],
});
const OLD_ABI = abiWith([V1]);
const NEW_ABI = abiWith([V1, V2], [LIMIT]);
const HANDLERS = {
  set({ sender, write, emit }, config) {
    write(sender, "Config", config);
    emit("Config", config);
  },
  get: ({ read }, owner) => [read(owner, "Config")],
};

/** A client that has used the old ABI in every way. `network.abiRequests` counts from then on. */
async function clientBeforeUpgrade(abi) {
  const node = createTestNode();
  const alice = generateAccount();
  node.fund(alice, parseApt("10"));
  node.defineModule(OLD_ABI, HANDLERS);
  const network = { abiRequests: 0, abiReply: undefined };
  function fetch(url, init) {
    if (!url.includes("/module/shop")) return node.fetch(url, init);
    network.abiRequests++;
    return network.abiReply?.() ?? node.fetch(url, init);
  }
  const aptos = createClient({ network: "local", fetch, retries: 0 });
  const set = (config) => aptos.send(alice, { abi, function: "0xc::shop::set", args: [config] });
  let { events } = await set(OLD_VALUE);
  const reads = {
    view: async () => (await aptos.view({ abi, function: "0xc::shop::get", args: [alice] }))[0],
    resource: () => getResource(aptos, alice, CONFIG, { abi }),
    event: async () => (await decodeEvents(aptos, events, { abi, type: CONFIG }))[0].data,
  };
  for (const read of Object.values(reads)) expect(await read()).toEqual(OLD_VALUE);
  expect(network.abiRequests).toBe(abi ? 0 : 1);
  network.abiRequests = 0;

  const other = createClient({ network: "local", fetch: node.fetch });
  const newCall = { function: "0xc::shop::set", args: [NEW_VALUE] };
  async function upgrade() {
    node.defineModule(NEW_ABI, HANDLERS);
    ({ events } = await other.send(alice, newCall));
  }
  return { node, aptos, alice, network, set, reads, upgrade, buildNewCall: () => other.build(alice, newCall) };
}

describe.each([
  ["that it fetched", undefined],
  ["from its caller", OLD_ABI],
])("a client with an old ABI %s", (_, abi) => {
  test.each(["view", "resource", "event"])("reads a new variant in a %s, with one request in all", async (kind) => {
    const { network, reads, upgrade } = await clientBeforeUpgrade(abi);
    await upgrade();
    expect(await Promise.all(Array.from({ length: 50 }, reads[kind]))).toEqual(Array(50).fill(NEW_VALUE));
    for (const read of Object.values(reads)) expect(await read()).toEqual(NEW_VALUE);
    expect(network.abiRequests).toBe(1);
  });

  test("sends a new variant as it was when send was called", async () => {
    const { node, network, set, reads } = await clientBeforeUpgrade(abi);
    node.defineModule(NEW_ABI, HANDLERS);
    const config = structuredClone(NEW_VALUE);
    const sending = set(config);
    config.limit.most = 99;
    await sending;
    expect([await reads.view(), network.abiRequests]).toEqual([NEW_VALUE, 1]);
  });

  test("writes a new variant as JSON", async () => {
    const { aptos, upgrade } = await clientBeforeUpgrade(abi);
    await upgrade();
    expect(await toMoveJson(aptos, CONFIG, NEW_VALUE, { abi })).toEqual({ V2: { limit: { most: 7 } } });
  });

  test("names a misspelt variant, also when the node cannot be reached, and fetches for no other mistake", async () => {
    const { network, set } = await clientBeforeUpgrade(abi);
    for (const bad of [{ type: "V1", fee: -1 }, { fee: 1 }, "V2"]) {
      expect(await errorOf(set(bad))).toMatchObject({ code: "invalid_argument" });
    }
    expect(network.abiRequests).toBe(0);
    const misspelt = { code: "invalid_argument", message: expect.stringContaining('{ type: V1 }, got "v1"') };
    network.abiReply = () => Promise.reject(new TypeError("fetch failed"));
    expect(await errorOf(set({ type: "v1", fee: 1 }))).toMatchObject(misspelt);
    network.abiReply = undefined;
    expect(await errorOf(set({ type: "v1", fee: 1 }))).toMatchObject(misspelt);
    expect(network.abiRequests).toBe(2);
  });

  test("reports an outage as one, and reads the variant afterwards", async () => {
    const { network, reads, upgrade } = await clientBeforeUpgrade(abi);
    await upgrade();
    network.abiReply = () => new Response("", { status: 503 });
    expect(await errorOf(reads.event)).toMatchObject({ status: 503 });
    network.abiReply = undefined;
    expect(await reads.event()).toEqual(NEW_VALUE);
  });
});

test("a transaction with a new variant is explained", async () => {
  const { aptos, upgrade, buildNewCall } = await clientBeforeUpgrade();
  await upgrade();
  const { call } = await explainTransaction(await buildNewCall(), { client: aptos });
  expect(call.args).toMatchObject([{ value: NEW_VALUE }]);
});

test("a node cannot change the variants that the caller gave", async () => {
  const { network, reads, set, upgrade } = await clientBeforeUpgrade(OLD_ABI);
  await upgrade();
  const narrower = { name: "V1", fields: [{ name: "fee", type: "u8" }] };
  network.abiReply = () => Response.json({ abi: abiWith([narrower, V2], [LIMIT]) });
  expect(await reads.view()).toEqual(NEW_VALUE);
  await set({ type: "V1", fee: 1000n });
  expect(await reads.view()).toEqual({ type: "V1", fee: 1000n });
});

test("an enum whose variants are in another order is not taken for an upgrade of the caller's", async () => {
  const { network, reads, upgrade } = await clientBeforeUpgrade(OLD_ABI);
  await upgrade();
  network.abiReply = () => Response.json({ abi: abiWith([{ ...V1, name: "Other" }, V2, V1], [LIMIT]) });
  expect((await errorOf(reads.view)).message).toContain("unknown variant 1");
});

describe("a node that still serves the old ABI", () => {
  useFakeTime();

  test("is asked once a second, until it has caught up", async () => {
    let served = OLD_ABI;
    let requests = 0;
    const fetch = async () => Response.json({ abi: served, request: ++requests });
    const aptos = createClient({ network: "local", fetch });
    const read = () => decodeEvents(aptos, [{ type: CONFIG, data: { __variant__: "V2", limit: { most: 7 } } }]);
    const unknown = { code: "invalid_reply", message: expect.stringContaining('a variant of Config (V1), got "V2"') };
    for (let i = 0; i < 25; i++) {
      expect(await errorOf(read)).toMatchObject(unknown);
      vi.advanceTimersByTime(100);
    }
    expect(requests).toBe(3);
    served = NEW_ABI;
    vi.advanceTimersByTime(1000);
    expect(await read()).toMatchObject([{ data: NEW_VALUE }]);
  });
});
