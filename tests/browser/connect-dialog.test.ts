// The button on a page that a server rendered, in strict mode, under a policy that allows nothing inline.
import { once } from "node:events";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { generateAccount } from "aptos-sdk";
import { build } from "esbuild";
import { renderToString } from "react-dom/server";
import { beforeAll, expect, test } from "vitest";
import { useChromium } from "../support/chromium.js";
import { keylessWorld } from "../support/keyless.js";
import { violationsOn } from "./axe.js";
import { createApp } from "./connect-dialog-app.js";
import { addAuthenticator, openDapp } from "./dapp-page.js";

const POLICY =
  "default-src 'none'; script-src 'self'; img-src 'self' data:; connect-src http://127.0.0.1:*; require-trusted-types-for 'script'";
const PHONE = { viewport: { width: 320, height: 568 }, userAgent: "Mozilla/5.0 (iPhone) Mobile" };

const browser = useChromium();
const { node, provider } = await keylessWorld();
let origin;
let nodeUrl;

beforeAll(async () => {
  const [listener, { close, ...services }] = [await node.listen(), await provider.listen()];
  nodeUrl = listener.url;
  const contents = `
    import { hydrateRoot } from "react-dom/client";
    import { createApp } from "./connect-dialog-app.js";
    hydrateRoot(document.querySelector("main"), createApp(${JSON.stringify({ nodeUrl, services })}));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    tsconfig: join(import.meta.dirname, "../../tsconfig.json"),
    // React's development build reports a hydration that does not match.
    define: { "process.env.NODE_ENV": '"development"' },
    ...{ bundle: true, splitting: true, format: "esm", outdir: "unused", write: false },
  });
  const html = `<!doctype html><html lang="en"><title>Shop</title><link rel="icon" href="data:,">
    <script type="module" src="/stdin.js"></script><main>${renderToString(createApp({ nodeUrl, services }))}</main>`;
  const site = createServer(({ url }, response) => {
    const script = outputFiles.find(({ path }) => url === `/${basename(path)}`);
    const type = `${script ? "text/javascript" : "text/html"}; charset=utf-8`;
    response.writeHead(200, { "content-type": type, "content-security-policy": POLICY }).end(script?.text ?? html);
  });
  await once(site.listen(0, "127.0.0.1"), "listening");
  origin = `http://localhost:${site.address().port}`;
  return async () => {
    site.close().closeAllConnections();
    await Promise.all([listener.close(), close()]);
  };
});

async function open({ walletName, ...options } = {}) {
  const account = generateAccount();
  const wallet = walletName && { nodeUrl, key: account.exportPrivateKey(), name: walletName };
  const site = await openDapp(browser(), origin, { wallet, mayShareProfile: true, ...options });
  await site.page.locator("[aria-busy=false]").waitFor();
  const focused = () => site.page.locator(":focus").innerText();
  return {
    ...site,
    account,
    hasFocus: (text) => expect.poll(focused, { timeout: 30_000 }).toMatch(text),
    async keys(...keys) {
      for (const key of keys) await site.page.keyboard.press(key);
    },
    styleOf: (selector, name) => site.page.locator(selector).evaluate((one, name) => getComputedStyle(one)[name], name),
  };
}

test("by keyboard: a refusal, Escape while waiting, a connection, the wrong network and a disconnection", async () => {
  const site = await open({ walletName: "Petra" });
  const { page, account, keys } = site;
  expect(await site.response.text()).toMatch(/<button[^>]*>Connect<\/button><\/main>/);
  await page.evaluate(() => wallet.answerNext("refuse", "hang"));
  await keys("Tab", "Enter");
  await page.getByRole("dialog", { name: "Connect" }).waitFor();
  expect(await page.getByRole("link").allInnerTexts()).toEqual(["Nightly", "OKX Wallet", "Backpack"]);
  await keys("Tab", "Tab", "Enter");
  await site.shows("[role=alert]", "declined");
  await site.hasFocus("Connect");
  expect(await violationsOn(page)).toEqual([]);

  await keys("Tab", "Tab", "Enter");
  await site.shows("[role=status]", "Waiting for you");
  await keys("Escape");
  await page.locator("dialog").waitFor({ state: "detached" });
  await page.evaluate(() => wallet.release());
  await site.hasFocus("Connect");

  await keys("Enter", "Tab", "Tab", "Enter");
  await site.hasFocus(`${account.address.slice(0, 6)}…${account.address.slice(-4)}`);
  await page.evaluate(() => wallet.selectNetwork({ name: "mainnet", chainId: 1 }));
  await site.hasFocus("Wrong network");
  await keys("Enter");
  await site.shows("dialog", account.address);
  expect(await violationsOn(page)).toEqual([]);
  await keys("Tab", "Tab", "Enter");
  await site.hasFocus(/^0x/);
  await keys("Enter", "Tab", "Tab", "Tab", "Enter");
  await page.locator("dialog").waitFor({ state: "detached" });
  await site.hasFocus("Connect");
});

