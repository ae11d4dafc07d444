import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { accountFromPrivateKey, createClient, formatApt, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { serveDapp } from "../../examples/dapp/server/serve.js";
import { useChromium } from "../support/chromium.js";
import { openDapp } from "./dapp-page.js";

const ROOT = join(import.meta.dirname, "../..");
const PASSWORD = "correct horse";
const MAINNET = { name: "mainnet", chainId: 1 };
const NOTICE = "#transfer-notice";

const browser = useChromium();
const node = createTestNode();
const aptos = createClient({ network: "local", fetch: node.fetch });
let server;

beforeAll(async () => {
  const outDir = mkdtempSync(join(tmpdir(), "dapp-"));
  const listener = await node.listen();
  const { url, faucetUrl } = listener;
  server = await serveDapp({ label: "Test node", options: { url, faucetUrl } }, { outDir });
  return async () => {
    await Promise.all([server.close(), listener.close()]);
    rmSync(outDir, { recursive: true });
  };
});

const open = (options?) => openDapp(browser(), server.url, options);
const stranger = () => generateAccount().address;
const inject = (fault, options) => {
  const remove = node.inject(fault, { times: Number.POSITIVE_INFINITY, ...options });
  onTestFinished(remove);
  return remove;
};

/** The dapp, with a connected wallet that holds 1 APT. */
async function withWallet(options?, settings?) {
  const dapp = await open(options);
  const network = { name: "local", chainId: 4, url: server.nodeUrl };
  await dapp.addWallet({ network, build: { expireTimestamp: node.time + 600 }, ...settings });
  node.fund(await dapp.page.evaluate(() => user.account.accountAddress.toString()), parseApt("1"));
  await dapp.press("Connect Mock Wallet");
  await dapp.hasBalance("1");
  return { ...dapp, own: await dapp.address() };
}

async function makeKey(dapp, password = PASSWORD, repeated = password) {
  await dapp.field("Password").fill(password);
  await dapp.field("Repeat the password").fill(repeated);
  await dapp.press("Make key");
}

describe("with a stored key", () => {
  test("makes a key, funds it, reviews, pays once on a double click, and unlocks after a reload", async () => {
    const dapp = await open();
    await makeKey(dapp, "short");
    await dapp.shows("#sign-in-notice", "at least 8 characters");
    await makeKey(dapp, PASSWORD, "another horse");
    await dapp.shows("#sign-in-notice", "The two passwords differ");
    await makeKey(dapp);
    await dapp.hasBalance("0");
    const [own, to] = [await dapp.address(), stranger()];

    await dapp.button("Get 1 APT from the faucet").dblclick();
    await dapp.hasBalance("1");
    await dapp.review(` ${to.toUpperCase()} `, "0.25");
    await dapp.shows("#review-recipient", to);
    const reviewed = await dapp.page.getByRole("row").allInnerTexts();
    expect(node.committed(own)).toEqual([]);

    await dapp.button("Sign and send").dblclick();
    await dapp.shows(NOTICE, "0.25 APT arrived");
    const [{ fee, hash }, ...others] = node.committed(own);
    expect([others, node.pending(), node.getBalance(to)]).toEqual([[], [], 25_000_000n]);
    expect(reviewed).toEqual(["You\t−0.25 APT", "Recipient\t+0.25 APT", `Network fee\t−${formatApt(fee)} APT`]);
    await dapp.shows(NOTICE, hash);
    await dapp.shows("#activity-list", /^Sent to .*−0\.25 APT.*Received .*\+1 APT$/s);
    await dapp.hasBalance(formatApt(75_000_000n - fee));

    await dapp.page.reload();
    await dapp.field("Password").fill("wrong horse");
    await dapp.press("Unlock");
    await dapp.shows("#sign-in-notice", "not the password");
    await dapp.field("Password").fill(PASSWORD);
    await dapp.field("Password").press("Enter");
    await dapp.shows("#address", own);

    await dapp.press("Lock");
    expect(await dapp.field("Password").inputValue()).toBe("");
    expect(await dapp.button("Review").isDisabled()).toBe(true);
  });
});

describe("with a wallet", () => {
  test.for([
    ["signs what was reviewed", [], "signTransaction"],
    ["only submits what it builds", ["signTransaction"], "signAndSubmitTransaction"],
  ])("pays once through a wallet that %s, however often Send is pressed", async ([, without, method]) => {
    const dapp = await withWallet({}, { without });
    await dapp.press("Make one up");
    const to = await dapp.field("Recipient").inputValue();
    await dapp.review(to, "0.00000001");
    await dapp.button("Sign and send").evaluate((button) => [button.click(), button.click(), button.click()]);
    await dapp.shows(NOTICE, "0.00000001 APT arrived");
    expect(node.getBalance(to)).toBe(1n);
    expect(await dapp.page.evaluate(() => user.prompts.map(({ method }) => method))).toEqual(["connect", method]);
  });

  test("shows a payment from elsewhere, by following the chain", async () => {
    const dapp = await withWallet();
    const payer = generateAccount();
    node.fund(payer, parseApt("5"));
    await aptos.send(payer, transfer({ to: stranger(), amount: parseApt("1") }));
    await aptos.send(payer, transfer({ to: dapp.own, amount: parseApt("2.5") }));
    await dapp.hasBalance("3.5");
    await dapp.shows("#activity-list", `Received from ${payer.address.slice(0, 6)}`);
    expect(await dapp.page.getByRole("listitem").count()).toBe(1);
  });

  test("names what is wrong with the form, and marks the field", async () => {
    const dapp = await withWallet();
    const to = stranger();
    for (const [recipient, amount, label, message] of [
      [to.slice(0, 42), "0.1", "Recipient", "not an Aptos address"],
      [to, "0.123456789", "Amount in APT", "at most 8 decimals"],
      [to, "1,5", "Amount in APT", "in digits"],
      [to, "0", "Amount in APT", "more than 0"],
      [to, "999999999999", "Amount in APT", "more APT than an account can hold"],
    ]) {
      await dapp.review(recipient, amount);
      await dapp.shows(NOTICE, message);
      expect(await dapp.field(label).getAttribute("aria-invalid")).toBe("true");
    }
    await dapp.review(to, "1");
    await dapp.shows(NOTICE, "does not cover the amount and the fee");
  });

  test("reports a refusal and the wrong network, and keeps the form", async () => {
    const dapp = await withWallet();
    const to = stranger();
    await dapp.page.evaluate(() => Object.assign(user, { approves: false }) && null);
    await dapp.review(to, "0.1");
    await dapp.press("Sign and send");
    await dapp.shows(NOTICE, "You refused");

    await dapp.page.evaluate((network) => Object.assign(user, { approves: true }).selectNetwork(network), MAINNET);
    await dapp.shows("#wrong-network", "Your wallet is on mainnet");
    await dapp.press("Review");
    await dapp.press("Sign and send");
    await dapp.shows(NOTICE, "on another network");
    expect(node.committed(dapp.own)).toEqual([]);

    await dapp.press("Switch network");
    await dapp.page.locator("#wrong-network").waitFor({ state: "hidden" });
    await dapp.press("Review");
    await dapp.press("Sign and send");
    await dapp.shows(NOTICE, "arrived");
    expect(node.getBalance(to)).toBe(parseApt("0.1"));
  });

  test("does not send what a wallet changed before signing", async () => {
    const dapp = await withWallet();
    await dapp.page.evaluate(() => {
      const { account } = user;
      const sign = account.signTransactionWithAuthenticator.bind(account);
      account.signTransactionWithAuthenticator = (transaction) => {
        transaction.rawTransaction.gas_unit_price *= 10n;
        return sign(transaction);
      };
    });
    await dapp.review(stranger(), "0.1");
    await dapp.press("Sign and send");
    await dapp.shows(NOTICE, "signed something other than what you reviewed");
    expect(node.committed(dapp.own)).toEqual([]);
  });

  test("drops the review when the wallet changes its account, and signs out when it withdraws it", async () => {
    const dapp = await withWallet();
    await dapp.review(stranger(), "0.1");
    await dapp.button("Sign and send").waitFor();
    await dapp.page.evaluate((key) => user.selectAccount(mock.officialAccount(key)), `0x${"5a".repeat(32)}`);
    await dapp.hasBalance("0");
    expect(await dapp.button("Sign and send").count()).toBe(0);
    await dapp.page.evaluate(() => user.selectAccount(null));
    await dapp.button("Connect Mock Wallet").waitFor();
    expect(await dapp.button("Review").isDisabled()).toBe(true);
  });
});

describe("outcomes", () => {
  const to = stranger();

  async function sendPending() {
    const dapp = await withWallet({ requestsFail: true });
    await dapp.review(to, "0.5");
    await dapp.button("Sign and send").waitFor();
    node.holdBlocks();
    onTestFinished(() => node.releaseBlocks());
    await dapp.press("Sign and send");
    await expect.poll(() => node.pending(), { timeout: 30_000 }).toHaveLength(1);
    return dapp;
  }

  test("rejected costs nothing", async () => {
    const dapp = await withWallet({ requestsFail: true });
    await dapp.review(to, "0.5");
    await dapp.button("Sign and send").waitFor();
    node.advanceTime(700);
    await dapp.press("Sign and send");
    await dapp.shows(NOTICE, "Nothing was sent, and no fee was paid. The review was open for too long.");
    expect(node.getBalance(dapp.own)).toBe(parseApt("1"));
  });

  test("failed shows the fee that was paid", async () => {
    const dapp = await withWallet({ requestsFail: true });
    await dapp.review(to, "0.5");
    await dapp.button("Sign and send").waitFor();
    // An orderless payment empties the account and leaves the reviewed sequence number free.
    const key = await dapp.page.evaluate(() => user.account.privateKey.toAIP80String());
    await aptos.send(accountFromPrivateKey(key), transfer({ to: stranger(), amount: parseApt("0.6") }), {
      orderless: true,
    });
    await dapp.press("Sign and send");
    await dapp.shows(NOTICE, "The transaction failed");
    const { success, fee } = node.committed(dapp.own)[1];
    expect(success).toBe(false);
    await dapp.shows(NOTICE, `only its fee of ${formatApt(fee)} APT was paid. Your balance does not cover`);
    await dapp.shows("#activity-list", /^Failed/);
  });

  test("expired is safe to send again", async () => {
    const dapp = await sendPending();
    node.advanceTime(700);
    await dapp.shows(NOTICE, "safe to try again");
    expect(node.getBalance(dapp.own)).toBe(parseApt("1"));
    expect(await dapp.field("Recipient").inputValue()).toBe(to);
  });

  test.for([
    ["committed", () => {}],
    ["was lost", () => node.dropPending()],
  ])("unknown offers only to check again, which pays once if the first attempt %s", async ([, meanwhile]) => {
    const before = node.getBalance(to);
    const recover = inject({ status: 403 }, { on: "waitTransactionByHash" });
    const dapp = await sendPending();
    await dapp.shows(NOTICE, `not yet known whether transaction ${node.pending()[0].hash}`);
    expect(await dapp.page.locator("#transfer").getByRole("button").allInnerTexts()).toEqual(["Check again"]);
    meanwhile();
    recover();
    node.releaseBlocks();
    await dapp.press("Check again");
    await dapp.shows(NOTICE, "0.5 APT arrived");
    expect([node.committed(dapp.own).length, node.getBalance(to) - before]).toEqual([1, parseApt("0.5")]);
  });
});

describe("the page", () => {
  test("runs under a policy that stops inline code, and cannot read the node's headers", async () => {
    const dapp = await open();
    expect(dapp.response.headers()["content-security-policy"]).not.toMatch(/unsafe|\*/);
    const header = await dapp.page.evaluate(
      async (url) => (await fetch(url)).headers.get("x-aptos-chain-id"),
      server.nodeUrl,
    );
    expect(header).toBeNull();
    await dapp.page.evaluate(() => document.body.setAttribute("style", "color: red"));
    await expect.poll(() => dapp.problems.join(), { timeout: 30_000 }).toContain("Violated style-src");
    dapp.problems.length = 0;
  });

  test("shows a wallet's and a node's words as text, within a phone's width", async () => {
    const markup = `<b>${"long".repeat(30)}</b>`;
    const dapp = await open({ requestsFail: true, viewport: { width: 320, height: 640 }, colorScheme: "dark" });
    const overflow = () => dapp.page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
    await dapp.addWallet({ name: markup }, "/not-a-data-url.png");
    expect(await dapp.page.locator("#wallets img").count()).toBe(0);
    expect(await overflow()).toBe(0);
    await dapp.press(`Connect ${markup}`);
    await dapp.shows("#account-title", markup);

    inject({ status: 400, body: { message: markup } }, { on: "fund", times: 1 });
    await dapp.press("Get 1 APT from the faucet");
    await dapp.shows("#account-notice", markup);
    node.fund(await dapp.address(), parseApt("100000000"));
    await dapp.review(stranger(), "12345678.12345678");
    await dapp.button("Sign and send").waitFor();
    expect([await dapp.page.locator("b").count(), await overflow()]).toEqual([0, 0]);
  });
});

describe("the command", () => {
  const script = join(ROOT, "examples/dapp/start.mjs");
  const envWith = (settings) => ({ ...process.env, APTOS_NETWORK: "", APTOS_FAUCET_URL: "", PORT: "0", ...settings });

  beforeAll(() => {
    const install = spawnSync(process.execPath, [join(ROOT, "scripts/ensure-installed.mjs"), "examples/dapp"]);
    expect(install.status, `${install.stderr}`).toBe(0);
  });

  async function start(settings?) {
    const child = spawn(process.execPath, [script], { env: envWith(settings), stdio: ["ignore", "pipe", "inherit"] });
    onTestFinished(() => void child.kill());
    const [output] = await once(child.stdout, "data");
    return openDapp(browser(), /Dapp +(\S+)/.exec(output)[1]);
  }

  test("starts a test node of its own", async () => {
    const dapp = await start();
    await dapp.shows("#network", "Test node");
    await makeKey(dapp);
    await dapp.press("Get 1 APT from the faucet");
    await dapp.hasBalance("1");
  });

  test("uses the node of APTOS_NETWORK, and hides the faucet where there is none", async () => {
    const dapp = await start({ APTOS_NETWORK: server.nodeUrl });
    await dapp.addWallet({});
    node.fund(await dapp.page.evaluate(() => user.account.accountAddress.toString()), parseApt("7"));
    await dapp.press("Connect Mock Wallet");
    await dapp.hasBalance("7");
    expect(await dapp.page.getByRole("button", { name: /faucet|Make one up/ }).count()).toBe(0);
  });

  test("refuses an unknown network", () => {
    const { status, stderr } = spawnSync(process.execPath, [script], { env: envWith({ APTOS_NETWORK: "moonnet" }) });
    expect([status, `${stderr}`]).toEqual([1, expect.stringContaining('got "moonnet"')]);
  });
});
