import { once } from "node:events";
import { createSecureServer } from "node:http2";
import { buffer } from "node:stream/consumers";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { loopbackCertificate } from "../support/certificate.js";
import { scratchFile, scratchFolder } from "../support/folders.js";
import { expectPaid, servedNode } from "./main-job.js";
import { run, usePackedPackage } from "./packed.js";
import { needTool } from "./tools.js";

usePackedPackage();

const COMPRESS = { gzip: gzipSync, br: brotliCompressSync };

/** A test node behind TLS, as a hosted one is: it offers HTTP/2 and compresses every reply. */
async function hostedNode(encoding) {
  const chain = createTestNode();
  const { cert, key } = loopbackCertificate();
  const versions = new Set();
  const server = createSecureServer({ cert, key, allowHTTP1: true }, async (request, response) => {
    versions.add(request.httpVersion);
    const headers = Object.entries(request.headers).filter(([name]) => !name.startsWith(":"));
    const body = request.method === "POST" ? await buffer(request) : undefined;
    const reply = await chain.fetch(`http://127.0.0.1${request.url}`, { method: request.method, headers, body });
    const compressed = COMPRESS[encoding](await reply.arrayBuffer());
    const framing = { "content-encoding": encoding, "content-length": compressed.length };
    response.writeHead(reply.status, { ...Object.fromEntries(reply.headers), ...framing }).end(compressed);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const file = scratchFile(cert, "certificate.pem");
  const env = { NODE_EXTRA_CA_CERTS: file, DENO_CERT: file };
  return { chain, origin: `https://127.0.0.1:${server.address().port}`, env, versions };
}

describe.for([
  { name: "Bun", command: ["--no-install"] },
  // Deno reads a CommonJS file only with permission.
  { name: "Deno", command: ["run", "--allow-net=127.0.0.1", "--allow-read=."] },
])("on $name", ({ name, command }) => {
  function start(context, args, env) {
    const quiet = { DO_NOT_TRACK: "1", DENO_NO_UPDATE_CHECK: "1", DENO_DIR: scratchFolder() };
    return run(needTool(context, name), [...command, ...args], { env: { ...quiet, ...env }, signal: context.signal });
  }

  test.for(["import.mjs", "require.cjs"])("the main job runs from %s", async (script, context) => {
    const { chain, origin } = await servedNode();
    expectPaid(chain, await start(context, [script, origin]));
  });

  test("the main job runs on the embedded test node", async (context) => {
    expect(JSON.parse(await start(context, ["embedded.cjs"]))).toMatchObject({ bob: "25000000" });
  });

  test.for(["gzip", "br"])("case: HTTP/2 client on Bun and Deno: %s replies parse", async (encoding, context) => {
    const { chain, origin, env, versions } = await hostedNode(encoding);
    expectPaid(chain, await start(context, ["import.mjs", origin], env));
    // Bun's own fetch asks for HTTP/1.1.
    if (name === "Deno") expect([...versions]).toEqual(["2.0"]);
  });

  test("case: HTTP/2 client on Bun and Deno: code written for Node.js's client runs too", async (context) => {
    const { chain, origin, env } = await hostedNode("gzip");
    expectPaid(chain, await start(context, ["http2.cjs", origin], env));
  });
});
