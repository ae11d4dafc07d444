import { buildSync } from "esbuild";
import type { Browser, BrowserContext, Page } from "playwright-core";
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

/** A new profile costs the browser several times what a new tab does, so tests that need no settings may share one. */
const sharedProfiles = new WeakMap<Browser, BrowserContext>();

async function sharedProfileOf(browser: Browser) {
  const context = sharedProfiles.get(browser) ?? (await browser.newContext());
  sharedProfiles.set(browser, context);
  return context;
}

async function cleanUp(context: BrowserContext, url: string) {
  const [blank, ...tabs] = context.pages();
  for (const tab of tabs) await tab.close();
  await context.setOffline(false);
  await context.unrouteAll();
  const devtools = await context.newCDPSession(blank);
  await devtools.send("Storage.clearDataForOrigin", { origin: new URL(url).origin, storageTypes: "all" });
  await devtools.detach();
}

/**
 * Opens a page with empty storage. The test fails on a policy violation, an uncaught error, a console error,
 * or a request beyond loopback, which is blocked unless `stub` answers it.
 * With `wallet`, the mock wallet is installed, and is `wallet` in the page. It trusts the site after a reload.
 * With `hasClock`, `page.clock` can move the page's time on.
 */
export async function openDapp(browser: Browser, url: string, settings = {}) {
  const { requestsFail = false, hasClock = false, mayShareProfile = false, wallet, stub, ...options } = settings;
  const isShared = mayShareProfile && !hasClock && !Object.keys(options).length;
  const context = await (isShared ? sharedProfileOf(browser) : browser.newContext(options));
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
  // A profile's last tab would take its window with it.
  if (isShared && !context.pages().length) await context.newPage();
  const page = await context.newPage();
  if (hasClock) await page.clock.install();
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
    await (isShared ? cleanUp(context, url) : context.close());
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
        .poll(async () => (await page.locator(selector).allInnerTexts()).join("\n"), { timeout: 30_000, interval: 100 })
        .toMatch(text),
  };
}

/** Gives the page a device for passkeys. With `isUserPresent` false, its prompts stay open. */
export async function addAuthenticator(page: Page, { isUserPresent = true } = {}) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const options = {
    protocol: "ctap2",
    transport: "internal",
    automaticPresenceSimulation: isUserPresent,
    ...abilities,
  };
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", { options });
  return {
    setUserPresent: (enabled: boolean) =>
      devtools.send("WebAuthn.setAutomaticPresenceSimulation", { authenticatorId, enabled }),
    countPasskeys: async () => (await devtools.send("WebAuthn.getCredentials", { authenticatorId })).credentials.length,
  };
}
