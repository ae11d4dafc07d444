import { createClient, generateAccount } from "aptos-sdk";
import { balancesQuery, countRows, getRows, ownedNamesQuery, queryIndexer, waitForIndexer } from "aptos-sdk/indexer";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test, vi } from "vitest";
import { rowOf, startIndexer } from "./hasura.js";
import { LONG } from "./samples.js";

const statuses = (versions) => ({
  processor_status: Object.entries(versions).map(([name, last_success_version]) =>
    rowOf("processor_status", { processor: `${name}_processor`, last_success_version }),
  ),
});

test("case: Funding depends on the indexer: it does not, and waiting on request names both versions", async () => {
  const { indexerUrl, requests } = await startIndexer(statuses({ fungible_asset: 0 }));
  const node = createTestNode();
  const aptos = createClient({
    network: "local",
    indexerUrl,
    fetch: (url, init) => (url === indexerUrl ? fetch : node.fetch)(url, init),
  });
  const [receipt] = await aptos.fund(generateAccount().address, 100n);
  expect(requests).toEqual([]);
  await expect(waitForIndexer(aptos, receipt, { waitMs: 0 })).rejects.toMatchObject({
    code: "indexer_behind",
    message: expect.stringContaining(`fungible_asset_processor is at version 0 and not yet at ${receipt.version}`),
  });
});

test("a read with minVersion sees the rows of that version", async () => {
  const { client, data, requests } = await startIndexer(statuses({ fungible_asset: 6, stake: 0 }));
  const reading = getRows(client, balancesQuery({ owner: LONG }), { minVersion: { version: 7n } });
  await vi.waitUntil(() => requests.length > 1, 30_000);
  Object.assign(data, statuses({ fungible_asset: 7, stake: 0 }), {
    current_fungible_asset_balances: [rowOf("current_fungible_asset_balances")],
  });
  expect(await reading).toHaveLength(1);
});

test("it waits for the processors of joined tables too", async () => {
  const { client } = await startIndexer(statuses({ ans: 9, token_v2: 3 }));
  const options = { minVersion: 9, waitMs: 0 };
  await expect(countRows(client, ownedNamesQuery({ owner: LONG }), options)).rejects.toThrow(
    "token_v2_processor is at version 3",
  );
  await expect(queryIndexer(client, "{ __typename }", {}, options)).rejects.toMatchObject({ code: "indexer_behind" });
  expect(await queryIndexer(client, "{ __typename }", {}, { ...options, processors: ["ans_processor"] })).toEqual({
    __typename: "Query",
  });
});

test("a slow processor is seen behind an operator's row limit", async () => {
  const { client } = await startIndexer(statuses({ ans: 9, objects: 9, token_v2: 3 }), { maxRows: 2 });
  await expect(waitForIndexer(client, 9, { waitMs: 0 })).rejects.toThrow("token_v2_processor is at version 3");
});

test("a retired processor holds nothing up, and an absent one is an error at once", async () => {
  const { client, data } = await startIndexer(statuses({ events: 1, objects: 9 }));
  await expect(waitForIndexer(client, "9")).resolves.toBeUndefined();
  await expect(waitForIndexer(client, 9, { processors: ["ans_processor"] })).rejects.toThrow(
    "does not run ans_processor",
  );
  data.processor_status = [];
  await expect(waitForIndexer(client, 9)).rejects.toMatchObject({ code: "indexer_error" });
});

test("waiting can be aborted, and refuses what is no version", async () => {
  const { client } = await startIndexer(statuses({ objects: 1 }));
  await expect(waitForIndexer(client, 9, { signal: AbortSignal.timeout(30) })).rejects.toMatchObject({
    code: "aborted",
  });
  await expect(waitForIndexer(client, { hash: "0x1" })).rejects.toMatchObject({ code: "invalid_argument" });
  await expect(waitForIndexer(client, 1, { waitMs: Number.NaN })).rejects.toThrow("waitMs");
});
