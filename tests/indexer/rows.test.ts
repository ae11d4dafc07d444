import { createClient } from "aptos-sdk";
import {
  accountTransactionsQuery,
  balancesQuery,
  getRow,
  getRows,
  iterateRows,
  ownedTokensQuery,
  topHoldersQuery,
  userTransactionsQuery,
} from "aptos-sdk/indexer";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { answer, longOf, rowOf, startIndexer } from "./hasura.js";
import { LONG } from "./samples.js";

const BALANCES = "current_fungible_asset_balances";
const numbers = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);
const transactions = (count) => ({
  user_transactions: numbers(count).map((version) => rowOf("user_transactions", { version })),
});
const versionsOf = (rows) => rows.map(({ version }) => Number(version));
const oldestFirst = (client, options) =>
  getRows(client, userTransactionsQuery(), { reverse: true, ...options }).then(versionsOf);

test("case: Pagination: indexer rows come once each, a limit holds, and every page has the headers", async () => {
  const { client, requests } = await startIndexer(transactions(250), {
    apiKey: "secret-key",
    headers: { "x-team": "a" },
  });
  expect(await oldestFirst(client)).toEqual(numbers(250));
  expect(await oldestFirst(client, { limit: 2 })).toEqual([0, 1]);
  expect(versionsOf(await collect(iterateRows(client, userTransactionsQuery())))).toEqual(numbers(250).reverse());
  expect(requests).toHaveLength(9);
  for (const { headers } of requests)
    expect(headers).toMatchObject({ authorization: "Bearer secret-key", "x-team": "a" });
});

test.each([
  [{ limit: 100 }, numbers(100), 1],
  [{ limit: 101 }, numbers(101), 2],
  [{ offset: 130, limit: 150 }, numbers(150, 130), 2],
  [{ offset: 200 }, numbers(100, 200), 2],
  [{ limit: 1_000_000 }, numbers(300), 4],
  [{ offset: 300 }, [], 1],
  [{ limit: 0 }, [], 0],
])("%j is never cut at 100", async (options, expected, requestCount) => {
  const { client, requests } = await startIndexer(transactions(300));
  expect(await oldestFirst(client, options)).toEqual(expected);
  expect(requests).toHaveLength(requestCount);
});

test.each([1, 7, 99])(
  "an operator's limit of %i rows cuts neither a list nor the lists inside its rows",
  async (maxRows) => {
    const counts = [0, 1, maxRows, maxRows + 1, 2 * maxRows];
    const lists = counts.map((count, transaction_version) =>
      numbers(count).map((event_index) => rowOf("fungible_asset_activities", { transaction_version, event_index })),
    );
    const account_transactions = lists.map((fungible_asset_activities, transaction_version) =>
      rowOf("account_transactions", { transaction_version, fungible_asset_activities }),
    );
    const data = { ...transactions(maxRows + 9), account_transactions, fungible_asset_activities: lists.flat() };
    const { client } = await startIndexer(data, { maxRows });
    expect(await oldestFirst(client, { offset: 2 })).toEqual(numbers(maxRows + 7, 2));
    const rows = await getRows(client, accountTransactionsQuery({ account: LONG }), { reverse: true });
    expect(rows.map((row) => row.fungible_asset_activities.length)).toEqual(counts);
  },
);

test("a stub that answers every request with the same few rows is read once", async () => {
  const fetch = async () => Response.json({ data: transactions(3) });
  expect(await oldestFirst(createClient({ network: "local", fetch }))).toEqual([0, 1, 2]);
});

test("rows that arrive while paging shift nothing", async () => {
  const { client, data } = await startIndexer(transactions(150));
  const seen = [];
  for await (const row of iterateRows(client, userTransactionsQuery())) {
    data.user_transactions.push(rowOf("user_transactions", { version: 1000 + seen.push(row) }));
  }
  expect(versionsOf(seen)).toEqual(numbers(150).reverse());
});

test("a key of mixed order pages through ties above 2^53", async () => {
  const rows = numbers(230).map((i) =>
    rowOf(BALANCES, { storage_id: longOf(1000 + i), amount: 2n ** 60n + BigInt(i < 80 ? 1 : 0) }),
  );
  const { client } = await startIndexer({ [BALANCES]: rows.toReversed() });
  const holders = await getRows(client, topHoldersQuery({ asset: LONG }));
  expect(holders.map(({ storage_id }) => storage_id)).toEqual(rows.map(({ storage_id }) => storage_id));
});

