import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { Account, Aptos, AptosConfig, Network } from "@aptos-labs/ts-sdk";
import { createClient, transfer } from "aptos-sdk";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { step } from "../support/recordings.js";
import { setUp } from "./support.js";

async function listening() {
  const made = setUp();
  const server = await made.node.listen();
  onTestFinished(server.close);
  return { ...made, ...server };
}

async function bundle(contents, platform) {
  const stdin = { contents, resolveDir: join(import.meta.dirname, "../..") };
  return (await build({ stdin, platform, bundle: true, format: "esm", write: false, logLevel: "silent" }))
    .outputFiles[0].text;
}

test("the official SDK funds, transfers and reads a balance", async () => {
  const { node, url, faucetUrl } = await listening();
  const official = new Aptos(new AptosConfig({ network: Network.CUSTOM, fullnode: url, faucet: faucetUrl }));
  const [signer, to] = [Account.generate(), Account.generate().accountAddress];
  const sender = signer.accountAddress;
  await official.fundAccount({ accountAddress: sender, amount: 500_000_000, options: { waitForIndexer: false } });

  const data = { function: "0x1::aptos_account::transfer", functionArguments: [to, 1000] };
  const transaction = await official.transaction.build.simple({ sender, data });
  const [simulated] = await official.transaction.simulate.simple({ transaction, signerPublicKey: signer.publicKey });
  const { hash } = await official.signAndSubmitTransaction({ signer, transaction });
  const committed = await official.waitForTransaction({ transactionHash: hash });

  expect([simulated.gas_used, committed.gas_used, committed.success]).toEqual(["10336", "10336", true]);
  expect(await official.getBalance({ accountAddress: to, asset: "0x1::aptos_coin::AptosCoin" })).toBe(1000);
  expect(node.getBalance(sender.toString())).toBe(500_000_000n - 1000n - 1_033_600n);
});

test("one port serves the node and the faucet, faults included", async () => {
  const { node, url, faucetUrl, alice, bob } = await listening();
  const aptos = createClient({ url, faucetUrl, retries: 0 });
  await aptos.fund(bob, 5n);
  await aptos.send(alice, transfer({ to: bob, amount: 2n }));
  node.inject("lose-reply");
  await expect(aptos.getBalance(bob)).rejects.toMatchObject({ code: "network_error" });
  expect(await aptos.getBalance(bob)).toBe(7n);
});

test.each(["from another origin", "preflight"])("CORS is the real node's: %s", async (name) => {
  const { faucetUrl } = await listening();
  const { request, response } = step("reading", name);
  const reply = await fetch(faucetUrl + request.path, request);
  const cors = (headers) => Object.fromEntries(headers.filter(([header]) => header.startsWith("access-control")));
  expect([reply.status, cors([...reply.headers])]).toEqual([200, cors(Object.entries(response.headers))]);
});

test("a body above 8 MiB gets a 413", async () => {
  const { url } = await listening();
  expect((await fetch(`${url}/transactions`, { method: "POST", body: new Uint8Array(9 * 2 ** 20) })).status).toBe(413);
});

test("a taken port is a clear error, and a closed one is free", async () => {
  const { node, url, close } = await listening();
  const port = Number(new URL(url).port);
  await expect(node.listen({ port })).rejects.toThrow(`cannot listen on port ${port} (EADDRINUSE)`);
  await close();
  const again = await node.listen({ port });
  onTestFinished(again.close);
  expect(again.url).toBe(url);
});

test("a process that never closes the node exits by itself", async () => {
  const input = await bundle(
    `import { createClient, generateAccount, transfer } from "aptos-sdk";
    import { createTestNode } from "aptos-sdk/testing";
    const node = createTestNode();
    node.setRate(20);
    const { url, faucetUrl } = await node.listen();
    const aptos = createClient({ url, faucetUrl });
    const [alice, bob] = [generateAccount(), generateAccount()];
    await aptos.fund(alice, 15_000_000n);
    await aptos.send(alice, transfer({ to: bob, amount: 3n }));
    console.log(String(await aptos.getBalance(bob)));`,
    "node",
  );
  const { status, stdout } = spawnSync(process.execPath, ["--input-type=module"], {
    input,
    encoding: "utf8",
    timeout: 50_000,
  });
  expect([status, stdout.trim()]).toEqual([0, "3"]);
});

test("bundled for a browser, it answers through fetch and says why it cannot listen", async () => {
  const code = await bundle(
    `import { createClient, generateAccount, transfer } from "aptos-sdk";
    import { createTestNode } from "aptos-sdk/testing";
    const node = createTestNode();
    const alice = generateAccount();
    node.fund(alice, 15_000_000n);
    await createClient({ network: "local", fetch: node.fetch }).send(alice, transfer({ to: "0x2", amount: 3n }));
    console.log(String(node.getBalance("0x2")), await node.listen().catch((error) => error.code));`,
    "browser",
  );
  const input = `process.getBuiltinModule = undefined;\n${code}`;
  const { stdout } = spawnSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8", timeout: 50_000 });
  expect(stdout.trim()).toBe("3 unsupported");
});