test("on a dark phone: links into wallets, a wallet's name as text, and the page's own colours", async () => {
  const site = await open({ walletName: `<b>${"long".repeat(30)}</b>`, colorScheme: "dark", ...PHONE });
  const { page, styleOf } = site;
  await site.button("Connect").dblclick();
  await site.shows("dialog", "<b>longlong");
  const link = new URL(await page.getByRole("link", { name: "Petra" }).getAttribute("href"));
  expect([link.searchParams.get("link"), await page.locator("b").count()]).toEqual([`${origin}/`, 0]);
  expect(await page.locator("dialog > div").evaluate((one) => [one.scrollWidth, one.clientWidth])).toEqual([318, 318]);
  expect([await styleOf("dialog", "color"), await violationsOn(page)]).toEqual(["rgb(255, 255, 255)", []]);

  await page.evaluate(() => {
    document.body.style.setProperty("--aptos-color-scheme", "light");
    document.body.style.setProperty("--aptos-accent", "rgb(1, 2, 3)");
  });
  expect(await styleOf("dialog", "color")).toBe("rgb(0, 0, 0)");
  expect(await styleOf(".aptos-connect", "backgroundColor")).toBe("rgb(1, 2, 3)");
  await page.mouse.click(5, 5);
  await page.locator("dialog").waitFor({ state: "detached" });
});

test("a passkey's code loads when the dialog opens, and no request comes between the click and the prompt", async () => {
  const site = await open();
  const { page } = site;
  await addAuthenticator(page);
  let deliver;
  const arrival = new Promise((resolve) => {
    deliver = resolve;
  });
  await page.route(/passkey-code/, (route) => arrival.then(() => route.continue()));
  await site.press("Connect");
  expect(await site.button("Passkey").isDisabled()).toBe(true);
  deliver();
  await site.press("Passkey");
  await page.evaluate(() => {
    const create = navigator.credentials.create.bind(navigator.credentials);
    // A request could not finish before the next task.
    let isTaskOfClick = false;
    function onClick() {
      isTaskOfClick = true;
      setTimeout(() => {
        isTaskOfClick = false;
      });
    }
    addEventListener("click", onClick, { capture: true });
    navigator.credentials.create = (request) => {
      globalThis.promptedAtOnce = isTaskOfClick;
      return create(request);
    };
  });
  await site.press("Create a new account");
  await site.shows(".aptos-connect", /^0x/);
  expect(await page.evaluate(() => promptedAtOnce)).toBe(true);
});

test("a keyless sign-in says why it failed, then goes through the redirect and outlasts a reload", async () => {
  const site = await open({ requestsFail: true });
  const { page } = site;
  const down = { status: 503, body: "<h1>Down</h1>", headers: { "access-control-allow-origin": "*" } };
  await page.route(/\/pepper$/, (route) => route.fulfill(down));
  await site.press("Connect");
  await site.press("Test login");
  await page.getByRole("alert").getByText("The sign-in service is not working").waitFor();
  expect(page.url()).toBe(`${origin}/`);

  await page.unroute(/\/pepper$/);
  await site.press("Test login");
  const address = await page.getByRole("button", { name: /^0x/ }).innerText();
  await page.locator("dialog").waitFor({ state: "detached" });
  await page.reload();
  await site.shows(".aptos-connect", address);
});
