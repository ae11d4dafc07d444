import { once } from "node:events";
import { createServer } from "node:http";
import { generateAccount, parseApt } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, onTestFinished, test } from "vitest";
import { openDapp } from "../browser/dapp-page.js";
import { useChromium } from "../support/chromium.js";
import { bundle, withTools } from "./tools.js";

const TESTNET = "https://api.testnet.aptoslabs.com/v1";

async function servePage() {
  const script = bundle("adapter-page.jsx");
  const html = '<link rel="icon" href="data:,"><div id="root"></div><script src="/page.js"></script>';
  const server = createServer(({ url }, response) => {
    response.setHeader("content-type", `text/${url === "/" ? "html" : "javascript"}; charset=utf-8`);
    response.end(url === "/" ? html : script);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/`;
}

withTools("in Chromium", () => {
  const browser = useChromium();

  test("a page keeps the official adapter's connect button, and moves one call at a time", async () => {
    const node = createTestNode({ chainId: 2 });
    const [account, other, shop] = [generateAccount(), generateAccount(), generateAccount()];
    node.fund(account, parseApt("1"));
    /** The adapter knows only public networks, so the test node answers in testnet's place. */
    async function stub(request) {
      // The adapter looks up the account's name on whichever network the wallet is on.
      if (request.url().startsWith(TESTNET.replace("testnet", "mainnet"))) return { status: 404, json: {} };
      if (!request.url().startsWith(TESTNET)) return undefined;
      const init = { method: request.method(), headers: request.headers(), body: request.postDataBuffer() };
      const reply = await node.fetch(request.url(), init);
      return {
        status: reply.status,
        headers: Object.fromEntries(reply.headers),
        body: Buffer.from(await reply.arrayBuffer()),
      };
    }
    const wallet = { nodeUrl: "testnet", key: account.exportPrivateKey() };
    const url = `${await servePage()}#${shop.address}`;
    const { page, press, shows } = await openDapp(browser(), url, { wallet, stub, requestsFail: true });
    const prompts = () => page.evaluate(() => wallet.prompts.map(({ method }) => method));
    const showsAccount = () => shows("#account", `true ${account.address} ${node.getBalance(account)} false`);

    await press("Connect");
    await showsAccount();
    for (const [i, way] of ["as before", "with sendWithWallet", "with send"].entries()) {
      await press(`Pay ${way}`);
      await expect.poll(() => node.committed().length, { timeout: 30_000 }).toBe(i + 1);
      await shows("#result", node.committed()[i].hash);
    }
    await page.evaluate(() => wallet.answerNext("refuse"));
    await press("Pay with the hook");
    await shows("#stage", "user_refused");
    await press("Pay with the hook");
    await shows("#stage", "confirmed");
    await showsAccount();
    expect(node.getBalance(shop)).toBe(20n);
    expect((await prompts()).filter((method) => method === "connect")).toHaveLength(1);

    await page.reload();
    await showsAccount();
    await page.evaluate(() => wallet.selectNetwork({ name: "mainnet", chainId: 1 }));
    await shows("#account", /true$/);
    await press("Pay with the hook");
    await shows("#stage", "wrong_network");
    await page.evaluate((key) => wallet.selectAccount(accountOf(key)), other.exportPrivateKey());
    await shows("#account", `true ${other.address} 0`);
    expect(await prompts()).toEqual([]);

    for (const way of ["Disconnect", "Disconnect by the store"]) {
      await press(way);
      await shows("#account", "false undefined undefined");
      await press("Connect");
      await shows("#account", `true ${other.address}`);
    }
  });
});
