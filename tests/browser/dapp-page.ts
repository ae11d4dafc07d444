import { join } from "node:path";
import { buildSync } from "esbuild";
import type { Browser } from "playwright-core";
import { expect, onTestFinished } from "vitest";

/** Chromium's own line for a request that failed, which no page can silence. */
const FAILED_REQUEST = /^Failed to load resource/;

let walletScript: string | undefined;

/** The mock wallet as a script, which is put into the page from outside as an extension's is. */
function bundleWallet() {
  walletScript ??= buildSync({
    entryPoints: [join(import.meta.dirname, "../support/wallet.ts")],
    bundle: true,
    minify: true,
    globalName: "mock",
    footer: { js: "globalThis.mock = mock; undefined" },
    write: false,
  }).outputFiles[0].text;
  return walletScript;
}

/** Opens the dapp in a fresh profile. The test fails on a policy violation, an uncaught error or a console error. */
export async function openDapp(browser: Browser, url: string, { requestsFail = false, ...options } = {}) {
  const context = await browser.newContext(options);
  const page = await context.newPage();
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => {
    if (message.type() !== "error" || (requestsFail && FAILED_REQUEST.test(message.text()))) return;
    problems.push(`${message.text()} ${message.location().url}`);
  });
  await page.addInitScript(() => {
    addEventListener("securitypolicyviolation", (event) => console.error(`Violated ${event.violatedDirective}`));
  });
  onTestFinished(async () => {
    const seen = [...problems];
    await context.close();
    expect(seen).toEqual([]);
  });
  const response = await page.goto(url);

  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const field = (label: string) => page.getByLabel(label, { exact: true });
  const dapp = {
    page,
    response,
    problems,
    button,
    field,
    press: (name: string) => button(name).click(),
    /** Waits until an element holds this text. */
    shows: (selector: string, text: string | RegExp) =>
      expect.poll(() => page.locator(selector).innerText(), { timeout: 30_000 }).toMatch(text),
    hasBalance: (apt: string) => dapp.shows("#balance", new RegExp(`^${apt} APT$`)),
    address: () => page.locator("#address").innerText(),

    /** Installs the mock wallet. Its holder's controls are `user` in the page. */
    async addWallet(settings: object, icon?: string) {
      await page.evaluate(bundleWallet());
      await page.evaluate(
        ([settings, icon]) => {
          const { wallet, user } = mock.createMockWallet(settings);
          globalThis.user = user;
          mock.registerWallet({ ...wallet, icon: icon ?? wallet.icon });
        },
        [settings, icon],
      );
    },
    async review(to: string, amount: string) {
      await field("Recipient").fill(to);
      await field("Amount in APT").fill(amount);
      await dapp.press("Review");
    },
  };
  return dapp;
}
