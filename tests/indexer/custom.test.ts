import { queryIndexer } from "aptos-sdk/indexer";
import { expect, test } from "vitest";
import { longOf, rowOf, startIndexer } from "./hasura.js";
import { LONG, SHORT } from "./samples.js";

const objects = (count) => ({
  current_objects: Array.from({ length: count }, (_, i) =>
    rowOf("current_objects", { object_address: i ? longOf(i) : LONG }),
  ),
});

test("variables go exactly, and big numbers, fractions and times come back exactly", async () => {
  const { client } = await startIndexer({
    user_transactions: [9007199254740992n, 9007199254740993n].map((version) =>
      rowOf("user_transactions", { version, gas_unit_price: "0.12345678901234567891" }),
    ),
  });
  const query = `\uFEFFquery Since($version: bigint!, $time: timestamp) {\r
    user_transactions(where: { version: { _gt: $version }, timestamp: { _gt: $time } }) { version epoch gas_unit_price at: timestamp }
  }`;
  expect(await queryIndexer(client, query, { version: 9007199254740992n, time: new Date(0) })).toEqual({
    user_transactions: [
      {
        version: 9007199254740993n,
        epoch: 5,
        gas_unit_price: "0.12345678901234567891",
        at: "2024-04-17T02:14:25.68771Z",
      },
    ],
  });
  await expect(queryIndexer(client, query, { version: 2 ** 60 })).rejects.toThrow("a bigint or digits");
});

test.each([
  [
    "a variable",
    "query ($a: String) { found: current_objects(where: { owner_address: { _eq: $a } }) { owner_address } }",
    { a: SHORT },
  ],
  [
    "an account",
    "query ($a: String!) { found: current_objects(where: { owner_address: { _in: [$a] } }) { owner_address } }",
    { a: { address: SHORT } },
  ],
  [
    "a list",
    "query ($a: [String!]) { found: current_objects(where: { owner_address: { _in: $a } }) { owner_address } }",
    { a: [SHORT] },
  ],
  [
    "a literal",
    `{ found: current_objects(where: { _or: [{ owner_address: { _eq: "${SHORT}" } }] }) { owner_address } }`,
    {},
  ],
  [
    "a default",
    `query ($a: String = "${SHORT}") { found: current_objects(where: { owner_address: { _eq: $a } }) { owner_address } }`,
    {},
  ],
  [
    "a whole filter",
    "query ($w: current_objects_bool_exp) { found: current_objects(where: $w) { owner_address } }",
    { w: { _and: [{ owner_address: { _eq: SHORT } }] } },
  ],
  [
    "a primary key",
    "query ($a: String!) { found: current_objects_by_pk(object_address: $a) { owner_address } }",
    { a: SHORT },
  ],
])("case: Address form for the indexer: in a custom query, as %s", async (_, query, variables) => {
  const { client } = await startIndexer(objects(1));
  const before = structuredClone(variables);
  expect([(await queryIndexer(client, query, variables)).found].flat()).toEqual([{ owner_address: LONG }]);
  expect(variables).toEqual(before);
});

test("only addresses are padded, and a bad one is refused before any request", async () => {
  const { client, requests } = await startIndexer();
  const query =
    "query ($w: fungible_asset_metadata_bool_exp) { fungible_asset_metadata(where: $w, order_by: { creator_address: asc }) { name } }";
  await expect(queryIndexer(client, query, { w: { creator_address: { _eq: "alice.apt" } } })).rejects.toMatchObject({
    code: "invalid_address",
  });
  const rest = { name: { _eq: "0x1" }, creator_address: { _like: "0x0%", _neq: "" } };
  await queryIndexer(client, query, { w: { ...rest, asset_type: { _in: ["0xa", "0x1::aptos_coin::AptosCoin"] } } });
  expect(requests.map(({ variables }) => variables.w)).toEqual([
    { ...rest, asset_type: { _in: [longOf(10), "0x1::aptos_coin::AptosCoin"] } },
  ]);
});

test.each([
  ["{ current_objects { owner_address } }", "current_objects"],
  ["{ all: current_objects(limit: 1000000) { owner_address } }", "all"],
  ["query ($n: Int = 101) { current_objects(limit: $n) { owner_address } }", "current_objects"],
  ["{ ...A ...A } fragment A on Query { ... on Query { current_objects { owner_address } } }", "current_objects"],
  ["{ current_objects_aggregate { nodes { owner_address } } }", "nodes"],
  ["{ account_transactions(limit: 1) { token_activities_v2 { type } } }", "token_activities_v2"],
])("a list that may be cut is an error: %s", async (query, name) => {
  const nested = rowOf("account_transactions", { token_activities_v2: Array(101).fill({ type: "a" }) });
  const { client } = await startIndexer({ ...objects(101), account_transactions: [nested] });
  await expect(queryIndexer(client, query)).rejects.toMatchObject({
    code: "limit_exceeded",
    message: expect.stringMatching(`^${name} has 100 rows`),
  });
});

test("a full page that was asked for, a short list and a long JSON value are not", async () => {
  const item = rowOf("table_items", { decoded_value: Array(100).fill(1) });
  const { client } = await startIndexer({ ...objects(101), table_items: [item] });
  const data = await queryIndexer(
    client,
    `query ($n: Int) {
      full: current_objects(limit: $n) { owner_address }
      short: current_objects(offset: 2) { owner_address }
      current_objects_aggregate(limit: 100) { nodes { owner_address } }
      table_items { decoded_value }
    }`,
    { n: 100 },
  );
  const lists = [data.full, data.short, data.current_objects_aggregate.nodes, data.table_items[0].decoded_value];
  expect(lists.map(({ length }) => length)).toEqual([100, 99, 100, 100]);
});

test.each([
  ["{ current_objects {\n ! } }", "at 2:2"],
  ["mutation { a }", "exactly one query"],
  ["query A { a } query B { b }", "exactly one query"],
  [undefined, "as text"],
  ["{ a ".repeat(100_000), "Cannot read the query"],
])("a bad query is refused (%#)", async (query, message) => {
  const { client } = await startIndexer();
  await expect(queryIndexer(client, query)).rejects.toMatchObject({
    code: "invalid_argument",
    message: expect.stringContaining(message),
  });
});
