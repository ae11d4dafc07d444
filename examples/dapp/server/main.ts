// Serves the dapp for the network that APTOS_NETWORK names, or else for a test node of its own.
import type { NetworkName } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { defineGuestbook } from "./guestbook.js";
import { serveDapp } from "./serve.js";

const DEFAULT_PORT = "5173";
/** The page makes a block a second by following the chain; this keeps some hours of them. */
const KEPT_VERSIONS = 50_000;

const setting = (name: string) => process.env[name]?.trim() || undefined;

async function chooseNetwork() {
  const target = setting("APTOS_NETWORK");
  if (!target) {
    const node = createTestNode({ keepVersions: KEPT_VERSIONS });
    defineGuestbook(node);
    const { url, faucetUrl } = await node.listen();
    return { label: "Test node", options: { url, faucetUrl }, isTestNode: true };
  }
  const faucetUrl = setting("APTOS_FAUCET_URL");
  if (/[:/]/.test(target)) return { label: "Custom network", options: { url: target, faucetUrl }, isTestNode: false };
  const network = target.toLowerCase() as NetworkName;
  return { label: network, options: { network, faucetUrl }, isTestNode: false };
}

function choosePort(): number {
  const text = setting("PORT") ?? DEFAULT_PORT;
  if (/^\d+$/.test(text) && Number(text) < 2 ** 16) return Number(text);
  throw new Error("PORT must be a number from 0 to 65535");
}

try {
  const network = await chooseNetwork();
  const { url, nodeUrl } = await serveDapp(network, { port: choosePort() });
  console.log(`Network  ${network.label}, at ${nodeUrl}\nDapp     ${url}\n\nOpen it in a browser. Ctrl+C stops it.`);
} catch (error) {
  console.error(`The dapp did not start: ${(error as Error).message}`);
  console.error("Its settings are APTOS_NETWORK, APTOS_FAUCET_URL and PORT.");
  process.exitCode = 1;
}
