// Nodes that answer, and are still of no use.
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { pause } from "../support/virtual-time.js";
import { laggingAt, onCluster } from "./cluster.js";

const NOTICES = Object.entries({
  "an HTML page": () => new Response("<html>Back soon</html>", { headers: { "content-type": "text/html" } }),
  "a JSON notice": () => Response.json({ error: "This month's allowance is used up" }),
  "an empty body": () => new Response(""),
});
const overQuota = (seconds) => new Response("over quota", { status: 429, headers: { "retry-after": `${seconds}` } });

test.each(NOTICES)("reads and sends move on from a node that answers 200 with %s", (_, notice) =>
  onCluster(async ({ chain, bob, hosts, connect, pay }) => {
    chain.fund(bob, 77);
    const work = [
      [(aptos) => aptos.getBalance(bob), 77n],
      [(aptos) => aptos.view({ function: "0x1::coin::decimals", typeArgs: ["0x1::aptos_coin::AptosCoin"] }), [8]],
      [(aptos) => aptos.rest.getTransactions({ limit: 1 }).then(({ length }) => length), 1],
      [(aptos) => pay(aptos, 3).then(() => chain.getBalance(bob)), 80n],
    ];
    for (const [run, expected] of work) {
      const aptos = connect({ retries: 0 });
      hosts.a = undefined;
      await aptos.rest.getLedgerInfo();
      hosts.a = notice;
      expect(await run(aptos)).toEqual(expected);
    }
  }),
);

test.each(NOTICES)("%s in the place of a submission's reply is no acceptance", (_, notice) =>
  onCluster(async ({ chain, bob, hosts, connect, pay }) => {
    hosts.a = (url, init) => (url.endsWith("/transactions") ? notice() : chain.fetch(url, init));
    await pay(connect(), 3);
    expect([chain.getBalance(bob), performance.now() < 2000]).toEqual([3n, true]);
  }),
);

test.each(NOTICES)("%s from the only node is an error, and never a value", (_, notice) =>
  onCluster(async ({ bob, hosts, connect }) => {
    hosts.a = notice;
    expect(await errorOf(connect({ url: "http://a.invalid" }).getBalance(bob))).toMatchObject({
      code: "invalid_reply",
    });
  }),
);

test("a first node that is two minutes behind from the start serves no read and no send", () =>
  onCluster(async ({ chain, bob, hosts, connect, pay }) => {
    hosts.a = laggingAt(chain, chain.version);
    await pause(120_000);
    chain.fund(bob, 7);
    expect(await connect().getBalance(bob)).toBe(7n);
    await pay(connect(), 3);
    expect(chain.getBalance(bob)).toBe(10n);
  }));

test("a first node that is only a few seconds behind stays in use", () =>
  onCluster(async ({ chain, bob, hosts, connect }) => {
    hosts.a = laggingAt(chain, chain.version);
    await pause(5000);
    chain.fund(bob, 7);
    expect(await connect().getBalance(bob)).toBe(0n);
  }));

test.each([
  ["simulation", /simulate/],
  ["submission", /transactions$/],
  ["lookup", /by_hash/],
])("Retry-After at the %s pauses that node, and not the send", (_, route) =>
  onCluster(async ({ chain, bob, hosts, requests, connect, pay }) => {
    let limitedAt;
    hosts.a = (url, init) => {
      if (route.test(url)) limitedAt ??= requests.length;
      return limitedAt ? overQuota(300) : chain.fetch(url, init);
    };
    const aptos = connect();
    await pay(aptos, 3);
    expect([chain.getBalance(bob), performance.now() < 5000]).toEqual([3n, true]);

    await pause(280_000);
    await aptos.getBalance(bob);
    expect(new Set(requests.slice(limitedAt).map(({ host }) => host))).toEqual(new Set(["b"]));

    hosts.a = undefined;
    await pause(30_000);
    await aptos.getBalance(bob).then(() => pause(100));
    await aptos.getBalance(bob);
    expect(requests.at(-1).host).toBe("a");
  }),
);

test("when every node asks for a pause, a read waits for the shortest one", () =>
  onCluster(async ({ chain, bob, hosts, connect }) => {
    hosts.a = () => overQuota(300);
    hosts.b = (url, init) => (performance.now() < 8000 ? overQuota(8) : chain.fetch(url, init));
    expect(await connect().getBalance(bob)).toBe(0n);
    expect(performance.now()).toBe(8000);
  }));
