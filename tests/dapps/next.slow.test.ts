import { spawn } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateAccount, parseApt } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, onTestFinished, test } from "vitest";
import { openDapp } from "../browser/dapp-page.js";
import { INSTALL_TIMEOUT, project, node as runNode, usePackedPackage } from "../package/packed.js";
import { useChromium } from "../support/chromium.js";
import { defineTally } from "../support/dapp.js";
import { TOOLS, withTools } from "./tools.js";

const NEXT = join(TOOLS, "node_modules/next/dist/bin/next");

/** Builds the app against the packed package, below the tools so that it finds Next.js and React, and serves it. */
async function serveApp(settings) {
  mkdirSync(join(TOOLS, "dist"), { recursive: true });
  const cwd = mkdtempSync(join(TOOLS, "dist", "app-"));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true, maxRetries: 3 }));
  cpSync(join(TOOLS, "next-app"), cwd, { recursive: true });
  cpSync(join(project, "node_modules"), join(cwd, "node_modules"), { recursive: true, verbatimSymlinks: true });
  writeFileSync(join(cwd, "next.config.mjs"), `export default ${JSON.stringify({ turbopack: { root: TOOLS } })};`);
  const env = {
    ...process.env,
    ...settings,
    NODE_ENV: "production",
    NODE_OPTIONS: `--require ${JSON.stringify(join(cwd, "loopback-only.cjs"))}`,
    NEXT_TELEMETRY_DISABLED: "1",
    NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
  };
  // In CI, Next.js warns when this folder is missing.
  mkdirSync(join(cwd, ".next", "cache"), { recursive: true });
  expect(await runNode([NEXT, "build"], { cwd, env })).not.toMatch(/warn|⚠/i);

  const stdio = ["ignore", "pipe", "inherit"];
  const server = spawn(process.execPath, [NEXT, "start", "-H", "127.0.0.1", "-p", "0"], { cwd, env, stdio });
  onTestFinished(() => void server.kill());
  let output = "";
  server.stdout.on("data", (chunk) => {
    output += chunk;
  });
  await expect.poll(() => output, { timeout: 60_000 }).toContain("Ready");
  return /http:\/\/127\.0\.0\.1:\d+/.exec(output)[0];
}

withTools("Next.js", () => {
  usePackedPackage();
  const browser = useChromium();

  test("builds, renders our hooks on the server, and hydrates with no error", {
    timeout: INSTALL_TIMEOUT,
  }, async () => {
    const node = createTestNode();
    defineTally(node);
    const { url: nodeUrl, close } = await node.listen();
    onTestFinished(close);
    const [account, shop] = [generateAccount(), generateAccount()];
    node.fund(account, parseApt("1"));
    node.fund(shop, 7n);
    const url = await serveApp({ NEXT_PUBLIC_NODE_URL: nodeUrl, NEXT_PUBLIC_SHOP: shop.address });

    const html = await (await fetch(url)).text();
    expect(html).toContain(`<p id="reads">7 ${2n ** 100n}</p><p id="user">reconnecting undefined idle</p>`);

    node.resetRequestCounts();
    const wallet = { nodeUrl, key: account.exportPrivateKey() };
    const { page, press, shows, problems } = await openDapp(browser(), url, { wallet, requestsFail: true });
    await press("Mock Wallet");
    await shows("#user", `connected ${account.address}`);
    // The server read them, and the page took what it had read.
    expect(node.requestCounts()).toMatchObject({ getAccountBalance: 1, view: 1 });
    await page.reload();
    await shows("#user", `connected ${account.address}`);
    await press("Pay");
    await shows("#reads", `12 ${2n ** 100n}`);
    expect(problems).toEqual([]);

    await page.goto(`${url}/broken`);
    await expect.poll(() => problems.join(), { timeout: 30_000 }).toContain("React error #418");
    problems.length = 0;
  });
});
