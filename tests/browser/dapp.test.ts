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
import { openDapp } from "./dapp-page.js";

const ROOT = join(import.meta.dirname, "../..");
const card = (title) => `section[aria-label="${title}"]`;
const [SEND, ACTIVITY, GUESTBOOK] = ["Send APT", "Activity", "Guestbook"].map(card);
const STEP = '[aria-current="step"]';
const SPONSORED = "Let this site pay the fee";

const browser = useChromium();
const node = createTestNode();
const aptos = createClient({ network: "local", fetch: node.fetch });
let server;

beforeAll(async () => {
  const outDir = mkdtempSync(join(tmpdir(), "dapp-"));
  const listener = await node.listen();
  const { url, faucetUrl } = listener;
  defineGuestbook(node);
  server = await serveDapp({ label: "Test node", options: { url, faucetUrl }, isTestNode: true }, { outDir });
  return async () => {
    await Promise.all([server.close(), listener.close()]);
    rmSync(outDir, { recursive: true });
  };
});

async function open(options?, url = server.url) {
  // The node answers 404 for a hash that it has not seen yet, and 400 for a version that is yet to come.
  const dapp = await openDapp(browser(), url, { requestsFail: true, ...options });
  const shop = generateAccount().address;
  async function fill(amount, to = shop) {
    await dapp.field("Recipient").fill(to);
    await dapp.field("Amount in APT").fill(amount);
  }
  return {
    ...dapp,
    fill,
    send: (amount, to?) => fill(amount, to).then(() => dapp.press("Send")),
    paid: () => node.getBalance(shop),
    hasBalance: (apt) => dapp.shows(".balance", new RegExp(`^${apt} APT$`)),
  };
}

/** The dapp, with an installed wallet that holds 1 APT. */
async function withWallet({ name, url, ...options } = {}) {
  const account = generateAccount();
  node.fund(account, parseApt("1"));
  const wallet = { nodeUrl: server.nodeUrl, key: account.exportPrivateKey(), name };
  return { ...(await open({ wallet, ...options }, url)), account };
}

function holdBlocks() {
  node.holdBlocks();
  onTestFinished(() => node.releaseBlocks());
}

test("with a wallet: a refusal, a sponsored send and its stages, a typed call, a reload and a network change", async () => {
  const dapp = await withWallet();
  const { page, account } = dapp;
  await page.evaluate(() => wallet.answerNext("refuse"));
  await dapp.press("Mock Wallet");
  await dapp.shows(card("Connect"), "You refused the request");
  await dapp.press("Mock Wallet");
  await dapp.hasBalance("1");

  await page.evaluate(() => wallet.answerNext("refuse", "hang"));
  await dapp.send("0.25");
  await dapp.shows(SEND, "You refused the request");
  await dapp.button("Send").dblclick();
  await dapp.shows(STEP, "Sign");
  holdBlocks();
  await page.evaluate(() => wallet.release());
  await dapp.shows(STEP, "Confirm");
  node.releaseBlocks();
  await dapp.shows(SEND, "This site paid the fee");
  await dapp.hasBalance("0.75");
  await dapp.shows(ACTIVITY, /Sent[^+]*−0.25 APT/);
  expect([dapp.paid(), node.committed(account).length]).toEqual([parseApt("0.25"), 1]);

  await dapp.field("Message").fill("x".repeat(61));
  await dapp.press("Sign");
  await dapp.shows(GUESTBOOK, "at most 60 characters");
  await dapp.field("Message").fill("Hello from a wallet");
  await dapp.press("Sign");
  await dapp.shows(GUESTBOOK, /1 so far[\s\S]*Hello from a wallet/);

  await page.reload();
  await dapp.hasBalance("0.75");
  const friend = generateAccount();
  node.fund(friend, parseApt("1"));
  await aptos.send(friend, transfer({ to: account, amount: parseApt("0.5") }));
  await dapp.shows(ACTIVITY, /Received[\s\S]*\+0.5 APT[\s\S]*Sent/);

  await page.evaluate(() => wallet.selectNetwork({ name: "mainnet", chainId: 1 }));
  await dapp.shows(card("Mock Wallet"), "Your wallet is on mainnet");
  await dapp.send("0.25");
  await dapp.shows(SEND, "on another network");
  expect(await page.evaluate(() => wallet.prompts)).toEqual([]);
  await dapp.press("Switch network");
  await dapp.field(SPONSORED).uncheck();
  await dapp.press("Send");
  await dapp.shows(SEND, "You paid the fee");
  await dapp.shows(ACTIVITY, "Network fee");
  expect(dapp.paid()).toBe(parseApt("0.5"));

  await dapp.press("Disconnect");
  await page.reload();
  await dapp.shows("h2", "Connect");
});

