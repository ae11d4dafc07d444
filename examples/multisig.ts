// A 2-of-3 multisig account, from its creation to a payment. It needs a real node with a faucet:
// pass a network's name, or run `aptos node run-localnet`.
import {
  approveProposal,
  createClient,
  createdMultisig,
  createMultisig,
  createProposal,
  executeProposal,
  formatApt,
  generateAccount,
  getPendingProposals,
  parseApt,
  simulateProposal,
  transfer,
} from "aptos-sdk";

const aptos = createClient(process.argv[2] ?? "local");
const [alice, bob, carol] = [generateAccount(), generateAccount(), generateAccount()];
await Promise.all([alice, bob].map((owner) => aptos.fund(owner, parseApt("1"))));

const multisig = createdMultisig(await aptos.send(alice, createMultisig({ otherOwners: [bob, carol], threshold: 2 })));
await aptos.send(alice, transfer({ to: multisig, amount: parseApt("0.5") }));

const payload = transfer({ to: carol, amount: parseApt("0.1") });
await aptos.send(alice, await createProposal(aptos, { multisig, payload }));

for (const proposal of await getPendingProposals(aptos, multisig)) {
  const { vmStatus } = await simulateProposal(aptos, proposal);
  console.log(`Proposal ${proposal.id} calls ${proposal.call?.function}. Simulated: ${vmStatus}`);
  await aptos.send(bob, approveProposal(proposal));
  await aptos.send(bob, executeProposal(proposal));
}
console.log(`Carol has ${formatApt(await aptos.getBalance(carol))} APT`);
