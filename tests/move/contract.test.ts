import {
  createClient,
  decodeEvents,
  followEvents,
  generateAccount,
  getContract,
  getResource,
  parseApt,
  TransactionError,
} from "aptos-sdk";
import { compose } from "aptos-sdk/compose";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { errorOf } from "../support/errors.js";

const [HOME, OTHER] = ["ab", "cd"].map((digits) => `0x00${digits.repeat(31)}`);
/** A third package, whose address begins and ends as others here do. */
const FOREIGN = "0xcafe0cafe";

const struct = (name, abilities, fields, more = {}) => ({
  name,
  abilities,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  ...more,
});
const VALUE = ["copy", "drop", "store"];

function functionAbi(name, kind, params, returns = [], generic_type_params = []) {
  return { name, is_entry: kind === "entry", is_view: kind === "view", generic_type_params, params, return: returns };
}

/** The ABI of a package's module as it is when published at `at`, with that address in every possible place. */
function abiAt(at, foreign = FOREIGN) {
  const [item, price] = [`${at}::shop::Item`, `${at}::prices::Price`];
  const variants = [{ name: "V1", fields: [{ name: "items", type: `vector<${item}>` }] }];
  const dependency = (address, name, structs) => ({ address, name, exposed_functions: [], structs });
  return {
    address: at,
    name: "shop",
    friends: [`${at}::prices`],
    exposed_functions: [
      functionAbi("list", "entry", ["&signer", `0x1::option::Option<${item}>`]),
      functionAbi("items", "view", ["address"], [`vector<${item}>`]),
      functionAbi("echo", "view", ["T0"], ["T0"], [{}]),
      functionAbi("helper", "neither", [`&mut ${item}`, `|${item}|${price}`], [`${foreign}::tags::Tag<u8, ${item}>`]),
    ],
    structs: [
      struct("Item", VALUE, { price }),
      struct("Stock", ["key"], {}, { is_enum: true, variants }),
      struct("Box", ["key"], { held: "T0" }, { generic_type_params: [{}] }),
      struct("Listed", VALUE, { item }, { is_event: true }),
      struct("Old", VALUE, { count: "u8" }),
      struct("Log", ["key"], { old: `0x1::event::EventHandle<${at}::shop::Old>` }),
    ],
    errors: [
      { name: "ESOLD_OUT", code: "1" },
      { name: "EWHOLE_CODE", code: "65538" },
      { name: "ECLOSED", code: "2" },
    ],
    dependencies: [
      dependency(at, "prices", [struct("Price", VALUE, { octas: "u64" })]),
      dependency(FOREIGN, "tags", [struct("Tag", VALUE, { price })]),
    ],
  };
}

const ITEM = { price: { octas: 3n } };
const HANDLERS = {
  list({ sender, write, emit, abort }, item) {
    if (!item) abort(0x30001, "ESOLD_OUT");
    write(sender, "Stock", { type: "V1", items: [item] });
    emit("Listed", { item });
    emit("Old", { count: 1 });
  },
  items: ({ read }, owner) => [read(owner, "Stock")?.items ?? []],
  echo: (_, value) => [value],
};

/** A chain with the package at both addresses. */
function twoDeployments() {
  const node = createTestNode();
  const alice = generateAccount();
  node.fund(alice, parseApt("10"));
  for (const at of [HOME, OTHER]) node.defineModule(abiAt(at), HANDLERS);
  const network = { abiRequests: 0, outages: 0 };
  async function fetch(url, init) {
    if (url.includes("/module/")) network.abiRequests++;
    const isDown = url.includes("/module/") && network.outages-- > 0;
    return isDown ? new Response("", { status: 503 }) : node.fetch(url, init);
  }
  const aptos = createClient({ network: "local", fetch, retries: 0 });
  const abi = abiAt(HOME);
  return { node, aptos, alice, network, home: getContract(abi), other: getContract(abi, { address: OTHER }) };
}

describe("the deployment's ABI", () => {
  const foreign = `0x${FOREIGN.slice(2).padStart(64, "0")}`;

  test.each([
    ["in full", HOME],
    ["as a node trims it", HOME.replace("0x00", "0x")],
    ["short", "0xcafe"],
    ["as a placeholder", "0x0"],
  ])("has its address in place of the ABI's own, which is written %s", (_, own) => {
    const abi = abiAt(own);
    expect(getContract(abi, { address: OTHER }).abi).toEqual({
      ...abiAt(OTHER, foreign),
      movedFrom: getContract(abi).address,
    });
    expect(abi).toEqual(abiAt(own));
  });

  test("is the given one at its own address, in any form", () => {
    const abi = abiAt("0xcafe");
    for (const contract of [getContract(abi), getContract(abi, {}), getContract(abi, { address: "0x00CAFE" })]) {
      expect(contract.abi).toBe(abi);
      expect(contract.address).toBe(`0x${"cafe".padStart(64, "0")}`);
    }
  });
});

