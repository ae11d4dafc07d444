import { abiFromBytecode, createClient, generateAccount, parseApt, signTransaction, transfer } from "aptos-sdk";
import { createGasStation } from "aptos-sdk/server";
import { gasStation } from "aptos-sdk/signers";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { compiled } from "../support/packages.js";
import { inVirtualTime } from "../support/virtual-time.js";

const [bytecode] = compiled("shop").modules;
const abi = abiFromBytecode(bytecode);
const openBox = { function: `${abi.address}::loot::open_box` };
const WIN = 200_000n;

/** A chain with the loot module. `draw` runs for each draw, and is told whether it is part of a simulation. */
function setUp(draw, octas = parseApt("10")) {
  const node = createTestNode();
  const event = { name: "RandomnessGeneratedEvent", fields: [] };
  node.defineModule({ address: "0x1", name: "randomness", exposed_functions: [], structs: [event] });
  let isSimulated = false;
  node.defineModule(abi, {
    open_box(context) {
      context.emit("0x1::randomness::RandomnessGeneratedEvent", {});
      draw(context, isSimulated);
    },
    give_exactly: (context, prizes) => prizes && context.abort(7),
  });
  const requests = { simulate: 0, loot: 0 };
  // The test node has no bytecode to serve. One request runs at a time, so that a handler can know its kind.
  let last = Promise.resolve();
  function fetch(url, init) {
    const route = new URL(url).pathname.split("/").at(-1);
    if (route in requests) requests[route]++;
    if (route === "loot") return Promise.resolve(Response.json({ abi, bytecode }));
    if (route !== "simulate") return node.fetch(url, init);
    last = last.then(async () => {
      isSimulated = true;
      return node.fetch(url, init).finally(() => (isSimulated = false));
    });
    return last;
  }
  const alice = generateAccount();
  node.fund(alice, octas);
  return { node, alice, requests, aptos: createClient({ network: "local", fetch }) };
}

const winsOnlyOnChain = (context, isSimulated) => isSimulated || context.useGas(WIN);

test.each([
  ["a fetched ABI", openBox, 1],
  ["abi", { ...openBox, abi }, 0],
  ["params", { ...openBox, params: [] }, 0],
])("with %s, the limit covers a draw that no simulation met", async (_, payload, moduleRequests) => {
  const { aptos, alice, requests } = setUp(winsOnlyOnChain);
  expect((await aptos.send(alice, payload)).gasUsed).toBeGreaterThan(WIN);
  expect(requests).toEqual({ simulate: 1, loot: moduleRequests });
});

test("build leaves room for such a draw", async () => {
  const { aptos, alice } = setUp(winsOnlyOnChain);
  const receipt = await aptos.wait(await aptos.submit(await signTransaction(await aptos.build(alice, openBox), alice)));
  expect(receipt.gasUsed).toBeGreaterThan(WIN);
});

/** The first nine draws are cheap, so only a sample finds the cost of the real one. */
function winsFromTheTenth() {
  let draws = 0;
  return (context) => ++draws >= 10 && context.useGas(WIN);
}

test.each([{ sequenceNumber: 1 }, { orderless: true }])(
  "a call that is built with %o commits after a payment of most of the balance",
  async (options) => {
    const { aptos, alice } = setUp(winsFromTheTenth());
    const built = await aptos.build(alice, openBox, options);
    await aptos.send(alice, transfer({ to: generateAccount(), amount: parseApt("9") }));
    const receipt = await aptos.wait(await aptos.submit(await signTransaction(built, alice)));
    expect(receipt.gasUsed).toBeGreaterThan(WIN);
  },
);

