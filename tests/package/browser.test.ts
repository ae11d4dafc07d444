import { build } from "esbuild";
import { describe, expect, onTestFinished, test } from "vitest";
import { useChromium } from "../support/chromium.js";
import { step } from "../support/recordings.js";
import { expectPaid, servedNode } from "./main-job.js";
import { BROWSER_ENTRIES, manifest, project, usePackedPackage } from "./packed.js";

usePackedPackage();
const PEERS = Object.keys(manifest.peerDependencies);

/** Bundles for a browser, where esbuild refuses any import of a Node.js module. */
async function bundle(contents, options) {
  const settings = { bundle: true, platform: "browser", write: false, logLevel: "silent", minify: true };
  const { outputFiles, warnings } = await build({ stdin: { contents, resolveDir: project }, ...settings, ...options });
  expect(warnings.map(({ text }) => text)).toEqual([]);
  return outputFiles[0].text;
}

test.each(BROWSER_ENTRIES)("%s bundles with no Buffer, process or node: import", async (entry) => {
  const globals = { Buffer: "NEEDS_BUFFER", process: "NEEDS_PROCESS", global: "NEEDS_GLOBAL" };
  // Every bundler sets NODE_ENV, which graphql reads.
  const define = { ...globals, "process.env.NODE_ENV": '"production"' };
  const code = await bundle(`export * from "${entry}";`, { format: "esm", define, external: PEERS });
  expect(code).toContain("export{");
  expect(code.match(/NEEDS_(BUFFER|PROCESS|GLOBAL).{0,40}/g)).toBeNull();
});

describe("in Chromium", () => {
  const browser = useChromium();

  /** A page with the package as `app.sdk`, on a loopback origin of its own, which makes it a secure context. */
  async function openApp() {
    const page = await browser().newPage();
    onTestFinished(() => page.close());
    await page.goto(`${(await servedNode()).origin}/v1`);
    const contents = `export * as sdk from "aptos-sdk"; export { default as mainJob } from "./main-job.cjs";`;
    await page.evaluate(`${await bundle(contents, { globalName: "app" })}; globalThis.app = app; 0`);
    return page;
  }

  test("the main job runs, across origins", async () => {
    const { chain, origin } = await servedNode();
    const page = await openApp();
    expectPaid(chain, await page.evaluate((url) => app.mainJob(app.sdk, url), origin));
  });

  test("WebCrypto signs the bytes that a real node accepted", async () => {
    const { given, request } = step("transfer", "first transfer, to a new account: submit");
    const page = await openApp();
    const signed = await page.evaluate(
      async ([privateKey, recorded]) => {
        const { accountFromPrivateKey, decodeTransaction, encodeTransaction, signTransaction, toHex } = app.sdk;
        const sign = crypto.subtle.sign.bind(crypto.subtle);
        let signature = "none";
        crypto.subtle.sign = async (...args) => {
          const bytes = await sign(...args);
          signature = toHex(new Uint8Array(bytes));
          return bytes;
        };
        const unsigned = { ...decodeTransaction(recorded), authenticator: undefined };
        const transaction = await signTransaction(unsigned, accountFromPrivateKey(privateKey));
        return { hex: toHex(encodeTransaction(transaction)), signature };
      },
      [given.sender.privateKey, request.hex],
    );
    expect(signed).toEqual({ hex: request.hex, signature: `0x${request.hex.slice(-128)}` });
  });
});