test("a key of three columns pages in the indexer's form of an address", async () => {
  const base = rowOf("current_token_ownerships_v2");
  const rows = numbers(210).map((i) => ({
    ...base,
    token_data_id: longOf(Math.floor(i / 70)),
    property_version_v1: Math.floor(i / 7) % 10,
    storage_id: longOf(i % 7),
    amount: i + 1,
  }));
  const { client } = await startIndexer({ current_token_ownerships_v2: rows.toReversed() });
  expect((await getRows(client, ownedTokensQuery({ owner: LONG }))).map(({ amount }) => Number(amount))).toEqual(
    numbers(210, 1),
  );
});

test("a list inside a row is not cut either", async () => {
  const activities = numbers(240, -1).map((event_index) => rowOf("fungible_asset_activities", { event_index }));
  const { client } = await startIndexer({
    account_transactions: [
      rowOf("account_transactions", {
        fungible_asset_activities: activities,
        token_activities_v2: [rowOf("token_activities_v2", { from_address: "" })],
      }),
    ],
    fungible_asset_activities: [...activities, rowOf("fungible_asset_activities", { transaction_version: 6 })],
  });
  const row = await getRow(client, accountTransactionsQuery({ account: LONG }));
  expect(row.fungible_asset_activities.map(({ event_index }) => Number(event_index))).toEqual(numbers(240, -1));
  expect(row.token_activities_v2).toMatchObject([{ from_address: null, to_address: LONG }]);
});

test("an endless table with no limit is an error, and not a cut", async () => {
  const row = rowOf("user_transactions");
  let next = 0;
  const fetch = async () =>
    Response.json({ data: { user_transactions: numbers(100).map(() => ({ ...row, version: next++ })) } });
  await expect(getRows(createClient({ network: "local", fetch }), userTransactionsQuery())).rejects.toMatchObject({
    code: "limit_exceeded",
  });
});

test("a server that ignores the key cannot make it loop", async () => {
  const { client, faults } = await startIndexer();
  faults.push(...Array(2).fill(answer(200, { data: transactions(100) })));
  await expect(oldestFirst(client)).rejects.toThrow("a row of user_transactions twice");
});

test("a wrong value names its column", async () => {
  const { client } = await startIndexer({ [BALANCES]: [rowOf(BALANCES, { amount: "1.5" })] });
  await expect(getRows(client, balancesQuery({ owner: LONG }))).rejects.toThrow(
    `${BALANCES}.amount should be a whole number, and is "1.5"`,
  );
});

test("it stops in the middle of a page when aborted", async () => {
  const { client } = await startIndexer(transactions(5));
  const controller = new AbortController();
  const rows = iterateRows(client, userTransactionsQuery(), { signal: controller.signal });
  await rows.next();
  controller.abort();
  await expect(rows.next()).rejects.toMatchObject({ code: "aborted" });
});

test.each([{ offset: -1 }, { offset: 0.5 }, { offset: 2 ** 31 }, { limit: -1 }, { limit: 1.5 }, { limit: "5" }])(
  "%j is refused",
  async (options) => {
    const { client, requests } = await startIndexer();
    await expect(oldestFirst(client, options)).rejects.toMatchObject({ code: "invalid_argument" });
    expect(requests).toEqual([]);
  },
);

test("a filter or an option under another name is an error that names the right one", async () => {
  const { client } = await startIndexer();
  expect(() => userTransactionsQuery({ account: LONG })).toThrow("Use sender");
  expect(() => ownedTokensQuery({ owner: LONG, collectionAddress: LONG })).toThrow("Use collection");
  expect(() => topHoldersQuery({ asset: LONG, limit: 10 })).toThrow("Use limit in the options of getRows");
  await expect(oldestFirst(client, { minimumLedgerVersion: 5 })).rejects.toThrow("Use minVersion");
});

test("GraphQL text in place of a premade query points to queryIndexer", async () => {
  const { client } = await startIndexer();
  await expect(getRows(client, "{ a }")).rejects.toThrow("use queryIndexer");
});
