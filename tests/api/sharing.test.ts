import { signTransaction, transfer } from "aptos-sdk";
import { balancesQuery, getRows } from "aptos-sdk/indexer";
import { expect, test, vi } from "vitest";
import { errorOf } from "../support/errors.js";
import { pause } from "../support/virtual-time.js";
import { DEATHS, onCluster, times } from "./cluster.js";

const ONE_URL = { url: "http://a.invalid", indexerUrl: "http://indexer.invalid", faucetUrl: "http://a.invalid" };

/** Balances are read at once and take `delayMs` to arrive. */
function scenario(title, body, delayMs = 1000) {
  test(title, () =>
    onCluster(async (cluster) => {
      const { chain, hosts, requests, connect } = cluster;
      const isSlow = (url) => /balance|view/.test(url);
      hosts.a = async (url, init) => {
        const reply = await chain.fetch(url, init);
        return isSlow(url) ? pause(delayMs).then(() => reply) : reply;
      };
      await body({ ...cluster, aptos: connect(ONE_URL), reads: () => requests.filter(({ url }) => isSlow(url)) });
    }),
  );
}

scenario("50 equal reads make one request, and nothing is kept after it", async ({ aptos, chain, bob, reads }) => {
  const call = { function: "0x1::coin::balance", typeArgs: ["0x1::aptos_coin::AptosCoin"], args: [bob] };
  chain.fund(bob, 5);
  const results = await Promise.all(times(100, (i) => (i % 2 ? aptos.view(call) : aptos.getBalance(bob))));
  expect([new Set(results.flat()), reads().length, vi.getTimerCount()]).toEqual([new Set([5n]), 2, 0]);
  chain.fund(bob, 1);
  expect(await aptos.getBalance(bob)).toBe(6n);
});

scenario("reads that differ, or are another client's, are not shared", async ({ aptos, alice, bob, ...rest }) => {
  const viewOf = (owner) =>
    aptos.view({ function: "0x1::coin::balance", typeArgs: ["0x1::aptos_coin::AptosCoin"], args: [owner] });
  const past = aptos.getBalance(alice, undefined, { ledgerVersion: 0 });
  const all = [aptos.getBalance(alice), past, rest.connect(ONE_URL).getBalance(alice), viewOf(alice), viewOf(bob)];
  expect((await Promise.all(all)).flat()).toEqual([10n ** 10n, 0n, 10n ** 10n, 10n ** 10n, 0n]);
  expect(rest.reads()).toHaveLength(5);
});

scenario("a read after a submission does not join one from before it", async ({ aptos, alice, bob }) => {
  const signed = await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: 7 })), alice);
  const earlier = aptos.getBalance(bob);
  await pause(1);
  await aptos.submit(signed);
  await pause(500);
  expect(await Promise.all([earlier, aptos.getBalance(bob)])).toEqual([0n, 7n]);
});

scenario("nor does one after a receipt, whoever submitted", async ({ aptos, bob, connect, pay }) => {
  const earlier = aptos.getBalance(bob);
  await pause(1);
  await aptos.wait((await pay(connect(ONE_URL), 7)).hash);
  expect(await Promise.all([earlier, aptos.getBalance(bob)])).toEqual([0n, 7n]);
});

scenario("each call of the faucet pays", async ({ aptos, chain, bob }) => {
  await Promise.all([aptos.fund(bob, 5), aptos.fund(bob, 5)]);
  expect(chain.getBalance(bob)).toBe(10n);
});

scenario("an abort ends one call, and the request only when nobody waits", async ({ aptos, bob, reads }) => {
  const read = (controller) => aptos.getBalance(bob, undefined, controller).catch(({ code }) => code);
  for (const leaving of [[0], [1], [0, 1]]) {
    const controllers = times(2, () => new AbortController());
    const results = Promise.all(controllers.map(read));
    await pause(10);
    for (const i of leaving) controllers[i].abort();
    expect(await results).toEqual([0, 1].map((i) => (leaving.includes(i) ? "aborted" : 0n)));
    await pause(0);
    expect(reads().at(-1).signal.aborted).toBe(leaving.length === 2);
  }
  expect([await aptos.getBalance(bob), reads().length]).toEqual([0n, 4]);
});

scenario("a change to one result reaches no other", async ({ aptos, hosts, requests }) => {
  hosts.a = async () => new Response("[1]");
  const spoil = (result) => result.fill(0);
  const item = () => aptos.rest.getRawTableItem({ table_handle: "0x1", body: { key: "0x" } });
  const results = await Promise.all([item().then(spoil), item(), aptos.rest.info().then(spoil), aptos.rest.info()]);
  expect([results[1], results[3], requests.length]).toEqual([Uint8Array.from(Buffer.from("[1]")), [1], 2]);
});

scenario("a failure reaches all who shared, and is not kept", async ({ aptos, bob, hosts, requests }) => {
  hosts.a = DEATHS[503];
  const errors = await Promise.all(times(9, () => errorOf(aptos.getBalance(bob))));
  expect([new Set(errors.map(({ status }) => status)), requests.length]).toEqual([new Set([503]), 5]);
  hosts.a = undefined;
  expect(await aptos.getBalance(bob)).toBe(0n);
});

scenario("a request that seems lost is made again, by one of those who wait", async ({ aptos, bob, hosts, reads }) => {
  const working = hosts.a;
  hosts.a = DEATHS.hanging;
  aptos.getBalance(bob).catch(() => {});
  await pause(1000);
  hosts.a = working;
  await Promise.all(times(20, () => aptos.getBalance(bob)));
  expect([performance.now(), reads().length]).toEqual([6000, 2]);
});

scenario(
  "a slow node's first answer serves all",
  async ({ aptos, bob, reads }) => {
    await Promise.all(times(20, () => aptos.getBalance(bob)));
    expect([performance.now(), reads().length]).toEqual([7000, 2]);
  },
  7000,
);

scenario("equal queries share too, until the indexer has said something newer", async ({ aptos, hosts, requests }) => {
  hosts.indexer = (_, { body }) =>
    pause(body.includes("0002") ? 10 : 1000).then(() => Response.json({ data: { rows: [] } }));
  const query = (owner) => getRows(aptos, balancesQuery({ owner })).catch(() => {});
  const earlier = Promise.all(times(5, () => query("0x1")));
  await query("0x2");
  expect(requests).toHaveLength(2);
  await Promise.all([earlier, query("0x1")]);
  expect(requests).toHaveLength(3);
});
