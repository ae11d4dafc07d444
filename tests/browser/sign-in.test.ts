import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { generateAccount, parseApt } from "aptos-sdk";
import { createSignInServer } from "aptos-sdk/server";
import { build } from "esbuild";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { useChromium } from "../support/chromium.js";
import { keylessWorld } from "../support/keyless.js";

const browser = useChromium();
const { node, provider, aptos } = await keylessWorld();
let origin;
let services;

beforeAll(async () => {
  const [listener, { close, ...urls }] = [await node.listen(), await provider.listen()];
  const contents = `
    export { accountFromPrivateKey, createClient, generateAccount, transfer } from "aptos-sdk";
    export * from "aptos-sdk/keyless";
    export { browserKeyStorage, createKeyStore, openKeyStore } from "aptos-sdk/signers";
    export { createPasskey, passkeyAccount, recoverPasskey, webCryptoAccount } from "aptos-sdk/signers";
    export { signInWithAptos } from "aptos-sdk/wallet";
    import { createClient } from "aptos-sdk";
    export const aptos = createClient(${JSON.stringify(listener.url)});`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  const tsconfig = join(import.meta.dirname, "../../tsconfig.json");
  const { outputFiles } = await build({ stdin, tsconfig, bundle: true, write: false, globalName: "app" });
  const site = createServer((request, response) => {
    const isScript = request.url === "/app.js";
    response.writeHead(200, { "content-type": `${isScript ? "text/javascript" : "text/html"}; charset=utf-8` });
    response.end(isScript ? outputFiles[0].text : '<script src="/app.js"></script>');
  });
  await once(site.listen(0, "127.0.0.1"), "listening");
  // A passkey needs a domain, and an IP address is none.
  [origin, services] = [`http://localhost:${site.address().port}`, urls];
  return async () => {
    site.close().closeAllConnections();
    await Promise.all([listener.close(), close()]);
  };
});

async function openPage() {
  const page = await browser().newPage();
  onTestFinished(() => page.close());
  await page.goto(origin);
  return page;
}

test("a passkey from the virtual authenticator pays, is recovered after a reload, and signs in", async () => {
  const page = await openPage();
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const options = {
    protocol: "ctap2",
    transport: "internal",
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  };
  await devtools.send("WebAuthn.addVirtualAuthenticator", { options });

  const { passkey, address } = await page.evaluate(async () => {
    const passkey = await app.createPasskey({ name: "Alice" });
    return { passkey, address: app.passkeyAccount(passkey).address };
  });
  node.fund(address, parseApt("1"));
  await page.reload();
  const to = generateAccount().address;
  const server = createSignInServer(aptos, { origin });
  const request = await server.request();
  const { recovered, signed } = await page.evaluate(
    async ([to, request]) => {
      const recovered = await app.recoverPasskey();
      const account = app.passkeyAccount(recovered);
      await Promise.all([3n, 4n].map((amount) => app.aptos.send(account, app.transfer({ to, amount }))));
      return { recovered, signed: await app.signInWithAptos(app.aptos, account, request) };
    },
    [to, request],
  );
  expect(recovered).toEqual(passkey);
  expect(node.getBalance(to)).toBe(7n);
  expect((await server.verify(signed, request.nonce)).address).toBe(address);
});

test("cancelling a send closes the passkey's prompt, so that the next one opens", async () => {
  const page = await openPage();
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const verified = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const options = { protocol: "ctap2", transport: "internal", ...verified };
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", { options });
  const touch = (enabled) => devtools.send("WebAuthn.setAutomaticPresenceSimulation", { authenticatorId, enabled });
  const owner = await page.evaluate(async () => {
    globalThis.account = app.passkeyAccount(await app.createPasskey({ name: "Ada" }));
    return account.address;
  });
  node.fund(owner, parseApt("1"));
  const to = generateAccount().address;

  await touch(false);
  const outcome = await page.evaluate((to) => {
    const stop = new AbortController();
    const onStage = (stage) => stage === "signing" && setTimeout(() => stop.abort(), 200);
    const sending = app.aptos.send(account, app.transfer({ to, amount: 1 }), { signal: stop.signal, onStage });
    return sending.catch((error) => error.outcome);
  }, to);
  await touch(true);
  await page.evaluate((to) => app.aptos.send(account, app.transfer({ to, amount: 20 })).then(() => {}), to);
  expect([outcome, node.getBalance(to)]).toEqual(["rejected", 20n]);
});

