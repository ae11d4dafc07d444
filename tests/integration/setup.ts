import { accountFromPrivateKey, createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect } from "vitest";
import { PROBE, step } from "../support/recordings.js";

const setting = (name) => process.env[name]?.trim() || undefined;
const target = setting("APTOS_NETWORK");

/** The embedded node, or `undefined` when APTOS_NETWORK names a real one. */
export const testNode = target ? undefined : createTestNode();

function networkOptions() {
  if (testNode) return { network: "local", fetch: testNode.fetch };
  const isUrl = /[:/]/.test(target);
  const localnet = /^(http:\/\/(?:127\.0\.0\.1|localhost|\[::1\])):8080(?:\/|$)/i.exec(target)?.[1];
  return {
    ...(isUrl ? { url: target } : { network: target.toLowerCase() }),
    faucetUrl: setting("APTOS_FAUCET_URL") ?? (localnet && `${localnet}:8081`),
    indexerUrl: setting("APTOS_INDEXER_URL"),
    apiKey: setting("APTOS_API_KEY"),
  };
}

/** What `aptos` was made from, for a test that needs a second client. */
export const clientOptions = networkOptions();
export const aptos = createClient(clientOptions);

/** A new account, or the one given, with 1 APT or `octas` from the faucet. */
export async function fundedAccount(octas = parseApt("1"), account = generateAccount()) {
  await aptos.fund(account.address, octas);
  return account;
}

/** Has `send` pay a new account, expects the money to arrive, and gives the receipt. */
export async function expectToPay(send) {
  const recipient = generateAccount();
  const receipt = await send(transfer({ to: recipient, amount: 5n }));
  expect(await aptos.getBalance(recipient)).toBe(5n);
  return receipt;
}

/** Skips the test on the test node. */
export function needsMoveVm(context) {
  context.skip(!!testNode, "the test node has no Move VM; set APTOS_NETWORK to run this on a real node");
}

async function isPublished() {
  try {
    await aptos.rest.getAccountModule({ address: PROBE, module_name: "echo" });
    return true;
  } catch (error) {
    if (error.error_code === "module_not_found") return false;
    throw error;
  }
}

async function publishProbe() {
  const { sender, payload } = step("publish", "publish: submit").given;
  // Test files run side by side, so another may be publishing from the same account at this moment.
  for (let attempt = 1; !(await isPublished()); attempt++) {
    try {
      await aptos.send(await fundedAccount(parseApt("1"), accountFromPrivateKey(sender.privateKey)), payload);
    } catch (error) {
      if (attempt === 5) throw error;
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
  return PROBE;
}

let publishing: Promise<string> | undefined;

/** The probe package's address. The package is published first if it is absent. Call `needsMoveVm` before this. */
export function publishedProbe() {
  if (testNode) throw new Error("The probe package cannot run on the test node: call needsMoveVm(context) first");
  publishing ??= publishProbe();
  return publishing;
}
