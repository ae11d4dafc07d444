import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { defineGuestbook } from "../../examples/dapp/server/guestbook.js";
import { serveDapp } from "../../examples/dapp/server/serve.js";
import { useChromium } from "../support/chromium.js";
import { violationsOn } from "./axe.js";
import { addAuthenticator, openDapp } from "./dapp-page.js";

const ROOT = join(import.meta.dirname, "../..");
const card = (title) => `section[aria-label="${title}"]`;
const [ACCOUNT, SEND, ACTIVITY, GUESTBOOK] = ["Your account", "Send APT", "Activity", "Guestbook"].map(card);
/** The notices above the cards. */
const BANNERS = "main > .notice";
const STEP = '[aria-current="step"]';
const SPONSORED = "Let this site pay the fee";
const POLLING = { timeout: 30_000 };

const browser = useChromium();
const node = createTestNode();
const aptos = createClient({ network: "local", fetch: node.fetch });
const sponsorAccount = generateAccount();
let server;

beforeAll(async () => {
  const outDir = mkdtempSync(join(tmpdir(), "dapp-"));
  const listener = await node.listen();
  const { url, faucetUrl } = listener;
  defineGuestbook(node);
  const network = { label: "Test node", options: { url, faucetUrl }, isTestNode: true };
  server = await serveDapp(network, { outDir, sponsorAccount });
  return async () => {
    await Promise.all([server.close(), listener.close()]);
    rmSync(outDir, { recursive: true });
  };
});

async function open(options?, url = server.url) {
  // A new page reads the chain's recent history, which would grow with each test.
  node.prune();
  // The node answers 404 for a hash that it has not seen yet, and 400 for a version that is yet to come.
  const dapp = await openDapp(browser(), url, { requestsFail: true, mayShareProfile: true, ...options });
  const shop = generateAccount().address;
  async function fill(amount, to = shop) {
    await dapp.field("Recipient").fill(to);
    await dapp.field("Amount in APT").fill(amount);
  }
  const send = (amount, to?) => fill(amount, to).then(() => dapp.press("Send"));
  return {
    ...dapp,
    shop,
    fill,
    send,
    sendUnsponsored: async (amount) => {
      await dapp.field(SPONSORED).uncheck();
      await send(amount);
    },
    async connect(...choices) {
      for (const name of ["Connect", ...choices]) await dapp.press(name);
    },
    paid: () => node.getBalance(shop),
    textOf: (selector) => dapp.page.locator(selector).innerText(),
    hasBalance: (apt) => dapp.shows(".balance", new RegExp(`^${apt} APT$`)),
    answerNext: (...answers) => dapp.page.evaluate((answers) => wallet.answerNext(...answers), answers),
    approve: () => dapp.page.evaluate(() => wallet.release()),
    /** How often the wallet was asked to sign since the page loaded. */
    asked: () => dapp.page.evaluate(() => wallet.prompts.filter(({ method }) => method.startsWith("sign")).length),
  };
}

/** The dapp, with an installed wallet that holds 1 APT. */
async function withWallet({ name, url, ...options } = {}) {
  const account = generateAccount();
  node.fund(account, parseApt("1"));
  const wallet = { nodeUrl: server.nodeUrl, key: account.exportPrivateKey(), name };
  return { ...(await open({ wallet, ...options }, url)), account };
}

async function connected(options?) {
  const dapp = await withWallet(options);
  await dapp.connect("Mock Wallet");
  await dapp.hasBalance("1");
  return dapp;
}

function holdBlocks() {
  node.holdBlocks();
  onTestFinished(() => node.releaseBlocks());
}

