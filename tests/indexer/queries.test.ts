import * as indexer from "aptos-sdk/indexer";
import { describe, expect, test, vi } from "vitest";
import { PROBE, step } from "../support/recordings.js";
import { longOf, rowOf, startIndexer } from "./hasura.js";
import { LONG, MAKERS, SAMPLES, SHORT } from "./samples.js";

const { getRow, getRows, countRows, balancesQuery, balanceQuery } = indexer;
const BALANCES = "current_fungible_asset_balances";
const GOLD = `0x${PROBE.slice(4)}::money::Gold`;
const GOLD_ASSET = step("assets", "balance of gold by its paired asset").request.path.split("/").at(-1);

test("every premade query has a sample", () => {
  expect(Object.keys(SAMPLES).sort()).toEqual(Object.keys(MAKERS).sort());
});

describe.each(Object.entries(SAMPLES))("%s", (name, filters) => {
  test.each(filters.map((filter) => [Object.keys(filter).join(", "), filter]))(
    "finds its row by %s, and no other",
    async (_, filter) => {
      const query = MAKERS[name](filter);
      const given = { public_key: "0xabcd", ...(`${filter.asset}`.includes("::") && { asset_type: filter.asset }) };
      const wanted = rowOf(query.table, given);
      const stranger = JSON.parse(JSON.stringify(wanted).replaceAll(LONG, longOf(77)).replaceAll('"text"', '"other"'));
      const { client } = await startIndexer({ [query.table]: [stranger, wanted] });
      const rows = await getRows(client, query);
      expect(rows).toHaveLength(1);
      const text = JSON.stringify(rows, (_, value) => (typeof value === "bigint" ? `${value}` : value));
      expect(text).not.toContain(longOf(77));
      expect(text).not.toContain('"other"');
    },
  );

  const addressed = filters.flatMap((filter) =>
    Object.keys(filter)
      .filter((key) => filter[key] === SHORT)
      .map((key) => [key, filter]),
  );
  for (const [key, filter] of new Map(addressed)) {
    test(`refuses an Ethereum address as ${key}`, () => {
      expect(() => MAKERS[name]({ ...filter, [key]: `0x${"ab".repeat(20)}` })).toThrow(
        expect.objectContaining({ code: "invalid_address", message: expect.stringMatching(`^${key}: `) }),
      );
    });
  }
});

test.each([SHORT, SHORT.slice(2), LONG.toUpperCase(), { address: LONG }])(
  "case: Address form for the indexer: %j",
  async (owner) => {
    const { client, requests } = await startIndexer({ [BALANCES]: [rowOf(BALANCES)] });
    expect(await getRows(client, balancesQuery({ owner }))).toMatchObject([{ owner_address: LONG }]);
    expect(requests[0].variables.where.owner_address).toEqual({ _eq: LONG });
  },
);

test("a special address is sent long and comes back short", async () => {
  const { client } = await startIndexer({
    [BALANCES]: [rowOf(BALANCES, { owner_address: longOf(1), asset_type: longOf(10) })],
  });
  expect(await getRow(client, balancesQuery({ owner: "0x1" }))).toMatchObject({
    owner_address: "0x1",
    asset_type: "0xa",
  });
});

test.each([false, true])("numbers are exact, bare or quoted (%s)", async (quoteNumbers) => {
  const pool = rowOf("current_delegated_staking_pool_balances", { total_coins: 2n ** 128n - 1n, total_shares: 7 });
  const { client } = await startIndexer(
    {
      [BALANCES]: [rowOf(BALANCES, { amount: 9007199254740993n })],
      current_delegator_balances: [
        rowOf("current_delegator_balances", { shares: "1099999999.1234567890123456", current_pool_balance: pool }),
      ],
    },
    { quoteNumbers },
  );
  expect((await getRow(client, balancesQuery({ owner: LONG }))).amount).toBe(9007199254740993n);
  expect(await getRow(client, indexer.delegatorPositionsQuery({ delegator: LONG }))).toMatchObject({
    shares: "1099999999.1234567890123456",
    current_pool_balance: { total_coins: 2n ** 128n - 1n, total_shares: "7" },
  });
});

test("timestamps are UTC in any time zone", async ({ onTestFinished }) => {
  vi.stubEnv("TZ", "Asia/Tokyo");
  onTestFinished(() => vi.unstubAllEnvs());
  const { client } = await startIndexer({
    user_transactions: [rowOf("user_transactions", { sequence_number: null, entry_function_id_str: `${SHORT}::a::b` })],
  });
  expect(await getRow(client, indexer.userTransactionsQuery())).toEqual({
    version: 5n,
    sender: LONG,
    sequence_number: null,
    entry_function_id_str: `${LONG}::a::b`,
    timestamp: new Date(Date.UTC(2024, 3, 17, 2, 14, 25, 687)),
  });
});

