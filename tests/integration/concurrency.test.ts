import { createClient, generateAccount, parseApt, signTransaction, transfer } from "aptos-sdk";
import { expect, test } from "vitest";
import { aptos, clientOptions, fundedAccount } from "./setup.js";

const upTo = (count) => Array.from({ length: count }, (_, i) => BigInt(i));

test("more sends at once than the mempool takes commit in order, each once", { timeout: 300_000 }, async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const amounts = upTo(130).map((i) => i + 1n);
  const receipts = await Promise.all(amounts.map((amount) => aptos.send(alice, transfer({ to: bob, amount }))));

  expect(receipts.map(({ sequenceNumber }) => sequenceNumber)).toEqual(upTo(130));
  const deposits = receipts.map(({ events }) => events.find(({ type }) => type.endsWith("::Deposit")).data.amount);
  expect(deposits).toEqual(amounts.map(String));
  expect(await aptos.getBalance(bob)).toBe((130n * 131n) / 2n);
});

test("a rejected send leaves no gap for those behind it", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const sends = [1n, parseApt("1000000"), 2n].map((amount) => aptos.send(alice, transfer({ to: bob, amount })));
  expect(await Promise.allSettled(sends)).toMatchObject([
    { value: { sequenceNumber: 0n } },
    { reason: { outcome: "rejected" } },
    { value: { sequenceNumber: 1n } },
  ]);
  expect(await aptos.getBalance(bob)).toBe(3n);
});

test("a client catches up when another has used the account", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const numbers = [];
  for (const client of [aptos, createClient(clientOptions), aptos]) {
    numbers.push((await client.send(alice, transfer({ to: bob, amount: 1n }))).sequenceNumber);
  }
  expect([numbers, await aptos.getBalance(bob)]).toEqual([upTo(3), 3n]);
});

test("a transaction whose number a rival took is known to have expired", async () => {
  const [alice, bob] = [await fundedAccount(), generateAccount()];
  const loser = await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: 100n })), alice);
  await aptos.send(alice, transfer({ to: bob, amount: 1n }));
  await expect(aptos.wait(loser)).rejects.toMatchObject({ outcome: "expired" });
  expect(await aptos.getBalance(bob)).toBe(1n);
});
