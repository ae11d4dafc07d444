// Takes a transfer through each step by hand, then lists what the account has sent. It runs on the test node.
import {
  createClient,
  formatApt,
  generateAccount,
  getBlock,
  iterateAccountTransactions,
  parseApt,
  signTransaction,
  TransactionError,
  transactionHash,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
const alice = generateAccount();
const bob = generateAccount();
await aptos.fund(alice, parseApt("1"));

const unsigned = await aptos.build(alice, transfer({ to: bob, amount: parseApt("0.25") }));
console.log("It should cost", formatApt((await aptos.simulate(unsigned)).fee), "APT");

const signed = await signTransaction(unsigned, alice);
console.log("Its hash will be", transactionHash(signed));

const receipt = await aptos.wait(await aptos.submit(signed));
const block = await getBlock(aptos, { version: receipt.version });
console.log("It committed in block", block.block_height);

try {
  await aptos.build(alice, transfer({ to: bob, amount: parseApt("5") }));
} catch (error) {
  if (!(error instanceof TransactionError)) throw error;
  console.log("Too large a transfer is", error.outcome, "with", error.abort?.reason);
}

for await (const { sequence_number, hash } of iterateAccountTransactions(aptos, alice)) {
  console.log("Sent:", sequence_number, hash);
}
