// Makes two accounts, funds one, sends APT, and prints the receipt and both balances.
// It runs on the embedded test node, unless APTOS_NETWORK names a network (local, devnet) or a node's URL.
// The two accounts' private keys are lost when it ends, so send them nothing of value.
import {
  AptosError,
  type ClientOptions,
  createClient,
  formatApt,
  generateAccount,
  type NetworkName,
  parseApt,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

const setting = (name: string) => process.env[name]?.trim() || undefined;
const target = setting("APTOS_NETWORK");

function clientOptions(): ClientOptions {
  if (!target) return { network: "local", fetch: createTestNode().fetch };
  // A local network's faucet listens beside its node.
  const localHost = /^(http:\/\/(?:127\.0\.0\.1|localhost|\[::1\])):8080(?:\/|$)/i.exec(target)?.[1];
  return {
    ...(/[:/]/.test(target) ? { url: target } : { network: target.toLowerCase() as NetworkName }),
    faucetUrl: setting("APTOS_FAUCET_URL") ?? (localHost && `${localHost}:8081`),
    apiKey: setting("APTOS_API_KEY"),
  };
}

async function main(): Promise<void> {
  const aptos = createClient(clientOptions());
  const alice = generateAccount();
  const bob = generateAccount();
  console.log(`Network  ${target ?? "the embedded test node (set APTOS_NETWORK for a real one)"}`);
  console.log(`Alice    ${alice.address}`);
  console.log(`Bob      ${bob.address}`);

  await aptos.fund(alice.address, parseApt("1"));
  const receipt = await aptos.send(alice, transfer({ to: bob, amount: parseApt("0.25") }));

  console.log("\nAlice got 1 APT from the faucet and sent 0.25 APT to Bob.");
  console.log(`  hash     ${receipt.hash}`);
  console.log(`  version  ${receipt.version}`);
  console.log(`  status   ${receipt.vmStatus}`);
  console.log(`  fee      ${formatApt(receipt.fee)} APT (${receipt.gasUsed} gas units)`);
  console.log(`\nAlice has ${formatApt(await aptos.getBalance(alice))} APT`);
  console.log(`Bob has ${formatApt(await aptos.getBalance(bob))} APT`);
}

const UNREACHABLE = "Check APTOS_NETWORK and APTOS_FAUCET_URL. A local network starts with: aptos node run-localnet";
const ADVICE: Partial<Record<AptosError["code"], string>> = {
  network_error: UNREACHABLE,
  timeout: UNREACHABLE,
  unsupported: "This needs a faucet: set APTOS_FAUCET_URL, or set APTOS_NETWORK to local or devnet",
};

try {
  await main();
} catch (error) {
  if (!(error instanceof AptosError)) throw error;
  console.error(`\n${error.message}\n${ADVICE[error.code] ?? "Unset APTOS_NETWORK to use the embedded test node"}`);
  process.exitCode = 1;
}
