import { buildSync } from "esbuild";
import type { Browser } from "playwright-core";
import { expect, onTestFinished } from "vitest";

/** Chromium's own line for a request that failed, which no page can silence. */
const FAILED_REQUEST = /^Failed to load resource/;
const LOOPBACK = /^http:\/\/(127\.0\.0\.1|localhost):/;

let walletScript: string | undefined;

/** The mock wallet as a script, which is put into the page from outside as an extension's is. */
function bundleWallet() {
  const contents = `
    import { accountFromPrivateKey, createClient } from "../../src/index.js";
    import { createMockWallet } from "../../src/testing/mock-wallet.js";
    globalThis.accountOf = accountFromPrivateKey;
    globalThis.install = ({ nodeUrl, key, ...options }) => {
      const trusted = sessionStorage.getItem("wallet-was-here") !== null;
      sessionStorage.setItem("wallet-was-here", "");
      const account = accountFromPrivateKey(key);
      globalThis.wallet = createMockWallet(createClient(nodeUrl), { account, trusted, ...options });
      wallet.register();
    };`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  walletScript ??= buildSync({ stdin, bundle: true, minify: true, write: false }).outputFiles[0].text;
  return walletScript;
}

/**
 * Opens a page in a fresh profile. The test fails on a policy violation, an uncaught error, a console error,
 * or a request beyond loopback, which is blocked unless `stub` answers it.
 * With `wallet`, the mock wallet is installed, and is `wallet` in the page. It trusts the site after a reload.
 */
export async function openDapp(browser: Browser, url: string, settings = {}) {
  const { requestsFail = false, wallet, stub, ...options } = settings;
  const context = await browser.newContext(options);
  const problems: string[] = [];
  await context.route(
    ({ href }) => !LOOPBACK.test(href),
    async (route) => {
      const reply = await stub?.(route.request());
      if (reply) return route.fulfill(reply);
      problems.push(`A request to ${route.request().url()}`);
      return route.abort();
    },
  );
  const page = await context.newPage();
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => {
    if (message.type() !== "error" || (requestsFail && FAILED_REQUEST.test(message.text()))) return;
    problems.push(`${message.text()} ${message.location().url}`);
  });
  await page.addInitScript(() => {
    addEventListener("securitypolicyviolation", (event) => console.error(`Violated ${event.violatedDirective}`));
  });
  if (wallet) await page.addInitScript(`${bundleWallet()}; install(${JSON.stringify(wallet)})`);
  onTestFinished(async () => {
    const seen = [...problems];
    await context.close();
    expect(seen).toEqual([]);
  });
  const response = await page.goto(url);

  const button = (name: string) => page.getByRole("button", { name, exact: true });
  return {
    page,
    response,
    problems,
    button,
    field: (label: string) => page.getByLabel(label, { exact: true }),
    press: (name: string) => button(name).click(),
    /** Waits until an element holds this text. */
    shows: (selector: string, text: string | RegExp) =>
      expect
        .poll(async () => (await page.locator(selector).allInnerTexts()).join("\n"), { timeout: 30_000 })
        .toMatch(text),
  };
}