test.each([
  ["0xa", 1n],
  ["0x1::aptos_coin::AptosCoin", 1n],
  [`${PROBE}::money::Gold`, 2n],
  [GOLD_ASSET, 2n],
])("a balance filed under its coin type is found as %s", async (asset, amount) => {
  const { client } = await startIndexer({
    [BALANCES]: [
      rowOf(BALANCES, { asset_type: "0x1::aptos_coin::AptosCoin", asset_type_v2: null, amount: 1 }),
      rowOf(BALANCES, { asset_type: GOLD, asset_type_v2: GOLD_ASSET, amount: 2 }),
    ],
  });
  expect(await getRows(client, balanceQuery({ owner: LONG, asset }))).toMatchObject([{ amount }]);
});

test.each([
  ["balancesQuery", { amount: 0 }],
  ["topHoldersQuery", { amount: 0 }],
  ["ownedTokensQuery", { amount: 0 }],
  ["tokenOwnersQuery", { amount: 0 }],
  ["tokensQuery", { is_deleted_v2: true }],
  ["objectsQuery", { is_deleted: true }],
  ["ownedNamesQuery", { is_active: false }],
  ["subdomainsQuery", { subdomain: "" }],
  ["primaryNameQuery", { is_primary: false }],
  ["delegatorPositionsQuery", { shares: "0.000" }],
  ["tableItemsQuery", { is_deleted: true }],
  ["multiKeysQuery", { public_key: "0xabcd", is_public_key_used: false }],
  ["tableWritesQuery", { transaction_version: 10 }],
])("%s leaves out a row with %j", async (name, stale) => {
  const query = MAKERS[name](SAMPLES[name].at(-1));
  const { client } = await startIndexer({ [query.table]: [rowOf(query.table, stale)] });
  expect(await getRow(client, query)).toBeUndefined();
});

test("a token whose is_deleted_v2 is null is in its collection", async () => {
  const { client } = await startIndexer({
    current_token_datas_v2: [rowOf("current_token_datas_v2", { is_deleted_v2: null, current_collection: null })],
  });
  expect(await getRows(client, indexer.tokensQuery({ collection: LONG }))).toMatchObject([
    { token_properties: { a: "1" }, current_collection: null },
  ]);
});

test("a name stays text", async () => {
  const name = '"}) { x } # $where \\ 1.5';
  const { client, requests } = await startIndexer({
    current_collections_v2: [rowOf("current_collections_v2", { collection_name: name })],
  });
  expect((await getRow(client, indexer.collectionsQuery({ creator: LONG, name }))).collection_name).toBe(name);
  expect(requests[0].query).not.toContain("# $where");
});

test("counts go past 100, and a table that cannot be counted says so", async () => {
  const { client } = await startIndexer({
    [BALANCES]: Array.from({ length: 130 }, (_, amount) => rowOf(BALANCES, { amount })),
  });
  expect(await countRows(client, balancesQuery({ owner: LONG }))).toBe(129);
  await expect(countRows(client, indexer.objectsQuery({ owner: LONG }))).rejects.toMatchObject({ code: "unsupported" });
});

test.each([
  ["objectsQuery", { ownr: LONG }, "Use owner"],
  ["collectionsQuery", { name: "a" }, "needs collection or creator"],
  ["collectionsQuery", { creator: LONG, name: 5 }, "text for name"],
  ["subdomainsQuery", { domain: "a.b.apt" }, "a domain such as"],
  ["userTransactionsQuery", { function: "transfer" }, "0xaddress::module::name"],
  ["userTransactionsQuery", { fromVersion: -1 }, "an integer"],
  ["processorsQuery", { processors: "ans_processor" }, "an array"],
])("%s refuses %j", (name, filter, message) => {
  expect(() => MAKERS[name](filter)).toThrow(message);
});

test.each([
  ["0xa", "0x1::aptos_coin::AptosCoin"],
  [`${PROBE}::money::Gold`, GOLD],
  [SHORT, LONG],
])("the holders of %s are asked for with _eq, so that the index orders them", (asset, filed) => {
  expect(indexer.topHoldersQuery({ asset }).where).toEqual({ asset_type: { _eq: filed }, amount: { _gt: "0" } });
});

test("no filter is a list of one value", () => {
  const queries = Object.entries(SAMPLES).flatMap(([name, filters]) => filters.map(MAKERS[name]));
  expect(
    JSON.stringify(
      queries.map(({ where }) => where),
      (_, value) => (typeof value === "bigint" ? 0 : value),
    ),
  ).not.toMatch(/"_in":\["[^"]*"\]/);
});

test.each([
  [1, 2030],
  [0, 2024],
  [null, 2024],
])("a subdomain with the policy %s expires in %i", async (subdomain_expiration_policy, year) => {
  const dates = { expiration_timestamp: "2024-01-01T00:00:00", domain_expiration_timestamp: "2030-01-01T00:00:00" };
  const { client } = await startIndexer({
    current_aptos_names: [rowOf("current_aptos_names", { ...dates, subdomain_expiration_policy })],
  });
  const { expiration_timestamp } = await getRow(client, indexer.ownedNamesQuery({ owner: LONG }));
  expect(expiration_timestamp).toEqual(new Date(Date.UTC(year, 0)));
});
