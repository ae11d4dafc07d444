// Signs in Chromium through WebCrypto, and through noble with WebCrypto's Ed25519 taken away.
import { strictEqual } from "node:assert";
import { once } from "node:events";
import { createServer } from "node:http";
import { bundle } from "../../scripts/bundle.mjs";
import { chromiumPath, launchChromium } from "../../scripts/chromium.mjs";
import { interleave, mapValues } from "../measure.mjs";
import { report } from "../report.mjs";
import { packageFolder } from "../sdk.mjs";

const PAGE_SCRIPT = `
  import * as sdk from "aptos-sdk";
  const aptos = sdk.createClient("testnet");
  const fixed = { sequenceNumber: 5n, maxGas: 2000n, gasPrice: 100n, expiresAt: 4102444800n, chainId: 2 };
  const account = sdk.accountFromPrivateKey(new Uint8Array(32).fill(7));
  async function signed() {
    const built = await aptos.build(account, sdk.transfer({ to: "0x1", amount: 1n }), fixed);
    return sdk.encodeTransaction(await sdk.signTransaction(built, account));
  }
  globalThis.signedHex = async () => sdk.toHex(await signed());
  globalThis.rate = async () => {
    const start = performance.now();
    let calls = 0;
    for (; performance.now() - start < 200; calls++) await signed();
    return (1000 * calls) / (performance.now() - start);
  };`;

async function openPage(browser, url, script, useWebCrypto) {
  const page = await browser.newPage();
  await page.goto(url);
  await page.addScriptTag({ content: script });
  const { hex, used } = await page.evaluate(async (useWebCrypto) => {
    const sign = crypto.subtle.sign.bind(crypto.subtle);
    let used = false;
    crypto.subtle.sign = async (...args) => {
      if (!useWebCrypto) throw new Error("No Ed25519 here");
      used = true;
      return sign(...args);
    };
    const hex = await globalThis.signedHex();
    delete crypto.subtle.sign;
    return { hex, used };
  }, useWebCrypto);
  strictEqual(used, useWebCrypto, "This browser's WebCrypto has no Ed25519");
  return { hex, sample: () => page.evaluate("rate()") };
}

if (chromiumPath) {
  const text = await bundle(PAGE_SCRIPT, packageFolder, { format: "iife" });
  // WebCrypto needs a secure context, which loopback is.
  const server = createServer((_, response) => response.end()).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const browser = await launchChromium();
  try {
    const pages = {
      WebCrypto: await openPage(browser, url, text, true),
      "@noble/ed25519": await openPage(browser, url, text, false),
    };
    strictEqual(pages.WebCrypto.hex, pages["@noble/ed25519"].hex);
    const figures = await interleave(mapValues(pages, ({ sample }) => sample));
    report(`Build, sign and encode a transfer in Chromium ${browser.version()}`, "a second", figures);
  } finally {
    await browser.close();
    server.close();
  }
} else {
  console.log("\nNo browser was found, so none is measured: install Chromium, or set CHROMIUM_PATH.");
}