test("repeated reads from another origin need one preflight, and are never served from the cache", async () => {
  const page = await openPage();
  const asked = [];
  const gateway = createServer((request, response) => {
    asked.push(request.method);
    const kept = request.url.startsWith("/cached") && { "cache-control": "max-age=600" };
    const cors = { "access-control-allow-origin": "*", "access-control-allow-headers": "*" };
    response.writeHead(200, { ...cors, "access-control-max-age": "600", ...kept }).end(`${asked.length}`);
  });
  await once(gateway.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => gateway.close().closeAllConnections());
  const readThrice = (path) =>
    page.evaluate(async (url) => {
      const client = app.createClient(url);
      const read = async () => Number(await client.getBalance("0x1"));
      return [await read(), await read(), await read()];
    }, `http://127.0.0.1:${gateway.address().port}${path}`);
  await readThrice("/v1");
  expect(asked).toEqual(["OPTIONS", "GET", "GET", "GET"]);
  expect(new Set([...(await readThrice("/cached/v1")), ...(await readThrice("/cached/v1"))]).size).toBe(6);
});

test("a keyless sign-in goes through a redirect and a reload, and pays with a sponsored fee", async () => {
  const page = await openPage();
  const { authorizationUrl, ...rest } = services;
  await page.evaluate(async (authorizationUrl) => {
    const url = await app.startKeylessSignIn({
      clientId: "shop",
      redirectUri: `${location.origin}/back`,
      authorizationUrl,
    });
    setTimeout(() => location.assign(url));
  }, authorizationUrl);
  await page.waitForURL(/\/back#id_token=/);
  const address = await page.evaluate(
    async (options) => (await app.finishKeylessSignIn(app.aptos, options)).address,
    rest,
  );
  expect(await page.evaluate(() => location.href)).toBe(`${origin}/back`);

  await page.reload();
  const [sponsor, to] = [generateAccount(), generateAccount().address];
  node.fund(sponsor, parseApt("1"));
  node.fund(address, 7n);
  const fee = await page.evaluate(
    async ([key, to]) => {
      const account = (await app.finishKeylessSignIn(app.aptos)) ?? (await app.restoreKeylessAccount(app.aptos));
      const feePayer = app.accountFromPrivateKey(key);
      return (await app.aptos.send(account, app.transfer({ to, amount: 7n }), { feePayer })).fee;
    },
    [sponsor.exportPrivateKey(), to],
  );
  expect([to, address, sponsor].map((owner) => node.getBalance(owner))).toEqual([7n, 0n, parseApt("1") - fee]);
});

test("a WebCrypto key that cannot be exported pays", async () => {
  const page = await openPage();
  await page.exposeFunction("fund", (address) => node.fund(address, parseApt("1")));
  const to = generateAccount().address;
  await page.evaluate(async (to) => {
    const account = await app.webCryptoAccount(await crypto.subtle.generateKey("Ed25519", false, ["sign", "verify"]));
    await fund(account.address);
    await app.aptos.send(account, app.transfer({ to, amount: 7n }));
  }, to);
  expect(node.getBalance(to)).toBe(7n);
});

test("a key store keeps what two tabs add at once, opens after a reload, and pays", async () => {
  const context = await browser().newContext();
  onTestFinished(() => context.close());
  const tabs = [await context.newPage(), await context.newPage()];
  const [first] = tabs;
  const password = "correct horse battery staple";
  await first.goto(origin);
  await first.evaluate(
    async (password) => void (await app.createKeyStore(app.browserKeyStorage(), password)),
    password,
  );
  for (const tab of tabs) {
    await tab.goto(origin);
    await tab.evaluate(async (password) => {
      globalThis.store = await app.openKeyStore(app.browserKeyStorage(), password);
    }, password);
  }
  const add = async (name) => {
    const account = app.generateAccount();
    await store.add(name, account);
    return account.address;
  };
  const addresses = await Promise.all(tabs.map((tab, i) => tab.evaluate(add, `key ${i}`)));
  for (const address of addresses) node.fund(address, parseApt("1"));

  await first.reload();
  const to = generateAccount().address;
  const payFromEach = async ([password, to]) => {
    const store = await app.openKeyStore(app.browserKeyStorage(), password);
    for (const { name } of await store.list())
      await app.aptos.send(await store.get(name), app.transfer({ to, amount: 3n }));
  };
  await first.evaluate(payFromEach, [password, to]);
  expect(node.getBalance(to)).toBe(6n);
  for (const address of addresses) expect(node.getBalance(address)).toBeLessThan(parseApt("1"));
});