test("with a wallet: a refusal, a sponsored send and its stages, a reload and a network change", async () => {
  const dapp = await withWallet();
  const { page, account } = dapp;
  await dapp.answerNext("refuse");
  await dapp.connect("Mock Wallet");
  await dapp.shows("dialog", "declined");
  expect(await violationsOn(page)).toEqual([]);
  await dapp.press("Mock Wallet");
  await dapp.hasBalance("1");

  await dapp.answerNext("refuse", "hang");
  await dapp.send("0.25");
  await dapp.shows(SEND, "declined");
  await dapp.button("Send").dblclick();
  await dapp.shows(STEP, "Sign");
  holdBlocks();
  await dapp.approve();
  await dapp.shows(STEP, "Confirm");
  node.releaseBlocks();
  await dapp.shows(SEND, `Done. You sent 0.25 APT to ${dapp.shop}. This site paid the fee`);
  await dapp.hasBalance("0.75");
  await dapp.shows(ACTIVITY, /Live[\s\S]*Sent[^+]*−0.25 APT/);
  expect([dapp.paid(), node.committed(account).length]).toEqual([parseApt("0.25"), 1]);
  expect(await violationsOn(page)).toEqual([]);

  await page.reload();
  await dapp.hasBalance("0.75");
  const friend = generateAccount();
  node.fund(friend, parseApt("1"));
  await aptos.send(friend, transfer({ to: account, amount: parseApt("0.5") }));
  await dapp.shows(ACTIVITY, /Received[\s\S]*\+0.5 APT[\s\S]*Sent/);

  await page.evaluate(() => wallet.selectNetwork({ name: "mainnet", chainId: 1 }));
  await dapp.send("0.25");
  await dapp.shows(SEND, "on another network");
  expect(await dapp.asked()).toBe(0);
  await dapp.press("Wrong network");
  await dapp.press("Switch network");
  await dapp.sendUnsponsored("0.25");
  await dapp.shows(SEND, "You paid the fee");
  await dapp.shows(ACTIVITY, "Network fee");
  expect(dapp.paid()).toBe(parseApt("0.5"));
});

describe("what is refused before the wallet's prompt", () => {
  test("an address that has lost its last 1 to 4 characters", async () => {
    const dapp = await connected();
    for (const cut of [1, 2, 3, 4]) {
      await dapp.send("0.25", dapp.shop.slice(0, -cut));
      await dapp.shows("#to-hint", "may have been cut off");
    }
    await dapp.fill("0.25");
    await dapp.shows("#to-hint", `To ${dapp.shop}`);
    expect([await dapp.asked(), node.getBalance(dapp.account)]).toEqual([0, parseApt("1")]);
  });

  test("more than the balance, and an amount with a comma, with the reason", async () => {
    const dapp = await connected();
    await dapp.send("1,5");
    await dapp.shows(SEND, "A comma could mean decimals or thousands");
    await dapp.send("0.123456789");
    await dapp.shows(SEND, "more decimal places");
    await dapp.send("2");
    await dapp.shows(SEND, "Your balance does not cover this amount. Nothing was paid.");
    await dapp.sendUnsponsored("1");
    await dapp.shows(SEND, /(enough APT for the network fee|does not cover this amount). Nothing was paid./);
    expect([await dapp.asked(), node.getBalance(dapp.account)]).toEqual([0, parseApt("1")]);
  });

  test("a blank entry for the guestbook, or one of over 60 characters, where an emoji is one", async () => {
    const dapp = await connected();
    async function sign(message, expected) {
      await dapp.field("Message").fill(message);
      await dapp.press("Sign");
      await dapp.shows(GUESTBOOK, expected);
    }
    await sign(" \u200b ", "Write something first");
    await sign("😀".repeat(61), "This one has 61");
    expect(await dapp.asked()).toBe(0);
    const family = "👨‍👩‍👧‍👦".repeat(60);
    await sign(family, new RegExp(`1 so far[\\s\\S]*${family}`));
  });
});

