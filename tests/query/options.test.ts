import { dehydrate, hydrate, QueryClient, QueryObserver } from "@tanstack/react-query";
import { createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { objectsQuery } from "aptos-sdk/indexer";
import {
  balanceOptions,
  deserializeData,
  eventsOptions,
  historyOptions,
  indexerQueryOptions,
  nameOptions,
  primaryNameOptions,
  refreshQueries,
  resourceOptions,
  rowsOptions,
  serializeData,
  viewOptions,
  viewsOptions,
} from "aptos-sdk/query";
import fc from "fast-check";
import { expect, test } from "vitest";
import { rowOf, startIndexer } from "../indexer/hasura.js";
import { LONG, SHORT } from "../indexer/samples.js";
import { add, dappWorld, tallyAbi, until } from "../support/dapp.js";
import { FUZZ } from "../support/fuzz.js";
import { keyOf } from "../support/signers.js";
import { officialAccount } from "../support/wallet.js";

const TALLY = "0xcafe::tally::Tally";
const ADDED = "0xcafe::tally::Added";
const total = (owner, offset = 0n) => ({ abi: tallyAbi, function: "0xcafe::tally::total", args: [owner, offset] });

function setUp() {
  const world = dappWorld();
  const aptos = createClient({ network: "local", fetch: world.node.fetch });
  return { ...world, aptos, alice: world.wallet.account, queries: new QueryClient() };
}

test("queries with bigint in their keys and their data cross JSON from a server to a page", async () => {
  const { node, aptos, alice, queries } = setUp();
  await aptos.send(alice, add(7n));
  const all = (client) => [
    balanceOptions(client, { owner: alice }),
    viewOptions(client, total(alice, 2n ** 100n)),
    viewOptions(client, total(alice, 2n ** 100n + 1n)),
    resourceOptions(client, { owner: alice, type: TALLY, abi: tallyAbi }),
    resourceOptions(client, { owner: "0xa", type: TALLY, abi: tallyAbi }),
    historyOptions(client, { owner: alice }),
    eventsOptions(client, { type: ADDED, abi: tallyAbi }),
  ];
  const fetched = await Promise.all(all(aptos).map((options) => queries.fetchQuery(options)));
  expect(fetched).toMatchObject([
    node.getBalance(alice),
    [2n ** 100n + 7n],
    [2n ** 100n + 8n],
    { total: 7n },
    null,
    { items: [{ isGasFee: true, timestamp: expect.any(Date), function: expect.stringMatching(/cafe::tally::add$/) }] },
    { items: [{ data: { by: 7n }, sender: alice.address }] },
  ]);

  const page = new QueryClient({ defaultOptions: { hydrate: { deserializeData } } });
  hydrate(page, JSON.parse(JSON.stringify(dehydrate(queries, { serializeData }))));
  expect(all(createClient("local")).map(({ queryKey }) => page.getQueryData(queryKey))).toEqual(fetched);
});

test("any data survives JSON, also data that imitates the marks", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      fc.oneof(fc.bigInt(), fc.uint8Array(), fc.date({ noInvalidDate: true }), fc.string(), fc.constant(null)),
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom("a", "$bigint", "$$bytes", "$date", "$"), tie("value"), { maxKeys: 2 }),
    ),
  }));
  const crosses = (data) => void expect(deserializeData(JSON.parse(JSON.stringify(serializeData(data))))).toEqual(data);
  fc.assert(fc.property(value, crosses), FUZZ);
});

test("a key tells networks and meanings apart, and shows no private key and no URL", () => {
  const keyText = (client, ...args) =>
    JSON.stringify(viewOptions(createClient(client), { function: "0x1::m::f", functionArguments: args }).queryKey);
  const different = [
    keyText("mainnet", "0x01"),
    keyText("testnet", "0x01"),
    keyText("http://127.0.0.1/secret-1", "0x01"),
    keyText("http://127.0.0.1/secret-2", "0x01"),
    keyText("mainnet", Uint8Array.of(1)),
  ];
  expect([new Set(different).size, different.join().includes("secret")]).toEqual([5, false]);
  const account = officialAccount(keyOf(1));
  const behindProxy = { network: "mainnet", url: "http://127.0.0.1/secret" };
  expect(keyText(behindProxy, account)).toBe(keyText("mainnet", `${account.accountAddress}`));
  const loop = [];
  expect(() => keyText("mainnet", loop.push(loop) && loop)).toThrow(/contain itself/);
});

