// Prints a transfer's balance changes. Given a network and an address, it prints that account's history instead.
import { balanceChanges, createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { accountHistory } from "aptos-sdk/indexer";
import { createTestNode } from "aptos-sdk/testing";

const [network, account] = process.argv.slice(2);

if (network && account) {
  for await (const { timestamp, amount, asset, isGasFee } of accountHistory(createClient(network), account)) {
    console.log(timestamp.toISOString(), amount, asset, isGasFee ? "gas fee" : "");
  }
} else {
  const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
  const alice = generateAccount();
  await aptos.fund(alice.address, parseApt("1"));
  const receipt = await aptos.send(alice, transfer({ to: generateAccount(), amount: parseApt("0.25") }));
  console.log(balanceChanges(receipt));
}
