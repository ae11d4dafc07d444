// A wallet dapp as Vite splits it, in Chromium: when its signing code is fetched, and what happens if that fails.
import { createServer } from "node:http";
import { join } from "node:path";
import { build } from "vite";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { useChromium } from "../support/chromium.js";

const browser = useChromium();
const ENTRY = join(import.meta.dirname, "wallet.page.js").replaceAll("\\", "/");

// The wallet notes whether it was asked in the task of the click, as a popup needs, and declines to pay.
const APP = `
  import { createReadClient, transfer } from "../../src/index.ts";
  import { connectWallet, sendWithWallet } from "../../src/wallet/index.ts";

  const address = "0x" + "12".repeat(32);
  const methods = {
    connect: () => new Promise((resolve) => (globalThis.approve = () => resolve({ status: "Approved", args: { address } }))),
    network: () => ({ name: "testnet", chainId: 2 }),
    signAndSubmitTransaction() {
      globalThis.isInClick = !hasClickEnded;
      return { status: "Rejected" };
    },
  };
  const features = Object.entries(methods).map(([name, call]) => ["aptos:" + name, { version: "1.1.0", [name]: call }]);
  const wallet = { name: "Web wallet", features: Object.fromEntries(features) };
  const aptos = createReadClient({ network: "testnet", url: location.origin });
  let signer, hasClickEnded;

  globalThis.connect = async () => {
    signer = await connectWallet(wallet);
  };
  globalThis.pay = () => {
    setTimeout(() => (hasClickEnded = true));
    return sendWithWallet(aptos, signer, transfer({ to: address, amount: 1n })).catch(({ code }) => code);
  };`;

let files;
beforeAll(async () => {
  const inMemory = {
    name: "in-memory",
    enforce: "pre",
    resolveId: { filter: { id: /\.page\.js$/ }, handler: () => ENTRY },
    load: { filter: { id: /\.page\.js$/ }, handler: () => APP },
  };
  const rolldownOptions = { input: ENTRY, output: { entryFileNames: "app.js" } };
  const settings = { configFile: false, logLevel: "error", plugins: [inMemory] };
  const { output } = await build({ ...settings, build: { write: false, rolldownOptions } });
  files = new Map(output.map(({ fileName, code }) => [`/${fileName}`, code]));
});

async function openPage() {
  const site = { requests: [], isDown: false };
  const server = createServer(({ url }, response) => {
    const path = url.replace(/\?.*/, "");
    if (path !== "/favicon.ico") site.requests.push(path);
    if (site.isDown) return response.writeHead(503).end();
    response.writeHead(200, { "content-type": files.has(path) ? "text/javascript" : "text/html" });
    response.end(files.get(path) ?? '<!doctype html><script type="module" src="/app.js"></script>');
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const page = await browser().newPage();
  onTestFinished(() => page.close());
  await page.goto(`http://127.0.0.1:${server.address().port}`);
  return { page, site };
}

const CONNECT = "(() => { const ending = connect().then(() => 'connected', String); approve(); return ending; })()";

test("the signing code comes while the connect prompt is open, and nothing between a click and its prompt", async () => {
  const { page, site } = await openPage();
  const isSigningCode = (path) => path.includes("signing");
  expect(site.requests.filter(isSigningCode)).toEqual([]);
  await page.evaluate("void (globalThis.connecting = connect())");
  await expect.poll(() => site.requests.filter(isSigningCode), { timeout: 30_000 }).toHaveLength(1);
  await page.evaluate("approve(), connecting");

  site.requests.length = 0;
  expect([await page.evaluate("pay()"), await page.evaluate("isInClick"), site.requests]).toEqual([
    "user_refused",
    true,
    [],
  ]);
});

test("a download that fails gives a clear error, and is tried again with no reload", async () => {
  const { page, site } = await openPage();
  site.isDown = true;
  expect(await page.evaluate(CONNECT)).toMatch(/Cannot load the code for wallets/);
  site.isDown = false;
  expect([await page.evaluate(CONNECT), await page.evaluate("pay()")]).toEqual(["connected", "user_refused"]);
});
