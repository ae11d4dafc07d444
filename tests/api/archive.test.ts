import {
  followDeposits,
  iterateAccountTransactions,
  iterateTransactionSummaries,
  iterateTransactions,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { errorOf } from "../support/errors.js";
import { onCluster, times } from "./cluster.js";

const ARCHIVE = "http://archive.invalid";

/** The chain as a node serves it that has only the versions from `oldest` on. */
function pruned(chain, oldest, hint) {
  return async (url, init) => {
    const { searchParams, pathname } = new URL(url);
    const reply = await chain.fetch(url, init);
    const headers = { ...Object.fromEntries(reply.headers), "x-aptos-ledger-oldest-version": `${oldest}` };
    const asked = searchParams.get(pathname === "/v1/transactions" ? "start" : "ledger_version");
    if (asked !== null && asked < oldest) {
      const body = { message: "pruned", error_code: "version_pruned", archival_endpoint: hint };
      return Response.json(body, { status: 410, headers });
    }
    const json = await reply.json();
    if (pathname === "/v1") json.oldest_ledger_version = `${oldest}`;
    const kept = Array.isArray(json) ? json.filter(({ version }) => version >= oldest) : json;
    return Response.json(kept, { status: reply.status, headers });
  };
}

/** Bob is paid 1 octa four times, and the nodes have forgotten the first two. */
function withHistory(body, { hint, hidden } = {}) {
  async function run(cluster) {
    const { chain, bob, hosts, connect, pay } = cluster;
    const versions = [];
    for (const _ of times(4, Number)) versions.push((await pay(connect())).version);
    hosts.a = hosts.b = pruned(chain, versions[2], hint);
    const readPast = (options) => connect(options).getBalance(bob, undefined, { ledgerVersion: versions[0] });
    const ofArchive = () => cluster.requests.filter(({ host }) => host === "archive");
    await body({ ...cluster, versions, readPast, ofArchive });
  }
  return onCluster(run, { hidden });
}

describe.each([false, true])("with the headers hidden: %s", (hidden) => {
  test("a follower starts in the archive, and goes on in the node", () =>
    withHistory(
      async ({ bob, connect, versions }) => {
        const options = { owners: [bob], from: versions[0], to: versions[3], pageSize: 2 };
        const batches = await collect(followDeposits(connect({ archiveUrl: ARCHIVE }), options));
        expect(batches.flatMap(({ deposits }) => deposits.map(({ version }) => version))).toEqual(versions);
        expect(await errorOf(collect(followDeposits(connect(), options)))).toMatchObject({ code: "pruned" });
      },
      { hidden },
    ));

  test("the archive that the user names answers for pruned history only, with its own key", () =>
    withHistory(
      async ({ bob, connect, readPast, ofArchive }) => {
        expect([await connect({ archiveUrl: ARCHIVE }).getBalance(bob), ofArchive()]).toEqual([4n, []]);
        expect(await readPast({ archiveUrl: ARCHIVE, apiKey: "usual" })).toBe(1n);
        expect(ofArchive()[0].headers.authorization).toBeUndefined();
        await readPast({ archiveUrl: { url: ARCHIVE, apiKey: "own" }, apiKey: "usual" });
        expect(ofArchive().at(-1).headers.authorization).toBe("Bearer own");
      },
      { hidden },
    ));

  test("an archive of another chain is refused", () =>
    withHistory(
      async ({ hosts, readPast }) => {
        hosts.archive = createTestNode({ chainId: 5 }).fetch;
        expect(await errorOf(readPast({ archiveUrl: ARCHIVE }))).toMatchObject({ code: "wrong_network" });
      },
      { hidden },
    ));

  test.each([
    ["transactions", (aptos, _, options) => iterateTransactions(aptos, options)],
    ["an account's transactions, which a node leaves out in silence", iterateAccountTransactions],
    ["summaries, likewise", iterateTransactionSummaries],
  ])("a list of %s goes on in the archive, and fails without one", (_, iterate) =>
    withHistory(
      async ({ alice, connect, versions }) => {
        async function list(archiveUrl, reverse) {
          const seen = [];
          for await (const { version } of iterate(connect({ archiveUrl }), alice, { reverse, pageSize: 3 })) {
            if (versions.includes(BigInt(version))) seen.push(BigInt(version));
          }
          return seen;
        }
        expect([await list(ARCHIVE), await list(ARCHIVE, true)]).toEqual([versions, [...versions].reverse()]);
        for (const reverse of [false, true]) expect((await errorOf(list(undefined, reverse))).code).toBe("pruned");
      },
      { hidden },
    ),
  );
});

test("case: Pruned history: an archive that a node names is used only when allowed, and gets no key", () =>
  withHistory(
    async ({ readPast, ofArchive }) => {
      const secrets = { apiKey: "usual", headers: { "x-token": "more" } };
      expect([(await errorOf(readPast(secrets))).code, ofArchive()]).toEqual(["pruned", []]);
      const allowed = { ...secrets, followArchiveHints: true };
      expect([(await errorOf(readPast({ ...allowed, url: "https://a.invalid" }))).code, ofArchive()]).toEqual([
        "pruned",
        [],
      ]);
      expect(await readPast({ ...allowed, url: "http://me:pass@a.invalid?key=1" })).toBe(1n);
      expect(ofArchive().map(({ url, headers }) => [url.includes("key"), Object.keys(headers)])).toEqual([
        [false, ["x-aptos-client"]],
      ]);
    },
    { hint: `${ARCHIVE}/v1` },
  ));

test("a follower goes to the archive for a page that the node has emptied in silence", () =>
  withHistory(async ({ chain, hosts, bob, connect, versions }) => {
    const refusing = hosts.a;
    hosts.a = hosts.b = async (url, init) => {
      const reply = await refusing(url, init);
      return reply.status === 410 ? Response.json([], { headers: reply.headers }) : reply;
    };
    const options = { owners: [bob], from: versions[0], to: chain.version };
    const batches = await collect(followDeposits(connect({ archiveUrl: ARCHIVE }), options));
    expect(batches.flatMap(({ deposits }) => deposits.map(({ version }) => version))).toEqual(versions);
  }));