describe("when a service fails", () => {
  test("an empty sponsor is the site's problem, and the user is offered to pay the fee", async () => {
    const [helper, amount] = [generateAccount(), node.getBalance(sponsorAccount)];
    node.fund(helper, parseApt("1"));
    await aptos.send(sponsorAccount, transfer({ to: helper, amount }), { feePayer: helper });
    onTestFinished(() => void node.fund(sponsorAccount, amount));
    const dapp = await connected();
    await dapp.send("0.25");
    await dapp.shows(SEND, "This site cannot pay the network fee right now. Nothing was paid.");
    expect(dapp.paid()).toBe(0n);
    await dapp.press("Pay the fee myself");
    await dapp.shows(SEND, "You paid the fee");
    expect(dapp.paid()).toBe(parseApt("0.25"));
  });

  test("a faucet, a node or a sponsor that fails or hangs gets plain words, and a way to stop", async () => {
    const dapp = await connected({ hasClock: true });
    const { page } = dapp;
    const headers = { "access-control-allow-origin": "*" };
    const fail = (route) => route.fulfill({ status: 500, contentType: "text/html", body: "<h1>Oops</h1>", headers });
    const hang = () => {};
    async function breaking(url, how, steps) {
      await page.route(url, how);
      await steps();
      expect(await dapp.textOf("main")).not.toMatch(/HTTP|Oops|hidden/);
      await page.unroute(url);
    }
    /** Lets the page's time run, a request's timeout at a step, until the text shows. */
    const showsInTime = (selector, text) =>
      expect.poll(() => page.clock.fastForward(8000).then(() => dapp.textOf(selector)), POLLING).toContain(text);

    const FAUCET = /\/(fund|mint)/;
    await breaking(FAUCET, fail, async () => {
      await dapp.press("Get 1 APT from the faucet");
      await dapp.shows(ACCOUNT, "The faucet is not working");
    });
    await breaking(FAUCET, hang, async () => {
      await dapp.press("Get 1 APT from the faucet");
      await dapp.press("Stop waiting");
      await dapp.shows(ACCOUNT, "You stopped waiting");
    });

    const NODE = `${new URL(server.nodeUrl).origin}/**`;
    await breaking(NODE, fail, async () => {
      await dapp.fill("0.25");
      await showsInTime(SEND, "The network is not answering properly");
      await showsInTime(ACTIVITY, "Not up to date");
    });
    await breaking(NODE, hang, async () => {
      await dapp.press("Send");
      await dapp.shows(SEND, "Checking the recipient");
      await showsInTime(SEND, "The network is not answering properly");
    });
    await dapp.press("Send");
    await dapp.shows("#to-hint", `To ${dapp.shop}`);

    const SPONSOR = /\/sponsor\//;
    for (const how of [fail, hang]) {
      await breaking(SPONSOR, how, async () => {
        await Promise.all([page.waitForRequest(SPONSOR), dapp.press("Send")]);
        await dapp.shows(SEND, "Waiting for the network");
        await page.clock.fastForward(8000);
        await dapp.shows(SEND, "taking longer than usual");
        await dapp.press("Stop waiting");
        await dapp.shows(SEND, "not known yet");
        // The sponsor may hold the signed transaction, so paying the fee oneself could pay twice.
        expect(await dapp.button("Pay the fee myself").count()).toBe(0);
        node.advanceTime(3600);
        await showsInTime(BANNERS, "expired. Nothing was paid.");
        await dapp.press("Dismiss");
      });
    }
    expect(dapp.paid()).toBe(0n);
  });

  test("offline, the page says so, and the faucet's button is not stuck", async () => {
    const dapp = await connected();
    await dapp.page.context().setOffline(true);
    await dapp.shows(BANNERS, "You are offline");
    await dapp.press("Get 1 APT from the faucet");
    await dapp.shows(ACCOUNT, "You are offline");
    expect(await dapp.textOf(ACTIVITY)).not.toContain("Live");
    await dapp.page.context().setOffline(false);
    await dapp.press("Get 1 APT from the faucet");
    await dapp.hasBalance("2");
    await dapp.shows(ACTIVITY, "Live");
    await dapp.shows(BANNERS, /^$/);
  });
});

