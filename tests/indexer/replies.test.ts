import { createClient } from "aptos-sdk";
import { accountTransactionsQuery, balancesQuery, countRows, getRows, objectsQuery } from "aptos-sdk/indexer";
import { expect, test } from "vitest";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { expectSameOrNamed } from "../support/spoilt.js";
import { rowOf } from "./hasura.js";
import { LONG, MAKERS, SAMPLES } from "./samples.js";

function answering(json, options = {}, status = 200) {
  return createClient({ network: "local", retries: 0, fetch: async () => Response.json(json, { status }), ...options });
}

/** Only the columns that a query selects, with one row in each list. */
function selected(columns, row) {
  const cellOf = (name, column) => {
    if (!column.columns) return row[name];
    return column.whole ? [selected(column.columns, rowOf(name))] : selected(column.columns, row[name]);
  };
  return Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, cellOf(name, column)]));
}

test.each(Object.keys(SAMPLES))("%s names the column that a reply lacks or retypes", async (name) => {
  const query = MAKERS[name](SAMPLES[name][0]);
  function mayChange(path, other) {
    let column = query;
    for (const key of path.slice(1)) column = column.columns?.[key] ?? column;
    const isInside = column.scalars?.includes("jsonb") && (other !== undefined || path.at(-1) === "a");
    // A bare fraction is read as its exact text.
    const isFraction = other === 1.5 && /^(numeric|String)$/.test(column.scalars);
    return isInside || isFraction || (other === null && column.nullable);
  }
  const data = { [query.table]: [selected(query.columns, rowOf(query.table))] };
  await expectSameOrNamed(data, (spoilt) => getRows(answering({ data: spoilt }), query), { mayChange });
});

test("a count that a reply lacks or retypes is an error", () => {
  const query = balancesQuery({ owner: LONG });
  const data = { [`${query.table}_aggregate`]: { aggregate: { count: 7 } } };
  const isNamed = ({ message }) => message.includes(`${query.table}_aggregate`);
  return expectSameOrNamed(data, (spoilt) => countRows(answering({ data: spoilt }), query), { isNamed });
});

test("a row with a full list and no version does not have the whole table read for it", async () => {
  const activities = Array(100).fill(rowOf("fungible_asset_activities"));
  const row = rowOf("account_transactions", { transaction_version: undefined, fungible_asset_activities: activities });
  const client = answering({ data: { account_transactions: [row] } });
  await expect(getRows(client, accountTransactionsQuery({ account: LONG }))).rejects.toThrow(/\.transaction_version/);
});

const KEY = "0123456789abcdef0123";

test.each([
  [`aptoslabs_${KEY}`, { apiKey: `aptoslabs_${KEY}` }],
  [`AG-${KEY}`, { apiKey: `AG-${KEY}` }],
  [`Bearer ${KEY}`, { apiKey: KEY }],
  [`/${KEY}/v1/graphql`, { indexerUrl: `http://127.0.0.1:8090/${KEY}/v1/graphql` }],
])("an error that echoes %s hides it, whatever its status", async (echo, options) => {
  const errors = [{ message: `invalid key ${echo}`, extensions: { code: echo, request: { header: [echo] } } }];
  for (const status of [200, 401]) {
    const error = await errorOf(getRows(answering({ errors }, options, status), objectsQuery({ owner: LONG })));
    expect(error.message).toMatch(/invalid key .*\[hidden\]/);
    expect(everythingShownOf(error)).not.toContain(KEY);
  }
});

test.each([[null], [{ message: { toString: 1 } }], "text", { message: 5 }])(
  "the errors %j are an error",
  async (...errors) => {
    const read = getRows(answering({ errors }), objectsQuery({ owner: LONG }));
    await expect(read).rejects.toMatchObject({ code: "indexer_error" });
  },
);
