import { followDeposits, generateAccount, transfer, transferMany } from "aptos-sdk";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { aptos, fundedAccount } from "./setup.js";

test("deposits read one run at a time add up to the node's balances", async () => {
  const payer = await fundedAccount();
  const owners = [generateAccount().address, generateAccount().address];
  const payments = [...owners, owners[0], generateAccount().address, payer.address].map((to, i) => ({
    to,
    amount: i + 1,
  }));
  const first = await aptos.send(payer, transferMany({ payments }));
  const tooMuch = transfer({ to: owners[0], amount: 10n ** 18n });
  await expect(aptos.send(payer, tooMuch, { maxGas: 20_000 })).rejects.toMatchObject({ outcome: "failed" });
  const last = await aptos.send(payer, transfer({ to: owners[1], amount: 100n }));

  const credited = [];
  for (let from = `${first.version}`; ; ) {
    const options = { owners: [...owners, payer], from, to: last.version, pageSize: 10 };
    const [batch] = await collect(followDeposits(aptos, options), 1);
    if (!batch) break;
    credited.push(...batch.deposits);
    from = batch.position;
  }
  expect(credited).toMatchObject([
    {
      owner: owners[0],
      amount: await aptos.getBalance(owners[0]),
      hash: first.hash,
      asset: "0xa",
      isPrimaryStore: true,
    },
    { owner: owners[1], amount: 2n, hash: first.hash, sender: payer.address },
    { owner: owners[1], amount: (await aptos.getBalance(owners[1])) - 2n, hash: last.hash },
  ]);
});