describe("the screen says what the chain did", () => {
  test("after Stop waiting and a late approval, the same payment is called already paid, and then pays", async () => {
    const dapp = await connected();
    await dapp.answerNext("hang");
    await dapp.sendUnsponsored("0.1");
    await dapp.shows(STEP, "Sign");
    await dapp.press("Stop waiting");
    await dapp.shows(SEND, "not known yet");
    await dapp.approve();
    await dapp.shows(SEND, "Done");

    await dapp.send("0.1");
    await dapp.shows(SEND, /already paid at \d+:\d\d/);
    expect([dapp.paid(), await dapp.textOf(SEND)]).toEqual([parseApt("0.1"), expect.not.stringContaining("Done")]);
    await dapp.send("0.1");
    await dapp.shows(SEND, "Done");
    expect(dapp.paid()).toBe(parseApt("0.2"));
  });

  test("a second click, half a second later or after Done, leaves Done, and Enter keeps the focus", async () => {
    const dapp = await connected();
    await dapp.fill("0.1");
    await dapp.shows("#to-hint", "To 0x");
    await dapp.button("Send").evaluate((button) => {
      button.click();
      return new Promise((resolve) => setTimeout(() => resolve(button.click()), 500));
    });
    await dapp.shows(SEND, "Done");
    await dapp.press("Send");
    expect([await dapp.textOf(`${SEND} .notice`), dapp.paid()]).toEqual([
      expect.stringMatching(/^Done/),
      parseApt("0.1"),
    ]);

    await dapp.field("Amount in APT").fill("0.2");
    await dapp.page.keyboard.press("Enter");
    await dapp.shows(SEND, "You sent 0.2 APT");
    expect(await dapp.field("Amount in APT").evaluate((field) => field === document.activeElement)).toBe(true);
  });

  test("after a reload during a send, the user is told whether it was paid or has expired", async () => {
    const dapp = await connected();
    async function reloadDuring(send) {
      holdBlocks();
      await send();
      await dapp.shows(STEP, "Confirm");
      await dapp.page.reload();
      await dapp.shows(BANNERS, "is not confirmed yet");
    }
    await reloadDuring(() => dapp.sendUnsponsored("0.1"));
    node.releaseBlocks();
    await dapp.shows(BANNERS, /\d went through|M went through/);
    await dapp.press("Dismiss");

    await reloadDuring(() => dapp.send("0.2"));
    node.dropPending();
    node.advanceTime(3600);
    node.releaseBlocks();
    await dapp.shows(BANNERS, "expired. Nothing was paid.");
    expect([dapp.paid(), await violationsOn(dapp.page)]).toEqual([parseApt("0.1"), []]);
  });

  test("a second try pays no more after a wallet has erred, until the user has checked", async () => {
    const dapp = await connected();
    await dapp.answerNext("approve-then-fail");
    await dapp.sendUnsponsored("0.1");
    await dapp.shows(SEND, "not known yet");
    await dapp.page.reload();
    await dapp.sendUnsponsored("0.1");
    await dapp.shows(SEND, "not known yet");
    expect([dapp.paid(), await dapp.asked()]).toEqual([parseApt("0.1"), 0]);
    await dapp.press("I have checked");
    await dapp.press("Send");
    await dapp.shows(SEND, "Done");
    expect(dapp.paid()).toBe(parseApt("0.2"));
  });

  test("a payment that is approved after a change of account, or after disconnecting, is shown", async () => {
    const dapp = await connected();
    const { page } = dapp;
    const other = generateAccount();
    node.fund(other, parseApt("3"));
    async function approveAfter(change, amount) {
      await dapp.answerNext("hang");
      await dapp.sendUnsponsored(amount);
      await dapp.shows(STEP, "Sign");
      await change();
      await dapp.approve();
      await dapp.shows(BANNERS, `from ${other.address.slice(0, 6)}`);
      await dapp.shows(BANNERS, "went through");
      await dapp.press("Dismiss");
    }
    await approveAfter(async () => {
      await page.evaluate((key) => wallet.selectAccount(accountOf(key)), other.exportPrivateKey());
      await dapp.hasBalance("3");
    }, "0.1");
    await approveAfter(async () => {
      await page.locator(".aptos-connect").click();
      await dapp.press("Disconnect");
      await dapp.shows("h2", "Welcome");
    }, "0.2");
    expect([dapp.paid(), node.committed(other).length]).toEqual([parseApt("0.3"), 2]);
  });
});

