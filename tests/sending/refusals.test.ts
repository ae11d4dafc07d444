import {
  createClient,
  createPool,
  generateAccount,
  memoryJournal,
  parseApt,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { createGasStation, gasStation } from "aptos-sdk/wallet";
import { expect } from "vitest";
import { pause } from "../support/virtual-time.js";
import { endOf, FIXED, isSubmission } from "./ends.js";
import { SUBMISSIONS, scenario } from "./scenario.js";

/** A gateway that repeats the first submission at a node which has seen only `version`, and passes that answer on. */
function repeatAtLaggingNode(node, version) {
  let isFirst = true;
  return async (url, init) => {
    if (isSubmission(url, init) && isFirst) {
      isFirst = false;
      await node.fetch(url, init);
      node.inject({ laggingAt: version }, { on: SUBMISSIONS });
    }
    return node.fetch(url, init);
  };
}

scenario("lagging refusal: a pool pays once", async ({ node, alice, bob }) => {
  const [fresh, before] = [generateAccount(), node.version];
  node.fund(fresh, parseApt("1"));
  const aptos = createClient({ network: "local", fetch: repeatAtLaggingNode(node, before), journal: memoryJournal() });
  await createPool(aptos, [fresh, alice]).send(transfer({ to: bob, amount: 1000 }), { idempotencyKey: "invoice" });
  expect(node.getBalance(bob)).toBe(1000n);
});

scenario("lagging refusal: a repeated key pays once", async ({ node, bob }) => {
  const [fresh, before] = [generateAccount(), node.version];
  node.fund(fresh, parseApt("1"));
  const aptos = createClient({ network: "local", fetch: repeatAtLaggingNode(node, before), journal: memoryJournal() });
  const pay = () => endOf(aptos.send(fresh, transfer({ to: bob, amount: 1000 }), { idempotencyKey: "invoice" }));
  const ends = [await pay(), await pay()];
  expect(node.getBalance(bob), `${ends}`).toBe(1000n);
});

scenario(
  "lagging refusal: a send after the receipt that funded it goes through",
  async ({ node, aptos, alice, bob }) => {
    const [fresh, before] = [generateAccount(), node.version];
    await aptos.send(alice, transfer({ to: fresh, amount: parseApt("1") }));
    node.inject({ laggingAt: before }, { on: SUBMISSIONS });
    expect(await endOf(aptos.send(fresh, transfer({ to: bob, amount: 1 })))).toBe("confirmed");
  },
);

scenario("station: a repeated request that meets a quota pays a key once", async ({ node, aptos, alice, bob }) => {
  const sponsor = generateAccount();
  node.fund(sponsor, parseApt("1"));
  let lastAt = -Infinity;
  const handler = createGasStation(aptos, sponsor, {
    functions: ["0x1::aptos_account::transfer"],
    maxFee: parseApt("0.05"),
    allow() {
      if (performance.now() < lastAt + 10_000) return false;
      lastAt = performance.now();
      return true;
    },
  });
  let repeats = 1;
  async function fetch(url, init) {
    if (repeats-- > 0) await handler(new Request(url, init));
    return handler(new Request(url, init));
  }
  const client = createClient({ network: "local", fetch: node.fetch, journal: memoryJournal() });
  const options = { feePayer: gasStation({ url: "http://station.invalid", fetch }), idempotencyKey: "invoice" };
  const pay = () => endOf(client.send(alice, transfer({ to: bob, amount: 1000 }), options));
  const first = await pay();
  await pause(11_000);
  const second = await pay();
  expect(node.getBalance(bob), `${first}, ${second}`).toBe(1000n);
});

scenario("submit: a 429 after the node took it is not rejected", async ({ node, aptos, alice, bob }) => {
  const signed = await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: 1000 })), alice);
  node.inject({ status: 429, handled: true, headers: { "retry-after": "60" } }, { on: SUBMISSIONS });
  const end = await endOf(aptos.submit(signed));
  expect(node.getBalance(bob)).toBe(1000n);
  expect(end).not.toMatch(/^rejected/);
});

for (const [name, more] of [
  ["orderless", { orderless: true }],
  ["orderless with maxGas", { orderless: true, ...FIXED }],
]) {
  scenario(`chain: own expiresAt is not followed to mainnet, ${name}`, async ({ node, alice, bob }) => {
    const mainnet = createTestNode({ chainId: 1 });
    mainnet.fund(alice, parseApt("1"));
    let target = node;
    const aptos = createClient({ url: "http://node.invalid", fetch: (url, init) => target.fetch(url, init) });
    await aptos.send(alice, transfer({ to: bob, amount: 1 }));
    target = mainnet;
    await pause(120_000);
    await endOf(aptos.send(alice, transfer({ to: bob, amount: 1000 }), { ...more, expiresAt: mainnet.time + 40 }));
    expect(mainnet.getBalance(bob)).toBe(0n);
  });
}

scenario("chain: a client for devnet with own expiresAt does not pay on mainnet", async ({ alice, bob }) => {
  const mainnet = createTestNode({ chainId: 1 });
  mainnet.fund(alice, parseApt("1"));
  const aptos = createClient({ network: "devnet", fetch: mainnet.fetch });
  await endOf(
    aptos.send(alice, transfer({ to: bob, amount: 1000 }), { orderless: true, expiresAt: mainnet.time + 40 }),
  );
  expect(mainnet.getBalance(bob)).toBe(0n);
});

scenario(
  "snapshot: an encoded call that is changed afterwards is paid as it was",
  async ({ node, aptos, alice, bob }) => {
    const built = await aptos.build(alice, transfer({ to: bob, amount: 1 }));
    const executable = built.payload;
    const calls = [1, 20, 200].map((amount) => {
      executable.args[1] = Uint8Array.of(amount, 0, 0, 0, 0, 0, 0, 0);
      return aptos.send(alice, { executable });
    });
    await Promise.all(calls);
    expect(node.getBalance(bob)).toBe(221n);
  },
);

scenario("station: a request that arrives twice at once meets its quota once", async ({ node, aptos, alice, bob }) => {
  const sponsor = generateAccount();
  node.fund(sponsor, parseApt("1"));
  let quota = 1;
  const rules = { functions: ["0x1::aptos_account::transfer"], maxFee: parseApt("0.05"), allow: () => quota-- > 0 };
  const handler = createGasStation(aptos, sponsor, rules);
  const fetch = async (url, init) => (await Promise.all([0, 1].map(() => handler(new Request(url, init)))))[1];
  const feePayer = gasStation({ url: "http://station.invalid", fetch });
  const end = await endOf(aptos.send(alice, transfer({ to: bob, amount: 1000 }), { feePayer }));
  expect([node.getBalance(bob), end]).toEqual([1000n, "confirmed"]);
});
