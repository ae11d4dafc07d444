import { inspect } from "node:util";
import { createClient, createReadClient, generateAccount, transfer } from "aptos-sdk";
import { balancesQuery, getRows } from "aptos-sdk/indexer";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { inVirtualTime } from "../support/virtual-time.js";

const KEY = "Zq7xK2mW9p+Rt4vB8nY3c/Lh6sD1fG5j==";
const IN_URL = encodeURIComponent(KEY);
const basic = (user) => Buffer.from(user).toString("base64");
const TRACES = new RegExp(`Zq7xK2mW9p|Rt4vB8nY3c|Lh6sD1fG5j|${basic(`me:${KEY}`).slice(8, 24)}`, "i");

const everywhere = (url) => ({ url: url("/v1"), indexerUrl: url("/v1/graphql"), faucetUrl: url("") });
const plainUrls = everywhere((path) => `http://gateway.invalid${path}`);
const PLACES = {
  apiKey: { ...plainUrls, apiKey: KEY },
  "a header": { ...plainUrls, headers: { "X-Token": KEY } },
  "a cookie": { ...plainUrls, headers: { cookie: `a=1; session=${KEY}; b=2` } },
  "the query": everywhere((path) => `http://gateway.invalid${path}?app=shop&key=${IN_URL}`),
  "the user part": everywhere((path) => `http://me:${IN_URL}@gateway.invalid${path}`),
  "the path": everywhere((path) => `http://gateway.invalid/aptos/${IN_URL}${path}`),
  "a node's own key": { ...plainUrls, url: [{ url: plainUrls.url, apiKey: KEY }, "http://other.invalid"] },
};

/** All that a gateway may say of a request, in the ways that servers escape text. */
function echoOf(url, { headers }) {
  const escaped = [IN_URL, IN_URL.toLowerCase(), KEY.replace("/", "\\/").replace("+", "\\u002B")];
  return [url, JSON.stringify(headers), KEY, ...escaped, KEY.replace("/", "&#x2F;")].join(" ");
}

const ECHOES = {
  "401 text": (echo) => new Response(echo, { status: 401, headers: { "www-authenticate": echo, "retry-after": KEY } }),
  "400 JSON": (echo) => Response.json({ message: echo, error_code: KEY, more: [{ [KEY]: echo }] }, { status: 400 }),
  "502 HTML": (echo) => new Response(`<p>${echo}`, { status: 502 }),
  "a redirect": (echo) => new Response(echo, { status: 302, headers: { location: echo } }),
  "a panic with 200": (echo) => Response.json({ message: echo, error_code: "internal_error" }),
  "GraphQL errors with 200": (echo) => Response.json({ data: null, errors: [{ message: echo, extensions: { echo } }] }),
  "HTML with 200": (echo) => new Response(`<p>${echo}`),
  "a network error": (echo) => Promise.reject(new TypeError(echo, { cause: new Error(echo, { cause: echo }) })),
  "no reply": () => new Promise(() => {}),
};

function shownOf(values) {
  const json = JSON.stringify(values, (_, value) => (typeof value === "bigint" ? `${value}` : value));
  return json + inspect(values, { depth: null, showHidden: true, maxStringLength: null, maxArrayLength: null });
}

const payer = generateAccount();
const payment = transfer({ to: "0x1", amount: 1 });

describe.each(Object.entries(PLACES))("a key in %s", (_, options) => {
  test.each(Object.entries(ECHOES))("is in no error, log or client after %s", (_, answer) =>
    inVirtualTime(async () => {
      const logs = [];
      const logger = { debug: (...entry) => logs.push(entry) };
      const fetch = async (url, init) => answer(echoOf(url, init));
      const aptos = createClient({ ...options, fetch, logger, debug: true, retries: 0 });
      const calls = [
        aptos.getBalance("0x1"),
        getRows(aptos, balancesQuery({ owner: "0x1" })),
        aptos.fund("0x1", 1),
        aptos.send(payer, payment),
        aptos.wait(`0x${"1".repeat(64)}`, { timeoutMs: 300 }),
      ];
      const errors = await Promise.all(calls.map(errorOf));
      expect(logs.length).toBeGreaterThan(4);
      expect(shownOf([errors, logs, aptos]).match(TRACES)?.[0]).toBeUndefined();
    }),
  );
});