test("a passkey: Cancel closes its prompt, and the funded account is found again after the site's data is cleared", async () => {
  const dapp = await open();
  const { page } = dapp;
  const device = await addAuthenticator(page, { isUserPresent: false });
  await dapp.connect("Passkey", "Create a new account", "Cancel");
  await device.setUserPresent(true);
  // The browser refuses a second prompt while the first is open.
  await dapp.press("Create a new account");
  await dapp.hasBalance("0");
  await dapp.press("Get 1 APT from the faucet");
  await dapp.hasBalance("1");
  const address = await dapp.textOf(".address");

  await page.evaluate(() => localStorage.clear());
  await page.reload();
  await dapp.connect("Passkey", "Sign in to my account");
  await dapp.hasBalance("1");
  await dapp.send("1");
  await dapp.hasBalance("0");
  expect([dapp.paid(), node.committed(address).length, await device.countPasskeys()]).toEqual([parseApt("1"), 1, 1]);
});

test("a throwaway key outlasts a reload, and a new tab does not connect to a new one", async () => {
  const dapp = await open();
  await dapp.connect("Throwaway key");
  const address = await dapp.textOf(".address");
  const tab = await dapp.page.context().newPage();
  await tab.goto(server.url);
  expect(await tab.locator(".aptos-connect[aria-busy=false]").innerText()).toBe("Connect");
  await dapp.page.reload();
  await dapp.shows(".address", address);
});

test("on a dark phone, shows others' words as text, under a policy that stops inline code", async () => {
  const name = `<b>${"long".repeat(8)}</b>`;
  const phone = { viewport: { width: 320, height: 640 }, userAgent: "Mozilla/5.0 (iPhone) Mobile" };
  const dapp = await withWallet({ name, colorScheme: "dark", ...phone });
  const { page } = dapp;
  await dapp.connect(name);
  await dapp.fill("1", dapp.shop.slice(0, -1));
  await dapp.field("Message").fill(name);
  await dapp.press("Sign");
  await dapp.shows(GUESTBOOK, new RegExp(`Done[\\s\\S]*${name}`));
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  expect([await page.locator("b").count(), overflow, await violationsOn(page)]).toEqual([0, 0, []]);

  expect(dapp.response.headers()["content-security-policy"]).not.toMatch(/unsafe|\*/);
  await page.evaluate(() => document.body.setAttribute("style", "color: red"));
  await expect.poll(() => dapp.problems.join(), POLLING).toContain("Violated style-src");
  dapp.problems.length = 0;
});

describe("the command", () => {
  const script = join(ROOT, "examples/dapp/start.mjs");
  const envWith = (settings) => {
    return { ...process.env, NODE_ENV: undefined, APTOS_NETWORK: "", APTOS_FAUCET_URL: "", PORT: "0", ...settings };
  };

  beforeAll(() => {
    const install = spawnSync(process.execPath, [join(ROOT, "scripts/ensure-installed.mjs"), "examples/dapp"]);
    expect(install.status, `${install.stderr}`).toBe(0);
  });

  async function start(settings?) {
    const child = spawn(process.execPath, [script], { env: envWith(settings), stdio: ["ignore", "pipe", "inherit"] });
    onTestFinished(() => void child.kill());
    const [output] = await once(child.stdout, "data");
    return /Dapp +(\S+)/.exec(output)[1];
  }

  test("starts a test node and a sponsor of its own", async () => {
    const dapp = await open({}, await start());
    await dapp.connect("Throwaway key");
    await dapp.field("Message").fill("With no APT at all");
    await dapp.press("Sign");
    await dapp.shows(GUESTBOOK, /This site paid[\s\S]*With no APT at all/);
  });

  test("uses the node of APTOS_NETWORK, and hides what only the test node has", async () => {
    const dapp = await withWallet({ url: await start({ APTOS_NETWORK: server.nodeUrl }) });
    await dapp.press("Connect");
    expect(await dapp.page.locator("dialog").innerText()).not.toMatch(/Throwaway/);
    await dapp.press("Mock Wallet");
    await dapp.hasBalance("1");
    expect(await dapp.page.locator("main").innerText()).not.toMatch(/faucet|Make one up|Guestbook|pay the fee/);
  });

  test("refuses an unknown network", () => {
    const { status, stderr } = spawnSync(process.execPath, [script], { env: envWith({ APTOS_NETWORK: "moonnet" }) });
    expect([status, `${stderr}`]).toEqual([1, expect.stringContaining('got "moonnet"')]);
  });
});