test("a contract has a member for each entry function, view, resource and event", () => {
  const { entry, view, resources, events } = getContract(abiAt(HOME));
  expect([entry, view, resources, events].map(Object.keys)).toEqual([
    ["list"],
    ["items", "echo"],
    ["Stock", "Box", "Log"],
    ["Listed", "Old"],
  ]);
  const structs = abiAt(HOME).structs.map(({ is_event, ...unmarked }) => unmarked);
  expect(Object.keys(getContract({ ...abiAt(HOME), structs }).events)).toEqual(["Item", "Listed", "Old"]);
});

test("a method returns plain data", () => {
  const { entry, view } = getContract(abiAt(OTHER));
  const abi = abiAt(OTHER);
  expect(structuredClone([entry.list(ITEM), view.echo(["u8"], 7)])).toEqual([
    { abi, function: `${OTHER}::shop::list`, typeArgs: [], args: [ITEM] },
    { abi, function: `${OTHER}::shop::echo`, typeArgs: ["u8"], args: [7] },
  ]);
});

test("one ABI serves two deployments, and none is fetched", async () => {
  const { node, aptos, alice, network, home, other } = twoDeployments();
  const { events } = await aptos.send(alice, other.entry.list(ITEM));
  expect(await aptos.view(other.view.items(alice))).toEqual([[ITEM]]);
  expect(await aptos.view(home.view.items(alice))).toEqual([[]]);
  expect(await aptos.view(other.view.echo([`${OTHER}::shop::Item`], ITEM))).toEqual([ITEM]);
  expect(await getResource(aptos, alice, other.resources.Stock)).toEqual({ type: "V1", items: [ITEM] });
  expect(await getResource(aptos, alice, home.resources.Stock)).toBeUndefined();
  node.setResource(alice, `${OTHER}::shop::Box<u64>`, { held: 9 });
  expect(await getResource(aptos, alice, other.resources.Box(["u64"]))).toEqual({ held: 9n });
  expect(await decodeEvents(aptos, events, other.events.Listed)).toMatchObject([{ data: { item: ITEM } }]);
  expect(await decodeEvents(aptos, events, home.events.Listed)).toEqual([]);
  expect(network.abiRequests).toBe(0);
});

test("a deployment's ABI with a name in another deployment is an error, and nothing is sent", async () => {
  const { node, aptos, alice, other } = twoDeployments();
  const { abi } = structuredClone(other.entry.list(ITEM));
  const list = { abi, function: `${HOME}::shop::list`, args: [ITEM] };
  const mistakes = [
    () => aptos.send(alice, list),
    () => aptos.send(alice, { ...list, function: "0xbeef::shop::list" }),
    () => aptos.view({ abi, function: `${HOME}::shop::items`, args: [alice] }),
    () => compose(aptos, [list]),
    () => getResource(aptos, alice, `${HOME}::shop::Stock`, { abi }),
    () => decodeEvents(aptos, [], { abi, type: `${HOME}::shop::Listed` }),
    () => followEvents(aptos, { abi, eventType: [HOME] }),
  ];
  for (const mistake of mistakes) {
    expect((await errorOf(mistake)).message).toContain(`is not of the deployment at ${OTHER}`);
  }
  expect(node.committed()).toEqual([]);
  await aptos.send(alice, { ...list, function: `${abi.address}::shop::list` });
  expect(await aptos.view(other.view.items(alice))).toEqual([[ITEM]]);
});

test("bad arguments are named before anything is sent", async () => {
  const { node, aptos, alice, other } = twoDeployments();
  const wrong = await errorOf(aptos.send(alice, other.entry.list({ price: { octas: -1 } })));
  expect(wrong.message).toMatch(/shop::list, argument 1 .* at \.price\.octas/);
  expect((await errorOf(aptos.view(other.view.echo(7)))).message).toContain("typeArgs must be an array");
  expect(() => other.resources.Box([])).toThrow("takes 1 type arguments");
  expect(node.committed()).toEqual([]);
});

