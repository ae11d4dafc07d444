// A 2-of-3 multisig account, from its creation to a payment. It needs a real node with a faucet:
// pass a network's name, or run `aptos node run-localnet`.
import {
  approveProposal,
  createClient,
  createdMultisig,
  createdProposal,
  createMultisig,
  createProposal,
  executeProposal,
  formatApt,
  generateAccount,
  getPendingProposals,
  parseApt,
  proposalHash,
  simulateProposal,
  transfer,
} from "aptos-sdk";

const aptos = createClient(process.argv[2] ?? "local");
const [alice, bob, carol] = [generateAccount(), generateAccount(), generateAccount()];
await Promise.all([alice, bob].map((owner) => aptos.fund(owner, parseApt("1"))));

const multisig = createdMultisig(await aptos.send(alice, createMultisig({ otherOwners: [bob, carol], threshold: 2 })));
await aptos.send(alice, transfer({ to: multisig, amount: parseApt("0.5") }));

const payload = transfer({ to: carol, amount: parseApt("0.1") });
const id = createdProposal(await aptos.send(alice, await createProposal(aptos, { multisig, payload })));

// Any owner can propose anything, so Bob approves only the payment that he agreed to. He checks it by its hash.
const proposal = (await getPendingProposals(aptos, multisig)).find((pending) => pending.id === id);
if (proposal?.hash !== (await proposalHash(aptos, payload))) throw new Error(`Proposal ${id} is not that payment`);

const { success, vmStatus } = await simulateProposal(aptos, proposal);
if (!success) throw new Error(`Proposal ${id} would fail: ${vmStatus}`);
await aptos.send(bob, approveProposal(proposal));
await aptos.send(bob, executeProposal(proposal));
console.log(`Carol has ${formatApt(await aptos.getBalance(carol))} APT`);
