import { createServer } from "node:http";
import { createClient, generateAccount, parseApt } from "aptos-sdk";
import { confidentialAccount } from "aptos-sdk/confidential";
import { expect, onTestFinished, test } from "vitest";
import { bundle } from "../../scripts/bundle.mjs";
import { createConfidentialNode } from "../confidential/stand-in.js";
import { makersAccept } from "../confidential/wasm.js";
import { useChromium } from "../support/chromium.js";

const browser = useChromium();

const APP = `
  import { accountFromPrivateKey, createClient } from "../../src/index.js";
  import { confidentialAccount } from "../../src/confidential/index.js";

  globalThis.violations = [];
  addEventListener("securitypolicyviolation", ({ blockedURI }) => violations.push(blockedURI));

  globalThis.pay = async ({ url, privateKey, to }) => {
    const aptos = createClient({ url });
    const alice = accountFromPrivateKey(privateKey);
    const account = await confidentialAccount(aptos, alice);
    await aptos.send(alice, account.payloads.rollover());

    let ticks = 0;
    setInterval(() => ticks++, 1);
    const ticksAtReports = new Set();
    const payload = await account.payloads.transfer({ to, amount: 600n }, { onProgress: () => ticksAtReports.add(ticks) });
    await aptos.send(alice, payload);
    return { args: payload.args, balance: await account.getBalance(), pauses: ticksAtReports.size };
  };

  // The page's own script tries this, since the policy does not bind what a test evaluates.
  globalThis.compiles = WebAssembly.compile(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0)).then(() => true, () => false);`;

/** Serves the app on a loopback port, under a policy that allows no eval, no WebAssembly and no worker. */
async function servePage(nodeUrl) {
  const script = await bundle(APP, import.meta.dirname);
  const policy = `default-src 'none'; script-src 'self'; worker-src 'none'; connect-src ${new URL(nodeUrl).origin}`;
  const server = createServer(({ url }, response) => {
    const isScript = url === "/app.js";
    response.writeHead(200, {
      "content-type": isScript ? "text/javascript" : "text/html",
      "content-security-policy": policy,
    });
    response.end(isScript ? script : '<!doctype html><script type="module" src="/app.js"></script>');
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

test("a page proves and decrypts under a strict content policy, and its timers keep running", async () => {
  const { node, tell } = await createConfidentialNode();
  const aptos = createClient({ network: "local", fetch: node.fetch });
  const [alice, bob] = [generateAccount(), generateAccount()];
  const [hers, his] = await Promise.all([alice, bob].map((signer) => confidentialAccount(aptos, signer)));
  for (const account of [hers, his]) {
    node.fund(account.address, parseApt("1"));
    tell(account.key);
    await account.register();
  }
  await hers.deposit({ amount: 1000n });
  const { url, close } = await node.listen();
  onTestFinished(close);

  const page = await browser().newPage();
  onTestFinished(() => page.close());
  await page.goto(await servePage(url));
  const given = { url, privateKey: alice.exportPrivateKey(), to: bob.address };
  const { args, balance, pauses } = await page.evaluate((input) => pay(input), given);

  expect(balance).toEqual({ available: 400n, pending: 0n });
  expect(await his.getBalance()).toEqual({ available: 0n, pending: 600n });
  expect([makersAccept(args[11], args[2]), makersAccept(args[12], args[5])]).toEqual([true, true]);
  expect(pauses).toBeGreaterThan(3);
  // The one violation is the page's own probe, which shows that the policy is in force.
  expect(await page.evaluate(async () => [await compiles, violations])).toEqual([false, ["wasm-eval"]]);
});
