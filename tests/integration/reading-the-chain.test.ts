import {
  balanceChanges,
  encodeTransaction,
  explainTransaction,
  followEvents,
  followTransactions,
  generateAccount,
  signingMessage,
  signTransaction,
  transfer,
  transferMany,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { aptos, fundedAccount, needsMoveVm, publishedProbe } from "./setup.js";

test("balance changes are what the node's balances moved by, with a sponsor's fee", async () => {
  const [alice, sponsor] = await Promise.all([fundedAccount(), fundedAccount()]);
  const owners = [alice, generateAccount(), sponsor].map(({ address }) => address);
  const receipt = await aptos.send(alice, transfer({ to: owners[1], amount: 1234n }), { feePayer: sponsor });
  const balanceAt = (owner, ledgerVersion) => aptos.getBalance(owner, undefined, { ledgerVersion });
  const expected = owners.map(async (owner) => ({
    owner,
    asset: "0xa",
    amount: (await balanceAt(owner, receipt.version)) - (await balanceAt(owner, receipt.version - 1n)),
    isGasFee: owner === sponsor.address,
  }));
  expect(balanceChanges(receipt)).toEqual(await Promise.all(expected));
});

test("a transaction is explained before it is signed, once it is signed, and by its hash", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const transaction = await aptos.build(alice.address, transfer({ to: bob.address, amount: 77n }));
  const gain = { owner: bob.address, asset: "0xa", amount: 77n, isGasFee: false };

  const unsigned = await explainTransaction(signingMessage(transaction), { client: aptos });
  expect(unsigned).toMatchObject({ hash: null, result: { simulated: true, success: true } });
  expect(unsigned.result.balanceChanges).toContainEqual(gain);

  const signed = await signTransaction(transaction, alice);
  const { hash } = await explainTransaction(encodeTransaction(signed), { client: aptos });
  expect(await aptos.getBalance(bob.address)).toBe(0n);
  const receipt = await aptos.wait(await aptos.submit(signed));
  expect(hash).toBe(receipt.hash);

  const committed = await explainTransaction(hash, { client: aptos });
  expect(committed).toMatchObject({
    call: unsigned.call,
    result: { simulated: false, balanceChanges: balanceChanges(receipt) },
  });
});

test("a call of another package is explained through its ABI", async (context) => {
  needsMoveVm(context);
  const [alice, probe] = await Promise.all([fundedAccount(), publishedProbe()]);
  const transaction = await aptos.build(
    alice.address,
    { function: `${probe}::counter::add`, args: [3n] },
    { maxGas: 20_000 },
  );
  expect((await explainTransaction(transaction, { client: aptos })).call.args).toMatchObject([
    { type: "u64", value: 3n },
  ]);
});

test("a follower sees transactions as they commit", async () => {
  const alice = await fundedAccount();
  const from = (await aptos.rest.getLedgerInfo()).ledger_version;
  const following = collect(followTransactions(aptos, { from, sender: alice, pollMs: 50 }), 3);
  const receipts = await Promise.all(
    [1n, 2n, 3n].map((amount) => aptos.send(alice, transfer({ to: alice.address, amount }))),
  );
  expect((await following).map(({ hash }) => hash)).toEqual(receipts.map(({ hash }) => hash));
});

test("a follower resumes in the middle of a transaction", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const payments = [1n, 2n, 3n].map((amount) => ({ to: bob.address, amount }));
  const { version } = await aptos.send(alice, transferMany({ payments }));
  const options = { eventType: "0x1::fungible_asset::Deposit", to: version };
  const [first] = await collect(followEvents(aptos, { ...options, from: version }), 1);
  const rest = await collect(followEvents(aptos, { ...options, from: first.position }));
  expect([first, ...rest].map(({ data }) => data.amount)).toEqual(["1", "2", "3"]);
});
