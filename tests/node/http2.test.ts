import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { createSecureServer } from "node:http2";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { inspect, promisify } from "node:util";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { createClient } from "aptos-sdk";
import { buildSync } from "esbuild";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { createHttp2Fetch } from "../../src/node/http2.js";
import { loopbackCertificate } from "../support/certificate.js";
import { step } from "../support/recordings.js";

const certificate = loopbackCertificate();
const ca = certificate.cert;
const ledger = step("transfer", "ledger").response.json;
const sendLedger = (_, response) => response.end(JSON.stringify(ledger));

beforeEach(() => {
  for (const name of ["http_proxy", "https_proxy", "no_proxy"]) {
    vi.stubEnv(name, undefined);
    vi.stubEnv(name.toUpperCase(), undefined);
  }
  return () => vi.unstubAllEnvs();
});

async function listen(server, scheme) {
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { url: `${scheme}://127.0.0.1:${server.address().port}`, sockets };
}

async function startNode(handle = sendLedger, scheme = "https") {
  const seen = [];
  const server = scheme === "https" ? createSecureServer({ ...certificate, allowHTTP1: true }) : createServer();
  server.on("request", (request, response) => {
    seen.push({ version: request.httpVersion, headers: request.headers });
    handle(request, response);
  });
  return { ...(await listen(server, scheme)), seen };
}

/** A proxy that tunnels to the one node. */
async function startProxy(node) {
  const tunnels = [];
  const server = createServer().on("connect", ({ url, headers }, socket) => {
    tunnels.push({ url, headers });
    const upstream = connect(Number(new URL(node.url).port), "127.0.0.1", () =>
      socket.write("HTTP/1.1 200 OK\r\n\r\n"),
    );
    upstream.on("error", () => socket.destroy());
    socket.pipe(upstream).pipe(socket);
  });
  return { ...(await listen(server, "http")), tunnels };
}

const clientOf = (node, options = {}, more = {}) =>
  createClient({ url: node.url, retries: 0, fetch: createHttp2Fetch({ ca, ...options }), ...more });

test("speaks HTTP/2, with headers and a binary body", async () => {
  const node = await startNode(async (request, response) => response.end(JSON.stringify([...(await buffer(request))])));
  const aptos = clientOf(node, {}, { apiKey: "key" });
  expect(await aptos.rest.view({ body: Uint8Array.of(0, 255) })).toEqual([0, 255]);
  expect(node.seen).toMatchObject([
    { version: "2.0", headers: { authorization: "Bearer key", "content-length": "2" } },
  ]);
});

test.each([
  [20, 1, "directly", false],
  [20, 1, "through a proxy", true],
  [250, 3, "directly", false],
  [250, 3, "through a proxy", true],
])("%i concurrent requests share %i connections %s, and again", async (count, connections, _, proxied) => {
  const held = [];
  const node = await startNode((_, response) => {
    // Nothing is answered until all are open at once.
    if (held.push(response) === count) for (const open of held.splice(0)) open.end("[7]");
  });
  const { rest } = clientOf(node, { proxy: proxied && (await startProxy(node)).url }, { timeoutMs: 50_000 });
  const call = (_, i) => (i % 2 ? rest.getTransactions({ start: i }) : rest.view({ body: Uint8Array.of(i) }));
  for (const _ of ["cold", "warm"]) {
    expect(await Promise.all(Array.from({ length: count }, call))).toEqual(Array(count).fill([7]));
    expect(node.sockets).toHaveLength(connections);
  }
});

test("a POST is never repeated unseen when the server ends the connection", async () => {
  const node = await startNode((request, response) => {
    if (node.seen.length === 3) request.stream.session.goaway();
    if (node.seen.length > 3) sendLedger(request, response);
  });
  const { rest } = clientOf(node);
  const results = await Promise.allSettled([1, 2, 3].map((n) => rest.submitTransaction({ body: Uint8Array.of(n) })));
  expect(results.map(({ reason }) => reason?.code)).toEqual(Array(3).fill("network_error"));
  expect(await rest.getLedgerInfo()).toEqual(ledger);
  expect(node.seen).toHaveLength(4);
});

test("replies that come out of order reach their own callers", async () => {
  const node = await startNode(async (request, response) => {
    const [n] = await buffer(request);
    setTimeout(() => response.end(`[${n}]`), n % 7);
  });
  const { rest } = clientOf(node);
  const numbers = Array.from({ length: 250 }, (_, n) => n);
  expect(await Promise.all(numbers.map((n) => rest.view({ body: Uint8Array.of(n) })))).toEqual(numbers.map((n) => [n]));
});

test("falls back to HTTP/1.1, where requests do not wait for each other", async () => {
  const held = [];
  const node = await startNode((_, response) => {
    if (held.push(response) === 5) for (const open of held) open.end("[7]");
  }, "http");
  const { rest } = clientOf(node);
  expect(await Promise.all(Array.from({ length: 5 }, (_, start) => rest.getTransactions({ start })))).toEqual(
    Array(5).fill([7]),
  );
  expect(node.seen[0].version).toBe("1.1");
});

