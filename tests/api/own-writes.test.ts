import { generateAccount, getResource, signTransaction, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { pause } from "../support/virtual-time.js";
import { DEATHS, laggingAt, onCluster } from "./cluster.js";

const ONE_URL = { url: "http://a.invalid", faucetUrl: "http://a.invalid" };
const AMOUNT = 50_000_000n;
const balanceView = (owner) => ({
  function: "0x1::coin::balance",
  typeArgs: ["0x1::aptos_coin::AptosCoin"],
  args: [owner],
});

const WRITES = {
  send: (aptos, { pay }) => pay(aptos, AMOUNT),
  fund: (aptos, { bob }) => aptos.fund(bob, AMOUNT),
  async wait(aptos, { alice, bob }) {
    const signed = await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: AMOUNT })), alice);
    return aptos.wait(await aptos.submit(signed));
  },
};

/** A load balancer that sends two requests of three to a node which has seen only `version`. */
function balancing(chain, version) {
  let count = 0;
  return (url, init) => (++count % 3 ? laggingAt(chain, version) : chain.fetch)(url, init);
}

describe.each([false, true])("with the headers hidden: %s", (hidden) => {
  const scenario = (title, body) => test(title, () => onCluster(body, { hidden }));

  for (const [name, write] of Object.entries(WRITES)) {
    scenario(`after ${name}, no read or simulation is older`, async (cluster) => {
      const { chain, alice, bob, hosts, connect } = cluster;
      const aptos = connect(ONE_URL);
      const before = chain.version;
      await write(aptos, cluster);
      hosts.a = balancing(chain, before);
      const refund = transfer({ to: alice, amount: 1 });
      expect(await aptos.getBalance(bob)).toBe(AMOUNT);
      expect(await aptos.view(balanceView(bob))).toEqual([AMOUNT]);
      expect(Number((await aptos.rest.getLedgerInfo()).ledger_version)).toBeGreaterThan(before);
      expect((await aptos.simulate(bob, refund)).success).toBe(true);
      expect((await aptos.build(bob, refund)).maxGas).toBeGreaterThan(0n);
    });
  }

  scenario("a node's word that something is missing is not believed while it lags", async (cluster) => {
    const { chain, alice, hosts, connect, pay } = cluster;
    const aptos = connect(ONE_URL);
    const before = chain.version;
    await pay(aptos);
    hosts.a = balancing(chain, before);
    expect(await getResource(aptos, alice, "0x1::account::Account")).toMatchObject({ sequence_number: 1n });
  });

  scenario("a call that committed and failed counts too", async ({ chain, alice, hosts, connect, pay }) => {
    const aptos = connect(ONE_URL);
    const before = chain.version;
    expect((await errorOf(pay(aptos, 10n ** 15n, { maxGas: 20_000 }))).outcome).toBe("failed");
    hosts.a = balancing(chain, before);
    expect(await aptos.getBalance(alice)).toBe(chain.getBalance(alice));
  });

  scenario("a second node that lags is waited for, and never shown", async ({ chain, bob, hosts, connect, pay }) => {
    const aptos = connect({ retries: 0 });
    const before = chain.version;
    await pay(aptos, 7);
    Object.assign(hosts, { a: laggingAt(chain, before), b: laggingAt(chain, before) });
    expect(await errorOf(aptos.getBalance(bob))).toMatchObject({ code: "node_behind" });
    expect(await aptos.getBalance(bob, undefined, { ledgerVersion: before })).toBe(0n);
    hosts.a = DEATHS["refusing connections"];
    pause(8000).then(() => delete hosts.b);
    expect(await aptos.getBalance(bob)).toBe(7n);
  });

  scenario("what others write later is shown", async ({ chain, bob, connect, pay }) => {
    const aptos = connect(ONE_URL);
    await pay(aptos, 1);
    await aptos.getBalance(bob);
    chain.fund(bob, 2);
    expect(await aptos.getBalance(bob)).toBe(3n);
  });

  for (const [chainId, first] of [
    [4, "read"],
    [4, "send"],
    [5, "read"],
  ]) {
    scenario(`a reset to chain ${chainId} holds up no ${first}`, async ({ alice, bob, hosts, connect, pay }) => {
      const aptos = connect(ONE_URL);
      for (const amount of [1, 2, 3, 4]) await pay(aptos, amount);
      await pause(2000);
      const next = createTestNode({ chainId });
      next.fund(alice, 10n ** 9n);
      hosts.a = next.fetch;
      const began = performance.now();
      if (first === "read") expect(await aptos.getBalance(bob)).toBe(0n);
      else
        expect((await aptos.simulate(alice, transfer({ to: bob, amount: 1 }), { orderless: true })).success).toBe(true);
      expect(performance.now()).toBe(began);

      const before = next.version;
      const carol = generateAccount();
      await aptos.fund(carol, 9);
      hosts.a = balancing(next, before);
      expect(await aptos.getBalance(carol)).toBe(9n);
    });
  }
});

test("with its headers, a read after a receipt still takes one request", () =>
  onCluster(async ({ bob, requests, connect, pay }) => {
    const aptos = connect(ONE_URL);
    await pay(aptos);
    requests.length = 0;
    await aptos.getBalance(bob);
    expect(requests).toHaveLength(1);
  }));
