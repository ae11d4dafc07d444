import {
  approveProposal,
  changeMultisig,
  createdMultisig,
  createdProposal,
  createMultisig,
  createProposal,
  executeProposal,
  generateAccount,
  getMultisig,
  getPendingProposals,
  multisigAddress,
  proposalHash,
  rejectProposal,
  removeRejectedProposal,
  simulateProposal,
  transfer,
  utf8,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { aptos, fundedAccount, needsMoveVm } from "./setup.js";

const TIMEOUT = { timeout: 180_000 };

/** A 2-of-3 account that holds 1,000 octas. */
async function twoOfThree() {
  const [alice, bob, carol] = await Promise.all([fundedAccount(), fundedAccount(), fundedAccount()]);
  const metadata = { name: utf8("treasury") };
  const receipt = await aptos.send(alice, createMultisig({ otherOwners: [bob, carol], threshold: 2, metadata }));
  const multisig = createdMultisig(receipt);
  await aptos.send(alice, transfer({ to: multisig, amount: 1000 }));
  const payee = generateAccount().address;
  const pay = (amount) => ({ multisig, payload: transfer({ to: payee, amount }) });
  const propose = async (proposal) => createdProposal(await aptos.send(alice, await createProposal(aptos, proposal)));
  return { alice, bob, carol, multisig, payee, pay, propose };
}

test("a payment is simulated, proposed, listed, approved and executed", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const { alice, bob, carol, multisig, payee, pay, propose } = await twoOfThree();
  expect(multisig).toBe(multisigAddress(alice, 0));
  const account = await getMultisig(aptos, multisig);
  expect(account).toMatchObject({ threshold: 2, metadata: { name: utf8("treasury") }, nextId: 1n });
  expect(new Set(account.owners)).toEqual(new Set([alice.address, bob.address, carol.address]));
  expect(await getMultisig(aptos, alice)).toBeUndefined();

  expect((await simulateProposal(aptos, pay(100))).success).toBe(true);
  expect(await propose(pay(100))).toBe(1n);
  const [proposal] = await getPendingProposals(aptos, multisig);
  expect(proposal).toMatchObject({
    id: 1n,
    proposer: alice.address,
    approvals: [alice.address],
    canExecute: false,
    call: { function: "0x1::aptos_account::transfer", args: [{ value: payee }, { value: 100n }] },
  });
  await expect(aptos.send(alice, executeProposal(proposal))).rejects.toMatchObject({
    outcome: "rejected",
    vmStatus: "MULTISIG_TRANSACTION_INSUFFICIENT_APPROVALS",
  });

  await aptos.send(bob, approveProposal(proposal));
  expect(await getPendingProposals(aptos, multisig)).toMatchObject([{ canExecute: true }]);
  await aptos.send(alice, executeProposal(proposal));
  expect(await aptos.getBalance(payee)).toBe(100n);
  expect(await getPendingProposals(aptos, multisig)).toEqual([]);
});

test("a proposal by hash runs with its payload, and a rejected one is removed", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const { bob, carol, multisig, payee, pay, propose } = await twoOfThree();
  await propose({ ...pay(7), byHash: true });
  await propose(pay(8));
  const [byHash, unwanted] = await getPendingProposals(aptos, multisig);
  expect(byHash).toMatchObject({ id: 1n, payload: null, hash: await proposalHash(aptos, pay(7).payload) });
  await aptos.send(carol, executeProposal(pay(7)));

  await aptos.send(bob, rejectProposal(unwanted));
  expect(await getPendingProposals(aptos, multisig)).toMatchObject([{ id: 2n, rejections: [bob.address] }]);
  await aptos.send(carol, removeRejectedProposal(unwanted));
  expect(await getPendingProposals(aptos, multisig)).toEqual([]);
  expect(await aptos.getBalance(payee)).toBe(7n);
});

test("a call that fails is a failure, and owners can be changed afterwards", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const { bob, multisig, payee, pay, propose } = await twoOfThree();
  const abort = { module: "0x1::fungible_asset", code: 0x10004n };
  const execution = executeProposal(pay(5000));
  await propose(pay(5000));
  await expect(aptos.send(bob, execution)).rejects.toMatchObject({ outcome: "rejected", abort });
  // In an account's very first transaction, the chain itself does not keep the inner abort.
  await aptos.send(bob, transfer({ to: bob, amount: 0 }));
  await expect(aptos.send(bob, execution, { maxGas: 200_000 })).rejects.toMatchObject({ outcome: "failed", abort });

  const change = { multisig, payload: changeMultisig({ add: [payee], threshold: 3 }) };
  expect(await propose(change)).toBe(2n);
  await aptos.send(bob, executeProposal(change));
  expect(await getMultisig(aptos, multisig)).toMatchObject({ threshold: 3, owners: expect.arrayContaining([payee]) });
});