test("with a passkey: the faucet, plain errors, a reload, and a sponsored send of all it has", async () => {
  const dapp = await open();
  const devtools = await dapp.page.context().newCDPSession(dapp.page);
  await devtools.send("WebAuthn.enable");
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const options = { protocol: "ctap2", transport: "internal", ...abilities };
  await devtools.send("WebAuthn.addVirtualAuthenticator", { options });
  await dapp.press("Passkey");
  await dapp.hasBalance("0");
  await dapp.press("Get 1 APT from the faucet");
  await dapp.hasBalance("1");
  await dapp.page.reload();
  await dapp.hasBalance("1");

  await dapp.send("1", `0x${"ab".repeat(20)}`);
  await dapp.shows(SEND, "no Aptos address");
  await dapp.send("0.123456789");
  await dapp.shows(SEND, "up to 8 decimals");
  await dapp.send("2");
  await dapp.shows(SEND, "Nothing was sent, and no fee was paid. Your balance does not cover");
  await dapp.send("1");
  await dapp.hasBalance("0");
  expect(dapp.paid()).toBe(parseApt("1"));
});

test("a reload and a second try pay no more, while a payment is pending or a wallet has erred", async () => {
  const dapp = await withWallet();
  const { page } = dapp;
  async function sendUnsponsored() {
    await dapp.field(SPONSORED).uncheck();
    await dapp.send("0.1");
  }
  await dapp.press("Mock Wallet");
  holdBlocks();
  await sendUnsponsored();
  await dapp.shows(STEP, "Confirm");
  await page.reload();
  await dapp.shows("[role=alert]", `${node.pending()[0].hash} is not confirmed yet`);
  await sendUnsponsored();
  await dapp.shows(STEP, "Confirm");
  node.releaseBlocks();
  await dapp.shows(SEND, "Done");
  expect([dapp.paid(), await page.evaluate(() => wallet.prompts)]).toEqual([parseApt("0.1"), []]);

  await page.evaluate(() => wallet.answerNext("approve-then-fail"));
  await sendUnsponsored();
  await dapp.shows(SEND, "not known yet");
  await page.reload();
  await sendUnsponsored();
  await dapp.shows(SEND, "not known yet");
  expect([dapp.paid(), await page.evaluate(() => wallet.prompts)]).toEqual([parseApt("0.2"), []]);
  await dapp.press("Dismiss");
  await dapp.press("Send");
  await dapp.shows(SEND, "Done");
  expect(dapp.paid()).toBe(parseApt("0.3"));
});

test("shows others' words as text, within a phone's width, under a policy that stops inline code", async () => {
  const name = `<b>${"long".repeat(30)}</b>`;
  const phone = { viewport: { width: 320, height: 640 }, userAgent: "Mozilla/5.0 (iPhone) Mobile" };
  const dapp = await withWallet({ name, ...phone });
  const { page } = dapp;
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  const link = await page.getByRole("link", { name: "Open in Petra" }).getAttribute("href");
  expect([new URL(link).searchParams.get("link"), await overflow()]).toEqual([server.url, 0]);
  await dapp.press(name);
  node.inject({ status: 400, body: { message: name } }, { on: "fund" });
  await dapp.press("Get 1 APT from the faucet");
  await dapp.shows("[role=alert]", name);
  expect([await page.locator("b").count(), await overflow()]).toEqual([0, 0]);

  expect(dapp.response.headers()["content-security-policy"]).not.toMatch(/unsafe|\*/);
  await page.evaluate(() => document.body.setAttribute("style", "color: red"));
  await expect.poll(() => dapp.problems.join(), { timeout: 30_000 }).toContain("Violated style-src");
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
    await dapp.press("Throwaway key");
    await dapp.field("Message").fill("With no APT at all");
    await dapp.press("Sign");
    await dapp.shows(GUESTBOOK, /This site paid[\s\S]*With no APT at all/);
  });

  test("uses the node of APTOS_NETWORK, and hides what only the test node has", async () => {
    const dapp = await withWallet({ url: await start({ APTOS_NETWORK: server.nodeUrl }) });
    expect(await dapp.page.locator("main").innerText()).not.toMatch(/Throwaway/);
    await dapp.press("Mock Wallet");
    await dapp.hasBalance("1");
    expect(await dapp.page.locator("main").innerText()).not.toMatch(/faucet|Make one up|Guestbook|pay the fee/);
  });

  test("refuses an unknown network", () => {
    const { status, stderr } = spawnSync(process.execPath, [script], { env: envWith({ APTOS_NETWORK: "moonnet" }) });
    expect([status, `${stderr}`]).toEqual([1, expect.stringContaining('got "moonnet"')]);
  });
});