test.each([
  [(aptos) => balanceOptions(aptos, { owner: "0x12" }), "invalid_address"],
  [(aptos) => viewOptions(aptos, total("0xa", -1n)), "invalid_argument"],
  [(aptos) => historyOptions(aptos, { owner: "0xa", limit: 0 }), "invalid_argument"],
  [(aptos) => eventsOptions(aptos, {}), "invalid_argument"],
])("bad parameters fail the query, and not the making of it (%#)", async (make, code) => {
  const { aptos, queries } = setUp();
  const options = make(aptos);
  await expect(queries.fetchQuery(options)).rejects.toMatchObject({ code });
});

test("history reads each version once, and begins anew where it would leave a gap", async () => {
  const { node, aptos, alice, shop, pay, queries } = setUp();
  const fetch = () => queries.fetchQuery(historyOptions(aptos, { owner: shop, limit: 2, lookBack: 8 }));
  const amounts = ({ items }) => items.map(({ amount }) => amount);
  await aptos.send(alice, pay(1n));
  const first = await fetch();
  await aptos.send(alice, transfer({ to: "0xb", amount: 9n }));
  await aptos.send(alice, pay(2n));
  expect([amounts(await fetch()), amounts(await fetch())]).toEqual([
    [2n, 1n],
    [2n, 1n],
  ]);
  await aptos.send(alice, pay(3n));
  const third = await fetch();
  expect([amounts(third), third.searched.from]).toEqual([[3n, 2n], first.searched.from]);

  await aptos.send(alice, pay(4n));
  for (let i = 0; i < 8; i++) node.advanceTime(1);
  await aptos.send(alice, pay(5n));
  const last = await fetch();
  expect([amounts(last), last.searched.to - last.searched.from]).toEqual([[5n], 7n]);
  const otherAsset = historyOptions(aptos, { owner: shop, asset: node.createAsset({ symbol: "X" }) });
  expect((await queries.fetchQuery(otherAsset)).items).toEqual([]);
});

test("history comes from the indexer where there is one, and not before it has the client's last receipt", async () => {
  const deposit = { type: "0x1::fungible_asset::Deposit", is_gas_fee: false, event_index: 0 };
  const rows = [1, 2, 3].map((n) =>
    rowOf("fungible_asset_activities", { ...deposit, transaction_version: n, amount: n * 10 }),
  );
  const status = rowOf("processor_status", { processor: "fungible_asset_processor", last_success_version: 2 });
  const data = { fungible_asset_activities: rows.slice(0, 2), processor_status: [status] };
  const { client, requests } = await startIndexer(data, { network: "testnet" });
  client.connection.noteReceipt({ version: 3n, timestamp: 1n });
  until(() => requests.length > 1).then(() => {
    data.fungible_asset_activities = rows;
    status.last_success_version = 3;
  });
  expect(await new QueryClient().fetchQuery(historyOptions(client, { owner: SHORT, limit: 2 }))).toMatchObject({
    items: [{ amount: 30n }, { amount: 20n }],
    searched: null,
  });
});

test("a receipt refreshes what it changed, and nothing else", async () => {
  const { node, aptos, alice, shop, pay, queries } = setUp();
  const stranger = generateAccount();
  node.fund(stranger, parseApt("1"));
  const options = {
    payer: balanceOptions(aptos, { owner: alice }),
    payee: balanceOptions(aptos, { owner: shop }),
    stranger: balanceOptions(aptos, { owner: stranger }),
    past: balanceOptions(aptos, { owner: alice, ledgerVersion: node.version }),
    elsewhere: balanceOptions(createClient({ url: "http://127.0.0.1:9", fetch: node.fetch }), { owner: alice }),
    history: historyOptions(aptos, { owner: shop }),
    view: viewOptions(aptos, total(alice)),
    resource: resourceOptions(aptos, { owner: alice, type: TALLY, abi: tallyAbi }),
    events: eventsOptions(aptos, { type: ADDED, abi: tallyAbi }),
  };
  async function refreshedBy(payload) {
    await Promise.all(Object.values(options).map((one) => queries.fetchQuery(one)));
    await refreshQueries(queries, aptos, await aptos.send(alice, payload));
    return Object.keys(options).filter((name) => queries.getQueryState(options[name].queryKey).isInvalidated);
  }
  expect(await refreshedBy(pay())).toEqual(["payer", "payee", "history", "view", "resource"]);
  expect(await refreshedBy(add(1n))).toEqual(["payer", "view", "resource", "events"]);
});

