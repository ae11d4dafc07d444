// Gives an account a new key, then finds the account again from that key alone.
import { createClient, findAccounts, generateAccount, openAccount, parseApt, rotateKey, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
const account = generateAccount();
await aptos.fund(account.address, parseApt("1"));

// A real program saves the new key and the account's address before it rotates.
const newKey = generateAccount();
await rotateKey(aptos, account, newKey);

const [address] = await findAccounts(aptos, newKey.publicKey);
if (!address) throw new Error("The chain lists no account for this key");
console.log("Found the same account:", address === account.address);

const rotated = openAccount(newKey.exportPrivateKey(), { address });
const receipt = await aptos.send(rotated, transfer({ to: generateAccount(), amount: 1n }));
console.log("Sent with the new key:", receipt.hash);