test.each([
  ["that its caller numbers", () => ({ sequenceNumber: 0 })],
  ["with a sponsor's key", (feePayer) => ({ feePayer })],
])("a send %s stakes the costliest draw of a sample, and not the balance", async (_, optionsFor) => {
  const { aptos, alice, node } = setUp(winsFromTheTenth());
  const sponsor = generateAccount();
  node.fund(sponsor, parseApt("100"));
  const { gasUsed, maxGas } = await aptos.send(alice, openBox, optionsFor(sponsor));
  expect([gasUsed > WIN, maxGas < 2n * WIN]).toEqual([true, true]);
});

test("a function that draws nothing keeps its small limit", async () => {
  const { aptos, alice } = setUp(winsOnlyOnChain);
  const { maxGas } = await aptos.send(alice, { function: `${abi.address}::loot::give_exactly`, args: [0] });
  expect(maxGas).toBeLessThan(25_000n);
});

test.each([
  ["10", {}],
  ["10", { orderless: true }],
  ["500", {}],
])("many calls at once from %s APT all commit, among transfers, with %o", async (apt, options) => {
  await inVirtualTime(async () => {
    const { aptos, alice, node, requests } = setUp(winsOnlyOnChain, parseApt(apt));
    const payment = transfer({ to: generateAccount(), amount: parseApt("0.1") });
    await Promise.all(Array.from({ length: 30 }, (_, i) => aptos.send(alice, i % 5 ? openBox : payment, options)));
    expect(node.committed(alice).map(({ success }) => success)).toEqual(Array(30).fill(true));
    expect(requests.simulate).toBeLessThan(30 * 6);
  });
});

test("when the funds run out, the calls that are left are rejected for free", async () => {
  await inVirtualTime(async () => {
    const { aptos, alice, node } = setUp((context) => context.useGas(WIN), parseApt("0.7"));
    const results = await Promise.allSettled(Array.from({ length: 8 }, () => aptos.send(alice, openBox)));
    expect(results.map(({ reason }) => reason?.outcome ?? "paid")).toEqual([
      ...Array(3).fill("paid"),
      ...Array(5).fill("rejected"),
    ]);
    expect(node.committed(alice)).toHaveLength(3);
  });
});

test.each([openBox, { ...openBox, params: [] }])("unlucky draws in simulations do not reject %o", async (payload) => {
  let draws = 0;
  const { aptos, alice } = setUp((context) => ++draws <= 12 && context.abort(1));
  expect((await aptos.send(alice, payload)).success).toBe(true);
});

test("a call that aborts on every draw is rejected for free", async () => {
  const { aptos, alice, node, requests } = setUp((context) => context.abort(1));
  expect(await errorOf(aptos.send(alice, openBox))).toMatchObject({ outcome: "rejected", abort: { code: 1n } });
  expect([requests.simulate, node.committed(alice)]).toEqual([16, []]);
});

test("a function without the attribute is simulated once, and its module is fetched once", async () => {
  const { aptos, alice, requests } = setUp(winsOnlyOnChain);
  const payload = { function: `${abi.address}::loot::give_exactly`, args: [1], abi };
  for (const _ of [1, 2]) expect((await errorOf(aptos.send(alice, payload))).outcome).toBe("rejected");
  expect(requests).toEqual({ simulate: 2, loot: 1 });
});

test("a gas station gets a limit under its ceiling, from the costliest of several draws", async () => {
  let draws = 0;
  const { aptos, alice, node } = setUp((context) => ++draws >= 10 && context.useGas(WIN), 0n);
  const sponsor = generateAccount();
  node.fund(sponsor, parseApt("100"));
  const station = createGasStation(aptos, sponsor, { functions: [openBox.function], maxFee: parseApt("0.4") });
  const feePayer = gasStation({
    url: "https://station.example",
    fetch: (url, init) => station(new Request(url, init)),
  });
  expect((await aptos.send(alice, openBox, { feePayer })).gasUsed).toBeGreaterThan(WIN);

  draws = 0;
  const { maxGas, gasPrice } = await aptos.build(alice, openBox, { feePayer: sponsor.address });
  expect([maxGas > WIN, maxGas * gasPrice < parseApt("0.4")]).toEqual([true, true]);
});
