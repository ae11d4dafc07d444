// Tests a payment against a node that loses a reply, and against a chain that leaves it waiting until it expires.
import { createClient, generateAccount, parseApt, signTransaction, TransactionError, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

const node = createTestNode();
const aptos = createClient({ network: "local", fetch: node.fetch });
const [alice, bob] = [generateAccount(), generateAccount()];
node.fund(alice, parseApt("1"));

node.inject("lose-reply", { on: ["submitTransaction", "submitBatchTransactions"] });
await aptos.send(alice, transfer({ to: bob, amount: 5n }));
console.log(`After a lost reply, Bob has ${node.getBalance(bob)} octas from ${node.committed(alice).length} payment`);

node.holdBlocks();
const built = await aptos.build(alice, transfer({ to: bob, amount: 5n }), { expiresAt: node.time + 30 });
const pending = await aptos.submit(await signTransaction(built, alice));
node.advanceTime(30);
try {
  await aptos.wait(pending);
} catch (error) {
  if (!(error instanceof TransactionError)) throw error;
  console.log(`After 30 s with no block, the outcome is ${error.outcome} and Bob has ${node.getBalance(bob)} octas`);
}
