import { signTransaction, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { pause } from "../support/virtual-time.js";
import { DEATHS, isSubmission, laggingAt, onCluster, times } from "./cluster.js";

const hostOfLast = (requests) => requests.findLast(({ url }) => url.includes("/balance/")).host;

describe.each(Object.entries(DEATHS))("when the first node dies by %s", (_, death) => {
  test.each([
    ["before", 25, (chain, url, init) => death(chain, url, init)],
    ["after", 40, (chain, url, init) => chain.fetch(url, init).then(death)],
  ])("100 sends all confirm, once each, if it dies %s handling a request", (_, served, die) =>
    onCluster(async ({ chain, alice, bob, hosts, requests, connect, pay }) => {
      chain.setRate(200);
      hosts.a = (url, init) => (requests.length > served ? die(chain, url, init) : chain.fetch(url, init));
      const aptos = connect();
      const receipts = await Promise.all(times(100, (i) => pay(aptos, i + 1)));
      await pause(120_000);
      expect(new Set(receipts.map(({ hash }) => hash)).size).toBe(100);
      expect([chain.getBalance(bob), chain.committed(alice).length]).toEqual([5050n, 100]);
      expect(requests.filter(isSubmission).at(-1).host).toBe("b");
    }),
  );

  test("reads move on with no retries, stay there, and return once it has recovered", () =>
    onCluster(async ({ bob, hosts, requests, connect }) => {
      const aptos = connect({ retries: 0 });
      await aptos.getBalance(bob);
      // The second node is asked for its ledger, to learn whether the first is behind.
      expect(requests.map(({ host }) => host)).toEqual(["a", "b", "a"]);
      hosts.a = death;
      await aptos.getBalance(bob);
      for (const _ of times(10, Number)) {
        await pause(3000);
        const began = performance.now();
        await aptos.getBalance(bob);
        expect([hostOfLast(requests), performance.now() - began]).toEqual(["b", 0]);
      }
      hosts.a = undefined;
      for (const _ of times(3, Number)) await pause(3000).then(() => aptos.getBalance(bob));
      expect(hostOfLast(requests)).toBe("a");
    }));

  test("a submission goes out once, and the next request goes to the other node", () =>
    onCluster(async ({ alice, bob, hosts, requests, connect }) => {
      const aptos = connect();
      await aptos.build(alice, transfer({ to: bob, amount: 1 }));
      hosts.a = death;
      const submit = () => aptos.connection.request("submitTransaction", { body: Uint8Array.of(1) }, { once: true });
      await errorOf(submit);
      expect(requests.filter(isSubmission).map(({ host }) => host)).toEqual(["a"]);
      expect(await errorOf(submit)).toMatchObject({ status: 400 });
      expect(requests.filter(isSubmission).map(({ host }) => host)).toEqual(["a", "b"]);
    }));
});

test.each([401, 404, 429])("a gateway's %s moves on, and a node's own answer does not", (status) =>
  onCluster(async ({ bob, hosts, requests, connect }) => {
    const aptos = connect({ retries: 0 });
    await errorOf(aptos.rest.getAccountResource({ address: bob, resource_type: "0x1::account::Account" }));
    expect(requests.filter(({ url }) => url.includes("/resource/")).map(({ host }) => host)).toEqual(["a"]);
    hosts.a = async () => new Response("no", { status });
    expect([await aptos.getBalance(bob), hostOfLast(requests)]).toEqual([0n, "b"]);
  }),
);

test("a node that answers but has stopped following the chain is left", () =>
  onCluster(async ({ chain, bob, hosts, connect }) => {
    const aptos = connect();
    await aptos.getBalance(bob);
    hosts.a = laggingAt(chain, chain.version);
    chain.fund(bob, 7);
    await pause(31_000);
    for (const _ of times(2, Number)) await aptos.getBalance(bob).then(() => pause(100));
    expect(await aptos.getBalance(bob)).toBe(7n);
  }));

test("when all are down the error says so, and whichever recovers is used", () =>
  onCluster(async ({ bob, hosts, connect }) => {
    const aptos = connect();
    hosts.all = DEATHS[503];
    expect(await errorOf(aptos.getBalance(bob))).toMatchObject({ status: 503 });
    hosts.b = createTestNode().fetch;
    expect(await aptos.getBalance(bob)).toBe(0n);
  }));

test("a simulation that hangs goes to one other node, and never back", () =>
  onCluster(async ({ chain, alice, bob, hosts, requests, connect }) => {
    hosts.all = (url, init) => (url.includes("/simulate") ? DEATHS.hanging() : chain.fetch(url, init));
    const aptos = connect({ url: ["http://a.invalid", "http://b.invalid", "http://c.invalid"] });
    expect(await errorOf(aptos.build(alice, transfer({ to: bob, amount: 1 })))).toMatchObject({ code: "timeout" });
    expect(requests.filter(({ url }) => url.includes("/simulate")).map(({ host }) => host)).toEqual(["a", "b"]);
  }));

test("each node gets the client's key or its own", () =>
  onCluster(async ({ bob, hosts, requests, connect }) => {
    const url = ["http://a.invalid", { url: "http://b.invalid" }, { url: "http://c.invalid", apiKey: "own" }];
    hosts.a = hosts.b = DEATHS[503];
    await connect({ url, apiKey: "usual" }).getBalance(bob);
    const keys = Object.fromEntries(requests.map(({ host, headers }) => [host, headers.authorization]));
    expect(keys).toEqual({ a: "Bearer usual", b: undefined, c: "Bearer own" });
  }));

describe.each([false, true])("with the headers hidden: %s", (hidden) => {
  test.each([2, 5])("a node of chain %s never answers, and gets no submission", (chainId) =>
    onCluster(
      async ({ alice, bob, hosts, requests, connect }) => {
        const other = createTestNode({ chainId });
        other.fund(bob, 999);
        hosts.b = other.fetch;
        const aptos = connect();
        const signed = await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: 1 })), alice);
        hosts.a = DEATHS["refusing connections"];
        const error = await errorOf(aptos.getBalance(bob));
        expect(error.cause).toMatchObject({ code: "wrong_network", message: expect.stringContaining("b.invalid") });
        expect(await errorOf(aptos.submit(signed))).toMatchObject({ outcome: "unknown" });
        expect(Object.keys(other.requestCounts())).toEqual(["getLedgerInfo"]);
        hosts.a = undefined;
        expect([await aptos.getBalance(bob), hostOfLast(requests)]).toEqual([0n, "a"]);
      },
      { hidden },
    ),
  );

  test("a first node of another chain is passed over when the chain is known", () =>
    onCluster(
      async ({ chain, bob, hosts, connect }) => {
        hosts.a = createTestNode({ chainId: 5 }).fetch;
        chain.fund(bob, 7);
        expect(await connect({ chainId: 4 }).getBalance(bob)).toBe(7n);
        expect(await errorOf(connect({ chainId: 6 }).getBalance(bob))).toMatchObject({ code: "wrong_network" });
      },
      { hidden },
    ));
});

test("a node that turns to another chain is left, but a reset of all is followed", () =>
  onCluster(async ({ chain, bob, hosts, connect }) => {
    const next = createTestNode({ chainId: 5 });
    chain.fund(bob, 4);
    next.fund(bob, 5);
    const aptos = connect();
    await aptos.getBalance(bob);
    hosts.a = next.fetch;
    expect(await aptos.getBalance(bob)).toBe(4n);
    hosts.b = next.fetch;
    expect([await aptos.getBalance(bob), await aptos.connection.chainId()]).toEqual([5n, 5]);
  }));

test("a reset is followed on nodes that were never needed, or are down", () =>
  onCluster(async ({ bob, hosts, connect }) => {
    const aptos = connect();
    await aptos.getBalance(bob);
    for (const [chainId, b] of [[5], [6, DEATHS[503]]]) {
      const next = createTestNode({ chainId });
      next.fund(bob, chainId);
      Object.assign(hosts, { all: next.fetch, b });
      expect(await aptos.getBalance(bob)).toBe(BigInt(chainId));
    }
  }));
