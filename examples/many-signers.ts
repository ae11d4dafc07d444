// Two of a group's three members sign on their own machines, and a sponsor pays for gas.
import {
  createClient,
  explainTransaction,
  exportTransaction,
  generateAccount,
  generateSecp256k1Account,
  importTransaction,
  mergeSignatures,
  missingSigners,
  multiKeyAccount,
  parseApt,
  type Signer,
  signAsMember,
  sponsorTransaction,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
const alice = generateAccount();
const bob = generateSecp256k1Account();
const carol = generateAccount();
const sponsor = generateAccount();

const group = multiKeyAccount({ members: [alice.publicKey, bob.publicKey, carol.publicKey], threshold: 2 });
await aptos.fund(group.address, parseApt("1"));
await aptos.fund(sponsor.address, parseApt("1"));

/** What a member does on their own machine: JSON in, JSON out. They sign only after reading what it does. */
async function review(json: string, member: Signer, agrees: (text: string) => Promise<boolean>): Promise<string> {
  const transaction = importTransaction(json);
  if (!(await agrees((await explainTransaction(transaction)).text))) throw new Error("The member declined");
  return JSON.stringify(exportTransaction(await signAsMember(transaction, group, member)));
}

/** Stands in for a person who reads the text and answers. */
async function alwaysAgrees(text: string): Promise<boolean> {
  console.log(`${text}\n`);
  return true;
}

const built = await aptos.build(group, transfer({ to: carol, amount: parseApt("1") }), { feePayer: sponsor });
const request = JSON.stringify(exportTransaction(built));
const replies = [await review(request, bob, alwaysAgrees), await review(request, alice, alwaysAgrees)];

const approved = await mergeSignatures([built, ...replies.map(importTransaction)], { client: aptos });
console.log("Yet to sign:", missingSigners(approved));

const receipt = await aptos.wait(
  await aptos.submit(await sponsorTransaction(approved, sponsor, { maxFee: parseApt("0.1") })),
);
console.log(`Committed as ${receipt.hash}; the recipient has ${await aptos.getBalance(carol)} octas`);
