import { once } from "node:events";
import { createServer } from "node:http";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { createClient, createReadClient } from "aptos-sdk";
import { expect, onTestFinished, test, vi } from "vitest";
import { PROBE, replay, responseOf, step } from "../support/recordings.js";
import { ok } from "../transactions/recorded.js";

const ledger = step("transfer", "ledger").response.json;

test.each([
  ["mainnet", "https://api.mainnet.aptoslabs.com/v1", "https://api.mainnet.aptoslabs.com/v1/graphql", undefined],
  ["testnet", "https://api.testnet.aptoslabs.com/v1", "https://api.testnet.aptoslabs.com/v1/graphql", undefined],
  [
    "devnet",
    "https://api.devnet.aptoslabs.com/v1",
    "https://api.devnet.aptoslabs.com/v1/graphql",
    "https://faucet.devnet.aptoslabs.com",
  ],
  ["local", "http://127.0.0.1:8080/v1", "http://127.0.0.1:8090/v1/graphql", "http://127.0.0.1:8081"],
  ["http://127.0.0.1:1", "http://127.0.0.1:1/v1", undefined, undefined],
  [{ url: ["http://127.0.0.1:1", "http://127.0.0.1:2"] }, "http://127.0.0.1:1/v1", undefined, undefined],
  ["http://me:pass@127.0.0.1:1/?key=1", "http://127.0.0.1:1/v1", undefined, undefined],
  ["http://127.0.0.1:1/", "http://127.0.0.1:1/v1", undefined, undefined],
  ["http://127.0.0.1:1/aptos/v1/", "http://127.0.0.1:1/aptos/v1", undefined, undefined],
  [
    { network: "local", url: "http://[::1]:1", faucetUrl: "http://[::1]:2/" },
    "http://[::1]:1/v1",
    "http://127.0.0.1:8090/v1/graphql",
    "http://[::1]:2",
  ],
])("the endpoints of %j", (target, url, indexerUrl, faucetUrl) => {
  const { connection } = createClient(target);
  expect([connection.url, connection.indexerUrl, connection.faucetUrl]).toEqual([url, indexerUrl, faucetUrl]);
});

test.each([
  [undefined, /mainnet, testnet, devnet or local as network, or a URL as url/],
  ["mainet", /got "mainet"/],
  ["127.0.0.1:8080", /url must be an http\(s\) URL/],
  ["http://me:hunter/2@127.0.0.1", /^url must be an http\(s\) URL with no space or #$/],
  [{ url: [] }, /at least one url/],
  [{ url: ["http://127.0.0.1", null] }, /url must be/],
  [{ network: "local", archiveUrl: "archive" }, /archiveUrl must be/],
  [{ network: "local", chainId: 256 }, /256/],
  [{ network: "local", gasPriceCacheMs: -1 }, /gasPriceCacheMs/],
  [{ network: "local", maxReplyBytes: 0 }, /maxReplyBytes/],
  [{ network: "local", timeoutMs: 0 }, /timeoutMs/],
  [{ network: "local", retries: -1 }, /retries/],
  [{ network: "local", apiKey: "a\r\nx-other: 1" }, /^apiKey and headers must be printable ASCII$/],
  [{ network: "local", headers: { "a b": "1" } }, /printable ASCII/],
])("%j is refused", (target, message) => {
  expect(() => createClient(target)).toThrow(message);
});

test.each([
  [{ fullnode: "http://127.0.0.1:1" }, "Use url"],
  [{ nodeUrl: "http://127.0.0.1:1" }, "Use url"],
  [{ rpc_url: "http://127.0.0.1:1" }, "Use url"],
  [{ urls: ["http://127.0.0.1:1"] }, "Use url"],
  [{ indexer: "http://127.0.0.1:1" }, "Use indexerUrl"],
  [{ faucet: "http://127.0.0.1:1" }, "Use faucetUrl"],
  [{ archivalEndpoint: "http://127.0.0.1:1" }, "Use archiveUrl"],
  [{ chain_id: 4 }, "Use chainId"],
  [{ maxGasUnitPrice: 150 }, "Use maxGasPrice"],
  [{ jornal: {} }, "Use journal"],
  [{ clientConfig: { API_KEY: "secret" } }, "Use apiKey"],
  [{ maxGas: 5 }, "Use maxGas in the options of send"],
  [{ gasPrice: 5 }, "Use gasPrice in the options of send"],
  [{ idempotencyKey: "a" }, "Use idempotencyKey in the options of send"],
  [{ feePayer: { address: "0x1" } }, "Use feePayer in the options of send"],
  [{ transactionGenerationConfig: { defaultMaxGasAmount: 5 } }, "Use maxGas in the options of send"],
  [{ pluginSettings: { TRANSACTION_SUBMITTER: {} } }, "Use feePayer in the options of send"],
])("the option %j is refused and not dropped", (options, advice) => {
  for (const create of [createClient, createReadClient]) {
    expect(() => create({ network: "local", ...options })).toThrow(new RegExp(`would ignore .*${advice}$`));
  }
});

test("a program's own settings pass beside the options", () => {
  const settings = { network: "local", name: "shop", port: 3000, fullnode: undefined, clientConfig: {} };
  console.warn = vi.fn();
  expect(createClient(settings).connection.url).toBe("http://127.0.0.1:8080/v1");
  createClient(settings);
  expect(console.warn.mock.calls.flat()).toEqual([
    'aptos-sdk: createClient has no option "name", and ignores it',
    'aptos-sdk: createClient has no option "port", and ignores it',
  ]);
});

test("a known chain id is not asked for", async () => {
  const options = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1 };
  const chainIdOf = async (target) =>
    (
      await createClient({ ...target, fetch: replay(), retries: 0 }).build(
        "0x1",
        { function: "0x1::m::f", params: [] },
        options,
      )
    ).chainId;
  const targets = [{ network: "mainnet" }, { network: "testnet" }, { network: "local", chainId: 9 }];
  expect(await Promise.all(targets.map(chainIdOf))).toEqual([1, 2, 9]);
});