test.each([
  ["gzip", gzipSync],
  ["br", brotliCompressSync],
])("case: HTTP/2 client on Bun and Deno: %s over HTTP/2", async (encoding, compress) => {
  const node = await startNode((_, response) => {
    response.writeHead(200, { "content-encoding": encoding }).end(compress(JSON.stringify(ledger)));
  });
  expect(await clientOf(node).rest.getLedgerInfo()).toEqual(ledger);
});

test("a timeout ends one request and leaves the connection usable", async () => {
  const node = await startNode((request, response) => request.url === "/v1" && sendLedger(request, response));
  const fetch = createHttp2Fetch({ ca });
  await expect(clientOf(node, {}, { fetch, timeoutMs: 200 }).rest.info()).rejects.toMatchObject({ code: "timeout" });
  expect(await clientOf(node, {}, { fetch }).rest.getLedgerInfo()).toEqual(ledger);
});

test("refuses a certificate that it was not told to trust", async () => {
  const node = await startNode();
  await expect(clientOf(node, { ca: undefined }).rest.getLedgerInfo()).rejects.toThrow(/Cannot reach.*certificate/);
  expect(node.seen).toEqual([]);
});

test("the proxy gets its password and never the API key", async () => {
  const node = await startNode();
  const proxy = await startProxy(node);
  await clientOf(node, { proxy: proxy.url.replace("//", "//me:pass@") }, { apiKey: "the-key" }).rest.getLedgerInfo();
  expect(proxy.tunnels).toMatchObject([
    { url: new URL(node.url).host, headers: { "proxy-authorization": `Basic ${btoa("me:pass")}` } },
  ]);
  expect(inspect(proxy.tunnels)).not.toContain("the-key");
  expect(node.seen[0].version).toBe("2.0");
  expect(node.seen[0].headers).not.toHaveProperty("proxy-authorization");
});

test("follows HTTPS_PROXY and NO_PROXY, unless told not to", async () => {
  const node = await startNode();
  const proxy = await startProxy(node);
  vi.stubEnv("HTTPS_PROXY", proxy.url);
  await clientOf(node).rest.getLedgerInfo();
  await clientOf(node, { proxy: false }).rest.getLedgerInfo();
  vi.stubEnv("NO_PROXY", "127.0.0.1");
  await clientOf(node).rest.getLedgerInfo();
  expect(proxy.tunnels).toHaveLength(1);
  expect(node.seen.map(({ version }) => version)).toEqual(["2.0", "2.0", "2.0"]);
});

test("a malformed proxy is refused without being quoted", async () => {
  expect(() => createHttp2Fetch({ proxy: "me:hunter2@127.0.0.1" })).toThrow(/^proxy must be an http\(s\) URL/);
  vi.stubEnv("HTTPS_PROXY", "http://me:hunter2@127.0.0.1:port");
  const error = await clientOf(await startNode())
    .rest.getLedgerInfo()
    .catch((failure) => failure);
  expect(error.message).toMatch(/HTTPS_PROXY/);
  expect(inspect(error)).not.toContain("hunter2");
});

test("close ends the connection, and a later request opens another", async () => {
  const node = await startNode();
  const fetch = createHttp2Fetch({ ca });
  const { rest } = clientOf(node, {}, { fetch });
  await rest.getLedgerInfo();
  await Promise.all([once(node.sockets[0], "close"), fetch.close()]);
  expect(await rest.getLedgerInfo()).toEqual(ledger);
  expect(node.sockets).toHaveLength(2);
});

test.each([false, true])("loads undici late, and lets the process exit (proxy: %s)", async (proxied) => {
  const node = await startNode((request, response) => request.url === "/" && sendLedger(request, response));
  const proxy = proxied && (await startProxy(node)).url;
  const contents = `
    import { createHttp2Fetch } from "./src/node/http2.js";
    const fetch = createHttp2Fetch(${JSON.stringify({ ca, proxy })});
    console.log(Object.keys(require.cache).length);
    fetch("${node.url}/unanswered", { signal: AbortSignal.timeout(500) }).catch(() => {});
    fetch("${node.url}", {}).then((reply) => reply.json()).then((json) => console.log(json.chain_id));`;
  const cwd = fileURLToPath(new URL("../..", import.meta.url));
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: cwd },
    bundle: true,
    platform: "node",
    packages: "external",
    write: false,
  }).outputFiles;
  const { stdout } = await promisify(execFile)(process.execPath, ["-e", text], {
    cwd,
    timeout: 30_000,
    env: { NO_COLOR: "1", SystemRoot: process.env.SystemRoot },
  });
  expect(stdout.trim().split(/\s+/)).toEqual(["0", "4"]);
});
