import { followDeposits, generateAccount, getVersionAt, sendBalance, transfer } from "aptos-sdk";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { aptos, fundedAccount } from "./setup.js";

test("whole balances move to the octa, and deposits less outflows are each account's balance", async () => {
  const from = (await aptos.rest.getLedgerInfo()).ledger_version;
  const [first, second, third] = [await fundedAccount(), generateAccount(), generateAccount()];
  // An account's first transaction, to a new address; then a failure, a sponsored call, and one to an old address.
  const opening = await sendBalance(aptos, first, { to: second });
  expect([await aptos.getBalance(first), await aptos.getBalance(second)]).toEqual([0n, opening.amount]);
  const tooMuch = transfer({ to: third, amount: 10n ** 18n });
  await expect(aptos.send(second, tooMuch, { maxGas: 20_000 })).rejects.toMatchObject({ outcome: "failed" });
  await aptos.send(second, transfer({ to: third, amount: 5n }));
  expect((await sendBalance(aptos, third, { to: first }, { feePayer: second })).amount).toBe(5n);
  const last = await sendBalance(aptos, second, { to: first });

  const owners = [first, second, third].map(({ address }) => address);
  const batches = await collect(followDeposits(aptos, { owners, from, to: last.version, outflows: true }));
  const [deposits, outflows] = ["deposits", "outflows"].map((list) => batches.flatMap((batch) => batch[list]));
  const total = (list, wanted) => list.reduce((sum, { owner, amount }) => sum + (owner === wanted ? amount : 0n), 0n);
  const balances = await Promise.all(owners.map((owner) => aptos.getBalance(owner)));
  expect(balances).toEqual([last.amount + 5n, 0n, 0n]);
  expect(owners.map((owner) => total(deposits, owner) - total(outflows, owner))).toEqual(balances);
  expect(outflows.filter(({ isGasFee }) => isGasFee)).toHaveLength(5);
  expect(new Set([...deposits, ...outflows].map(({ id }) => id)).size).toBe(deposits.length + outflows.length);
  expect(batches.at(-1)).toMatchObject({ version: last.version, timestamp: last.timestamp });

  const date = new Date(Number(last.timestamp / 1000n));
  const version = await getVersionAt(aptos, date);
  const timeOf = async (txn_version) => BigInt((await aptos.rest.getTransactionByVersion({ txn_version })).timestamp);
  const microseconds = BigInt(date.getTime()) * 1000n;
  expect([(await timeOf(version)) < microseconds, (await timeOf(version + 1n)) >= microseconds]).toEqual([true, true]);
}, 240_000);