test("a first fetch that read the state before a receipt is made again", async () => {
  const { node, aptos, alice, shop, pay, queries } = setUp();
  let answer;
  const slowly = async (_, handle) => {
    const reply = await handle();
    await new Promise((resolve) => (answer = resolve));
    return reply;
  };
  node.inject(slowly, { on: ["getAccountBalance"] });
  const observer = new QueryObserver(queries, balanceOptions(aptos, { owner: shop }));
  const stop = observer.subscribe(() => {});
  await until(() => answer);
  const refreshing = refreshQueries(queries, aptos, await aptos.send(alice, pay()));
  answer();
  await refreshing;
  expect(observer.getCurrentResult().data).toBe(5n);
  stop();
});

test("several views are read at one version, although the chain moves on between them", async () => {
  const { node, aptos, alice, queries } = setUp();
  const { version } = await aptos.send(alice, add(7n));
  const other = createClient({ network: "local", fetch: node.fetch });
  node.inject((_, handle) => other.send(alice, add(100n)).then(handle), { on: "view" });
  const options = viewsOptions(aptos, [total(alice), total(alice, 1n)]);
  const views = await queries.fetchQuery(options);
  expect([views.results, views.version >= version]).toEqual([[[7n], [8n]], true]);
  expect((await queries.fetchQuery(options)).results).toEqual([[107n], [108n]]);
});

test("any indexer query waits until the indexer has what this client has sent", async () => {
  const status = rowOf("processor_status", { processor: "objects_processor", last_success_version: 2 });
  const data = { processor_status: [status], current_objects: [] };
  const { client, requests } = await startIndexer(data, { network: "testnet" });
  client.connection.noteReceipt({ version: 3n, timestamp: 1n });
  until(() => requests.length > 1).then(() => {
    data.current_objects = [rowOf("current_objects", { owner_address: LONG })];
    status.last_success_version = 3;
  });
  const text =
    "query ($owner: String!) { current_objects(where: { owner_address: { _eq: $owner } }) { owner_address } }";
  const queries = new QueryClient();
  const all = [SHORT, "0xb"].flatMap((owner) => [
    rowsOptions(client, objectsQuery({ owner })),
    indexerQueryOptions(client, text, { owner }),
  ]);
  expect(await Promise.all(all.map((options) => queries.fetchQuery(options)))).toMatchObject([
    [{ owner_address: LONG }],
    { current_objects: [{ owner_address: LONG }] },
    [],
    { current_objects: [] },
  ]);
});

test("a name is read from its router, and one that is absent is null", async () => {
  const { node, aptos, alice, shop, queries } = setUp();
  const [TEXT, maybe] = ["0x1::string::String", (type) => `0x1::option::Option<${type}>`];
  const viewOf = (name, params, returns) => {
    return { name, is_entry: false, is_view: true, generic_type_params: [], params, return: returns };
  };
  const exposed_functions = [
    viewOf("get_target_addr", [TEXT, maybe(TEXT)], [maybe("address")]),
    viewOf("get_owner_addr", [TEXT, maybe(TEXT)], [maybe("address")]),
    viewOf("get_expiration", [TEXT, maybe(TEXT)], ["u64"]),
    viewOf("get_primary_name", ["address"], [maybe(TEXT), maybe(TEXT)]),
  ];
  const router = generateAccount().address;
  node.defineModule(
    { address: router, name: "router", exposed_functions, structs: [] },
    {
      get_target_addr: () => [alice.address],
      get_owner_addr: () => [shop],
      get_expiration: () => [2n ** 40n],
      get_primary_name: (_, owner) => [null, owner === alice.address ? "alice" : null],
    },
  );
  const all = [
    nameOptions(aptos, "alice.apt", { router }),
    primaryNameOptions(aptos, { owner: alice, router }),
    primaryNameOptions(aptos, { owner: shop, router }),
  ];
  expect(await Promise.all(all.map((options) => queries.fetchQuery(options)))).toEqual([
    { owner: shop, target: alice.address, expiresAt: 2n ** 40n, expired: false },
    "alice.apt",
    null,
  ]);
});