test("a batch's refusals, which come with 206, are cleared too", async () => {
  const error = { message: `no ${KEY}`, error_code: "vm_error" };
  const fetch = async () => Response.json({ transaction_failures: [{ error, transaction_index: 0 }] }, { status: 206 });
  const reply = await createClient({ ...PLACES.apiKey, fetch }).rest.submitBatchTransactions({ body: [] });
  expect(reply.transaction_failures[0].error).toEqual({ message: "no [hidden]==", error_code: "vm_error" });
});

test("data is given as it is, though it holds a header's value", async () => {
  const resource = { type: "0x1::m::S", data: { uri: "https://shop.invalid/1", errors: ["none"], error_code: "0" } };
  const options = { headers: { origin: "https://shop.invalid" }, fetch: async () => Response.json(resource) };
  const { rest } = createReadClient({ network: "local", ...options });
  expect(await rest.getAccountResource({ address: "0x1", resource_type: resource.type })).toEqual(resource);
});

test.each([
  ["http://a.invalid/k?key=1&b=2", "http://a.invalid/k/v1/transactions?limit=5&key=1&b=2", undefined],
  ["http://me:p%40s%C3%A9@a.invalid/v1/", "http://a.invalid/v1/transactions?limit=5", `Basic ${basic("me:p@sé")}`],
  ["http://:p@s€@[::1]:1", "http://[::1]:1/v1/transactions?limit=5", `Basic ${basic(":p@s€")}`],
  ["http://token@a.invalid", "http://a.invalid/v1/transactions?limit=5", `Basic ${basic("token:")}`],
])("the key in %s reaches the gateway", async (url, expected, authorization) => {
  const fetch = async (asked, { headers }) => Response.json([asked, headers.authorization ?? null]);
  expect(await createClient({ url, fetch }).rest.getTransactions({ limit: 5 })).toEqual([
    expected,
    authorization ?? null,
  ]);
});

test("the faucet gets the key in its own URL, and no other", async () => {
  const node = createTestNode();
  const asked = [];
  function fetch(url, init) {
    asked.push([url, init.headers.authorization]);
    return node.fetch(url, init);
  }
  await createClient({ network: "local", faucetUrl: "http://f.invalid/?key=1", apiKey: KEY, fetch }).fund(payer, 5);
  expect(asked[0]).toEqual(["http://f.invalid/fund?key=1", undefined]);
});

test("an error still says where it went, and a program can still read the URL", async () => {
  const fetch = (url) => Promise.reject(new Error(`refused ${url}`));
  const aptos = createClient({ url: "http://a.invalid/short/v1?k=short", fetch, retries: 0 });
  const { message } = await errorOf(aptos.rest.info());
  expect(message).toMatch(/^Cannot reach http:\/\/a.invalid\/\[hidden]\/v1\/info: refused/);
  expect(aptos.connection.url).toBe("http://a.invalid/short/v1");
  expect(shownOf(aptos)).not.toContain("short");
  expect(JSON.parse(JSON.stringify(createClient("local"))).connection.url).toBe("http://127.0.0.1:8080/v1");
});

test.each([
  { network: "https://a.invalid/Zq7xK2mW9p" },
  { url: "a.invalid/Zq7xK2mW9p" },
  { url: "https://me:Zq7xK2mW9p/x@a.invalid" },
  { network: "local", indexerUrl: "https://a.invalid/#Zq7xK2mW9p" },
  { network: "local", fullnode: "https://a.invalid/Zq7xK2mW9p" },
  { network: "local", api_key: "Zq7xK2mW9p" },
  "Zq7xK2mW9p",
])("%j is refused without being quoted", async (options) => {
  expect(shownOf(await errorOf(() => createClient(options)))).not.toMatch(TRACES);
});