test.each([
  [abiAt(HOME), { address: undefined }, "invalid_argument", "address is empty"],
  [abiAt(HOME), { address: "" }, "invalid_argument", "address is empty"],
  [abiAt(HOME), { address: "shop" }, "invalid_address", "shop"],
  [abiAt(HOME), { contractAddress: OTHER }, "invalid_argument", "Use address"],
  [abiAt(HOME), OTHER, "invalid_argument", "an object for getContract"],
  [abiAt("0x1"), { address: OTHER }, "invalid_argument", "cannot be told from the framework's"],
  [{ abi: abiAt(HOME) }, {}, "invalid_abi", "An ABI needs address"],
  [undefined, {}, "invalid_abi", "An ABI needs address"],
  [{ ...abiAt(HOME), structs: [{ name: "Item" }] }, { address: OTHER }, "invalid_abi", 'no valid fields in "Item"'],
])("getContract throws for bad input (%#)", async (abi, options, code, words) => {
  expect(await errorOf(() => getContract(abi, options))).toMatchObject({
    code,
    message: expect.stringContaining(words),
  });
});

describe("abortReason", () => {
  test("names this deployment's abort, in an error or a receipt", async () => {
    const { aptos, alice, home, other } = twoDeployments();
    const payload = other.entry.list(null);
    for (const failure of [await errorOf(aptos.send(alice, payload)), await aptos.simulate(alice, payload)]) {
      expect([other.abortReason(failure), home.abortReason(failure)]).toEqual(["ESOLD_OUT", undefined]);
    }
    for (const failure of [undefined, null, "text", new Error()]) expect(other.abortReason(failure)).toBeUndefined();
  });

  test.each([
    ["0x30001", "ESOLD_OUT", undefined],
    ["0x2", "ECLOSED", undefined],
    ["0x10002", "EWHOLE_CODE", undefined],
    ["0x309", undefined, undefined],
    ["ESOLD_OUT(0xca26cbd9be0b0000): ", undefined, undefined],
    ["EADDED_LATER(0x1): ", undefined, "EADDED_LATER"],
  ])("of %s is %s, and %s if the ABI lists no errors", (text, listed, unlisted) => {
    const error = new TransactionError("failed", `Move abort in ${HOME}::shop: ${text}`);
    const { errors, ...asServed } = abiAt(HOME);
    expect([abiAt(HOME), asServed].map((abi) => getContract(abi).abortReason(error))).toEqual([listed, unlisted]);
  });
});

describe("followEvents with an ABI", () => {
  async function listedTwice() {
    const chain = twoDeployments();
    const { aptos, alice, home, other } = chain;
    const { version: from } = await aptos.send(alice, home.entry.list({ price: { octas: 1 } }));
    const { version: to } = await aptos.send(alice, other.entry.list(ITEM));
    const follow = (options) => collect(followEvents(aptos, { from, to, ...options }));
    return { ...chain, follow };
  }

  test("decodes one event or all of the module's, and resumes", async () => {
    const { alice, other, network, follow } = await listedTwice();
    const listed = { name: "Listed", type: `${OTHER}::shop::Listed`, data: { item: ITEM }, sender: alice.address };
    const old = { name: "Old", data: { count: 1 } };
    const all = await follow({ abi: other.abi });
    expect(all).toMatchObject([listed, old]);
    expect(await follow(other.events.Listed)).toMatchObject([listed]);
    expect(await follow({ abi: other.abi, eventType: [other.events.Old.type] })).toMatchObject([old]);
    expect(await follow({ abi: other.abi, from: all[0].position })).toMatchObject([old]);
    expect(network.abiRequests).toBe(0);
  });

  test("decodes an event that the ABI lacks, and outlasts an outage while it fetches the new one", async () => {
    const { other, network, follow } = await listedTwice();
    const abi = { ...other.abi, structs: other.abi.structs.filter(({ name }) => name !== "Old") };
    network.outages = 2;
    expect((await errorOf(follow({ abi, retryForMs: 0 }))).status).toBe(503);
    expect(await follow({ abi })).toMatchObject([{ name: "Listed" }, { name: "Old", data: { count: 1 } }]);
    expect(network.abiRequests).toBe(3);
  });

  test("throws at once for an event that does not fit", async () => {
    const { other, follow } = await listedTwice();
    const abi = { ...other.abi, structs: [struct("Old", VALUE, { total: "u8" })] };
    expect(await errorOf(follow({ abi, type: other.events.Old.type }))).toMatchObject({ code: "invalid_reply" });
  });

  test("throws for a type that it would ignore", () => {
    const { aptos, other } = twoDeployments();
    const { type } = other.events.Old;
    expect(() => followEvents(aptos, { ...other.events.Listed, eventType: type })).toThrow("both type and eventType");
    expect(() => followEvents(aptos, { type })).toThrow("Use eventType");
  });
});
