// Runs under Jest's jsdom environment, which has no fetch, TextEncoder or TextDecoder, and typed arrays of its own.
const { request } = require("node:http");
const { writeFileSync } = require("node:fs");
const sdk = require("aptos-sdk");
const mainJob = require("./main-job.cjs");

/** As much of `fetch` as its polyfills give: no streams, and buffers from outside the sandbox. */
function fetchByHttp(url, { method, headers, body }) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { method, headers }, async (reply) => {
      const { buffer, byteOffset, length } = Buffer.concat(await reply.toArray());
      const arrayBuffer = async () => buffer.slice(byteOffset, byteOffset + length);
      resolve({ status: reply.statusCode, headers: new Headers(reply.headers), arrayBuffer });
    });
    sent.on("error", reject).end(body);
  });
}

test("the environment is as bare as users find it", () => {
  expect([typeof document, typeof fetch, typeof TextEncoder, typeof TextDecoder]).toEqual([
    "object",
    ...Array(3).fill("undefined"),
  ]);
});

test.each(["bcs", "compose", "confidential", "indexer", "keyless", "query", "wallet"])(
  "aptos-sdk/%s loads",
  (entry) => {
    expect(Object.keys(require(`aptos-sdk/${entry}`))).not.toEqual([]);
  },
);

test("text is UTF-8 both ways", () => {
  const { decode, string } = require("aptos-sdk/bcs");
  expect(sdk.toHex(sdk.utf8("é€😀"))).toBe("0xc3a9e282acf09f9880");
  expect(decode(string, Buffer.from("0cefbbbfc3a9e282acf09f9880", "hex"))).toBe("\ufeffé€😀");
  for (const hex of ["01ff", "02c080", "03eda080"])
    expect(() => decode(string, Buffer.from(hex, "hex"))).toThrow("UTF-8");
});

test("what is missing is named, with what to install", async () => {
  await expect(sdk.createClient(process.env.NODE_ORIGIN).getBalance("0x1")).rejects.toThrow("install cross-fetch");
  expect(() => sdk.accountFromMnemonic(sdk.generateMnemonic())).toThrow("Install fast-text-encoding");
});

test("the main job runs", async () => {
  writeFileSync(process.env.REPORT, await mainJob(sdk, process.env.NODE_ORIGIN, { fetch: fetchByHttp }));
}, 60_000);
