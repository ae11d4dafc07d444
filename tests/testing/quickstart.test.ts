import { execFile } from "node:child_process";
import { join } from "node:path";
import { createTestNode } from "aptos-sdk/testing";
import { expect, onTestFinished, test } from "vitest";

const RUNNER = join(import.meta.dirname, "../../scripts/run-example.mjs");

function quickstart(settings) {
  const env = { ...process.env, APTOS_NETWORK: "", APTOS_FAUCET_URL: "", APTOS_API_KEY: "", ...settings };
  return new Promise((resolve) => {
    execFile(process.execPath, [RUNNER, "quickstart"], { env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

async function listening() {
  const node = createTestNode();
  const server = await node.listen();
  onTestFinished(server.close);
  return { node, ...server };
}

test("sends APT on the embedded node and exits", async () => {
  const { code, stdout } = await quickstart({});
  expect(code).toBe(0);
  expect(stdout).toMatch(/hash +0x[\da-f]{64}.*Executed successfully.*Alice has 0\.739664 APT\s+Bob has 0\.25 APT/s);
});

test("sends APT on the node that APTOS_NETWORK names", async () => {
  const { node, url, faucetUrl } = await listening();
  const { code, stdout } = await quickstart({ APTOS_NETWORK: ` ${url} `, APTOS_FAUCET_URL: faucetUrl });
  expect(code).toBe(0);
  expect(stdout).toContain(node.committed()[0].hash);
});

test("says what to do when there is no faucet, or no answer", async () => {
  const { node, url, faucetUrl } = await listening();
  expect(await quickstart({ APTOS_NETWORK: url })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("set APTOS_FAUCET_URL"),
  });
  node.inject("lose-request");
  const { code, stderr } = await quickstart({ APTOS_NETWORK: url, APTOS_FAUCET_URL: faucetUrl });
  expect(code).toBe(1);
  expect(stderr).toMatch(/Cannot reach .*aptos node run-localnet\s*$/s);
});
