// Shows what a transaction does before it is signed: first from its bytes alone, then with a simulation.
import { createClient, explainTransaction, generateAccount, parseApt, signingMessage, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
const alice = generateAccount();
await aptos.fund(alice.address, parseApt("1"));

const transaction = await aptos.build(alice.address, transfer({ to: generateAccount(), amount: parseApt("0.25") }));
const bytes = signingMessage(transaction);

console.log(`Offline:\n${(await explainTransaction(bytes)).text}\n`);
console.log(`With a client:\n${(await explainTransaction(bytes, { client: aptos })).text}`);
