// Two of a group's three members sign on their own machines, and a sponsor pays for gas.
import {
  createClient,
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

/** What a member does on their own machine: JSON in, JSON out. */
async function approve(json: string, member: Signer): Promise<string> {
  return JSON.stringify(exportTransaction(await signAsMember(importTransaction(json), group, member)));
}

const built = await aptos.build(group, transfer({ to: carol, amount: parseApt("1") }), { feePayer: sponsor });
const request = JSON.stringify(exportTransaction(built));
const replies = [await approve(request, bob), await approve(request, alice)];

const approved = await mergeSignatures([built, ...replies.map(importTransaction)], { client: aptos });
console.log("Yet to sign:", missingSigners(approved));

const receipt = await aptos.wait(
  await aptos.submit(await sponsorTransaction(approved, sponsor, { maxFee: parseApt("0.1") })),
);
console.log(`Committed as ${receipt.hash}; the recipient has ${await aptos.getBalance(carol)} octas`);
