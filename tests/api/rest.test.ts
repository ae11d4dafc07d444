import { ApiError, createClient, toHex } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { bytesOf, PROBE, replay, step, steps } from "../support/recordings.js";
import { ok, plain } from "../transactions/recorded.js";

function restWith(reply) {
  const fetch = replay(reply);
  return { rest: createClient({ network: "local", fetch, retries: 0 }).rest, requests: fetch.requests };
}

const segment = (recording, name, index) => step(recording, name).request.path.split(/[/?]/)[index];
const address = segment("reading", "resource", 3);
const table_handle = segment("reading", "table item", 3);
const txn_hash = step("transfer", "long poll").response.json.hash;
const counter = `${PROBE}::counter::Counter`;
const cursor = step("reading", "resources, first page").response.headers["x-aptos-cursor"];

const RECORDED = [
  ["getLedgerInfo", "transfer", "ledger"],
  ["healthy", "transfer", "health"],
  ["estimateGasPrice", "transfer", "gas price"],
  ["getAccount", "transfer", "account", { address: segment("transfer", "account", 3) }],
  ["getAccountBalance", "failures", "balance", { address: segment("failures", "balance", 3), asset_type: "0xa" }],
  ["getAccountResource", "reading", "resource in the past", { address, resource_type: counter, ledger_version: 581n }],
  [
    "getAccountResource",
    "reading",
    "generic resource",
    { address: "0x1", resource_type: "0x1::coin::CoinInfo<0x1::aptos_coin::AptosCoin>" },
  ],
  ["getAccountResources", "reading", "resources, last page", { address, limit: 1, start: cursor }],
  ["getAccountModule", "publish", "module money", { address: PROBE, module_name: "money" }],
  ["getAccountModules", "publish", "modules, first page", { address: PROBE, limit: 2 }],
  ["getAccountTransactions", "reading", "sent, from the start", { address, start: 0, limit: 2 }],
  ["getAccountTransactionSummaries", "reading", "summaries", { address, start_version: "582" }],
  ["getEventsByCreationNumber", "reading", "events by number", { address, creation_number: 2, start: 2, limit: 2 }],
  [
    "getEventsByEventHandle",
    "reading",
    "events by field",
    { address, event_handle: counter, field_name: "steps", start: 0, limit: 2 },
  ],
  ["getBlockByVersion", "transfer", "block with transactions", { version: 52, with_transactions: true }],
  ["getTableItem", "reading", "table item", { table_handle }],
  ["getRawTableItem", "reading", "raw table item", { table_handle }],
  ["getTransactions", "reading", "ledger range", { start: 581, limit: 4 }],
  ["getTransactionByHash", "transfer", "just after submitting", { txn_hash }],
  ["waitTransactionByHash", "transfer", "long poll", { txn_hash }],
  ["getTransactionByVersion", "transfer", "by version", { txn_version: 52 }],
  ["submitTransaction", "reading", "open: submit"],
  ["submitBatchTransactions", "mempool", "batch, some refused"],
  ["simulateTransaction", "transfer", "simulate with no key", { estimate_max_gas_amount: true }],
  ["view", "transfer", "supply: as JSON"],
  ["view", "values", "JSON request: basics"],
];

const UNRECORDED = [
  ["info", undefined, "/v1/info"],
  ["getBlockByHeight", { block_height: 2n ** 64n - 1n }, "/v1/blocks/by_height/18446744073709551615"],
  [
    "getTransactionsAuxiliaryInfo",
    { start_version: 5, limit: 2 },
    "/v1/transactions/auxiliary_info?start_version=5&limit=2",
  ],
  ["encodeSubmission", { body: {} }, "/v1/transactions/encode_submission"],
];

test.each(RECORDED)("%s makes the request of %s: %s", async (operation, recording, name, params = {}) => {
  const recorded = step(recording, name);
  const { request, response } = recorded;
  const { rest, requests } = restWith(recorded);
  const result = await rest[operation]({ ...params, body: request.hex ? bytesOf(request.hex) : request.json });

  const [{ url, method, headers, body }] = requests;
  expect(decodeURIComponent(url)).toBe(`http://127.0.0.1:8080${decodeURIComponent(request.path)}`);
  expect({ method, headers }).toMatchObject({ method: request.method, headers: request.headers });
  expect(request.hex ? toHex(body) : body).toBe(request.hex ?? JSON.stringify(request.json));
  expect(result).toEqual(response.hex ? bytesOf(response.hex) : (response.json ?? Number(response.text)));
});

test.each(UNRECORDED)("%s has its route", async (operation, params, path) => {
  const bodies = {
    getBlockByHeight: { block_height: "1" },
    getTransactionsAuxiliaryInfo: [],
    encodeSubmission: "0x01",
  };
  const body = bodies[operation] ?? { fine: true };
  const { rest, requests } = restWith(ok(body));
  expect(await rest[operation](params)).toEqual(body);
  expect(requests[0].url).toBe(`http://127.0.0.1:8080${path}`);
});

test("spec is text, and no operation is left untested", async () => {
  const { rest } = restWith(plain(200, "<html>"));
  expect(await rest.spec()).toBe("<html>");
  expect(new Set(Object.keys(rest))).toEqual(new Set(["spec", ...[...RECORDED, ...UNRECORDED].map(([name]) => name)]));
});

test.each(steps("reading").filter(({ response }) => response.status >= 400))("an ApiError: $name", async (recorded) => {
  const { status, json } = recorded.response;
  const error = await restWith(recorded)
    .rest.info()
    .catch((failure) => failure);
  expect(error).toBeInstanceOf(ApiError);
  expect(error).toMatchObject({ code: "api_error", status, error_code: json.error_code, body: json });
  expect(error.message).toBe(`HTTP ${status} ${json.error_code}: ${json.message}`);
});

test("a reply that is no JSON, and a panic sent with status 200, are errors", async () => {
  await expect(restWith(step("reading", "root with no /v1")).rest.info()).rejects.toThrow(/not JSON. Check the URL/);
  const panic = ok({ message: "internal error", error_code: "internal_error", vm_error_code: null });
  await expect(restWith(panic).rest.info()).rejects.toMatchObject({ error_code: "internal_error" });
});

describe("parameters", () => {
  test("text stays in its place", async () => {
    const { rest, requests } = restWith(ok({ data: {} }));
    await rest.getAccountResource({ address: "0x1", resource_type: "../a?b#c%", ledger_version: "1&limit=2" });
    expect(requests[0].url).toMatch(/\/resource\/\.\.%2Fa%3Fb%23c%25\?ledger_version=1%26limit%3D2$/);
  });

  test.each(["..", "", "\ud800", undefined, 2 ** 53, 1.5, {}])("%j is refused, and nothing is sent", async (value) => {
    const { rest, requests } = restWith(ok({}));
    await expect(rest.getTransactionByVersion({ txn_version: value })).rejects.toThrow(/a valid txn_version/);
    expect(requests).toEqual([]);
  });

  test("no integer is rounded, either way", async () => {
    const { rest, requests } = restWith(plain(200, "18446744073709551615"));
    const body = { key_type: "u64", value_type: "u64", key: 2n ** 64n - 1n };
    expect(await rest.getTableItem({ table_handle, body })).toBe(2n ** 64n - 1n);
    expect(JSON.parse(requests[0].body).key).toBe("18446744073709551615");
  });
});
