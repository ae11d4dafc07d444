import { ApiError, createClient } from "aptos-sdk";
import { getRows, processorsQuery, queryIndexer } from "aptos-sdk/indexer";
import { expect, test } from "vitest";
import { answer, startIndexer } from "./hasura.js";

const ask = (client) => getRows(client, processorsQuery());

test("an error with status 200 is an error, and is not tried again", async () => {
  const { client, requests } = await startIndexer();
  await expect(queryIndexer(client, "{ events { type } }")).rejects.toMatchObject({
    code: "indexer_error",
    message: expect.stringMatching(/Cannot query field "events".*\(validation-failed\)/),
  });
  expect(requests).toHaveLength(1);
});

test("data beside errors is not trusted, and an error's text cannot forge a line", async () => {
  const { client, faults } = await startIndexer();
  faults.push(answer(200, { data: { processor_status: [] }, errors: [{ message: "a\nb" }] }));
  await expect(ask(client)).rejects.toThrow("refused the query: a\\u000ab");
});

test("rate limits and dropped connections are tried again", async () => {
  const { client, faults, requests } = await startIndexer();
  faults.push(answer(429, "Per anonymous IP rate limit exceeded"), (response) => response.destroy());
  expect(await ask(client)).toEqual([]);
  expect(requests).toHaveLength(3);
});

test.each([
  [
    408,
    { errors: [{ message: "Request Timed Out", extensions: { code: "408" } }] },
    "api_error",
    "HTTP 408: Request Timed Out (408)",
  ],
  [429, "Per anonymous IP rate limit exceeded", "rate_limited", "rate limit exceeded"],
  [401, "Unauthorized: aptoslabs_secret not found", "api_error", "Unauthorized: [hidden] not found"],
])("status %i is an ApiError", async (status, body, code, message) => {
  const { client, faults } = await startIndexer({}, { retries: 0, apiKey: "aptoslabs_secret" });
  faults.push(answer(status, body));
  const error = await ask(client).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ApiError);
  expect(error).toMatchObject({ status, code, message: expect.stringContaining(message) });
});

test("a server that never answers times out", async () => {
  const { client, faults } = await startIndexer({}, { retries: 0, timeoutMs: 20 });
  faults.push(() => {});
  await expect(ask(client)).rejects.toMatchObject({ code: "timeout" });
});

test("requests are logged without the key", async () => {
  const lines = [];
  const { client } = await startIndexer(
    {},
    { apiKey: "aptoslabs_secret", debug: true, logger: { debug: (...line) => lines.push(line) } },
  );
  await ask(client);
  expect(lines.map(([message]) => message)).toEqual(["aptos-sdk request", "aptos-sdk response"]);
  expect(JSON.stringify(lines)).toContain("processor_status");
  expect(JSON.stringify(lines)).not.toContain("aptoslabs_secret");
});

test.each(["<html>", "", "{}", "[]", "null", '{"data":{}}', '{"data":{"processor_status":[null]}}'])(
  "the reply %j is invalid",
  async (body) => {
    const { client, faults } = await startIndexer();
    faults.push(answer(200, body));
    await expect(ask(client)).rejects.toMatchObject({ code: "invalid_reply" });
  },
);

test("a client with no indexer says which option it lacks", async () => {
  await expect(ask(createClient("http://127.0.0.1:8080"))).rejects.toThrow("pass indexerUrl");
});

test("a fraction is quoted beside a string of any length, and never inside one", async () => {
  const { client, faults } = await startIndexer();
  const text = `${"\n".repeat(3_000_000)}":1.5,\\`;
  faults.push(answer(200, { data: { text, fraction: -0.25 } }));
  const data = await queryIndexer(client, "{ text fraction }");
  expect([data.text === text, data.fraction]).toEqual([true, "-0.25"]);
});