test("case: Shared caches", async () => {
  async function buildOn(port, type) {
    const f = { name: "f", is_entry: true, generic_type_params: [], params: [type], return: [] };
    const abi = { address: PROBE, name: "m", exposed_functions: [f], structs: [] };
    const fetch = async () => responseOf(ok({ ...ledger, chain_id: port, gas_estimate: port, abi }));
    const aptos = createClient({ url: `http://127.0.0.1:${port}`, fetch });
    const built = await aptos.build("0x1", { function: `${PROBE}::m::f`, args: [1] }, { sequenceNumber: 0, maxGas: 1 });
    return [built.chainId, built.gasPrice, built.payload.args[0].length];
  }
  expect(await buildOn(101, "u8")).toEqual([101, 101n, 1]);
  expect(await buildOn(102, "u64")).toEqual([102, 102n, 8]);
});

async function serve(handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test.each([
  ["gzip", gzipSync],
  ["br", brotliCompressSync],
])("case: HTTP/2 client on Bun and Deno: %s through the platform's fetch", async (encoding, compress) => {
  const url = await serve((_, response) => {
    response.writeHead(200, { "content-encoding": encoding }).end(compress(JSON.stringify(ledger)));
  });
  expect(await createClient(url).rest.getLedgerInfo()).toEqual(ledger);
});

test("a redirect is not followed", async () => {
  const paths = [];
  const url = await serve((request, response) => {
    paths.push(request.url);
    response.writeHead(307, { location: "/elsewhere" }).end();
  });
  await expect(createClient({ url, apiKey: "key" }).rest.getLedgerInfo()).rejects.toMatchObject({ status: 307 });
  expect(paths).toEqual(["/v1"]);
});

test("a reply that stops halfway times out, and one that breaks off is a network error", async () => {
  const url = await serve((request, response) => {
    response.writeHead(200, { "content-length": 99 }).write("[1", () => request.url === "/v1" && response.destroy());
  });
  await expect(createClient({ url, retries: 0, timeoutMs: 100 }).rest.info()).rejects.toMatchObject({
    code: "timeout",
  });
  await expect(createClient({ url, retries: 0 }).rest.getLedgerInfo()).rejects.toMatchObject({ code: "network_error" });
});
