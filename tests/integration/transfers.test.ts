import {
  generateAccount,
  parseApt,
  resolveRecipient,
  signTransaction,
  transactionHash,
  transfer,
  transferMany,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { aptos, fundedAccount } from "./setup.js";

test("an account with 0.15 APT sends its first transaction to a new recipient, with no options", async () => {
  const [alice, bob] = [await fundedAccount(parseApt("0.15")), generateAccount()];
  const receipt = await aptos.send(alice, transfer({ to: bob, amount: 1000n }));

  expect(receipt).toMatchObject({
    success: true,
    vmStatus: "Executed successfully",
    sender: alice.address,
    sequenceNumber: 0n,
  });
  const moved = receipt.events.filter(({ type }) => type.startsWith("0x1::fungible_asset::"));
  expect(moved).toMatchObject([
    { type: "0x1::fungible_asset::Withdraw", data: { amount: "1000" } },
    { type: "0x1::fungible_asset::Deposit", data: { amount: "1000" } },
  ]);
  expect(await aptos.getBalance(bob)).toBe(1000n);
  expect(await aptos.getBalance(alice)).toBe(parseApt("0.15") - 1000n - receipt.fee);
});

test("an unused address has no balance and sequence number 0", async () => {
  const { address } = generateAccount();
  expect(await aptos.getBalance(address)).toBe(0n);
  expect(await aptos.rest.getAccount({ address })).toEqual({ sequence_number: "0", authentication_key: address });
});

test("the steps one by one commit under the hash that was known before submitting", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const built = await aptos.build(alice, transfer({ to: bob, amount: 5n }));
  expect((await aptos.simulate(built)).success).toBe(true);
  expect(await aptos.getBalance(bob)).toBe(0n);

  const signed = await signTransaction(built, alice);
  const receipt = await aptos.wait(await aptos.submit(signed));
  expect(receipt.hash).toBe(transactionHash(signed));
  expect(await aptos.wait(receipt.hash)).toEqual(receipt);
  expect(await aptos.getBalance(bob)).toBe(5n);
});

test("one transaction pays many recipients", async () => {
  const alice = await fundedAccount();
  const payments = [1n, 2n, 3n].map((amount) => ({ to: generateAccount(), amount }));
  await aptos.send(alice, transferMany({ payments }));
  expect(await Promise.all(payments.map(({ to }) => aptos.getBalance(to)))).toEqual([1n, 2n, 3n]);
});

test("a call by name fetches its ABI, and a balance can be read in the past", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const pay = { function: "0x1::aptos_account::transfer", args: [bob, 10n] };
  const { version } = await aptos.send(alice, pay);
  await aptos.send(alice, pay);

  const balance = { function: "0x1::coin::balance", typeArgs: ["0x1::aptos_coin::AptosCoin"], args: [bob] };
  expect(await aptos.view(balance)).toEqual([20n]);
  expect(await aptos.view(balance, { ledgerVersion: version })).toEqual([10n]);
  expect(await aptos.getBalance(bob, undefined, { ledgerVersion: version - 1n })).toBe(0n);
});

test("an orderless transfer leaves the sequence number where it was", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  await aptos.send(alice, transfer({ to: bob, amount: 1n }), { orderless: true });
  expect(await aptos.getBalance(bob)).toBe(1n);
  expect((await aptos.rest.getAccount({ address: alice })).sequence_number).toBe("0");
});

test("a recipient that lacks its leading zero is accepted only once it is in use, and a cut-off one never", async () => {
  const whole = `0x0${generateAccount().address.slice(-62)}1`;
  const short = `0x${whole.slice(3)}`;
  await expect(resolveRecipient(aptos, short)).rejects.toThrow(/not in use/);
  await aptos.fund(whole, 1n);
  expect(await resolveRecipient(aptos, short)).toBe(whole);
  await expect(resolveRecipient(aptos, whole.slice(0, -1))).rejects.toThrow(/not in use/);
});
