import {
  createClient,
  createReadClient,
  explainTransaction,
  followDeposits,
  generateAccount,
  getAssetMetadata,
  getAuthenticationKey,
  getBlock,
  getResource,
  iterateTransactions,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test } from "vitest";

test("it reads what another client wrote, by itself and through the free functions, and cannot send", async () => {
  const node = createTestNode();
  const options = { network: "local", fetch: node.fetch };
  const [alice, bob] = [generateAccount(), generateAccount()];
  node.fund(alice, 10n ** 9n);
  const { hash, version } = await createClient(options).send(alice, transfer({ to: bob, amount: 7 }));

  const reader = createReadClient(options);
  expect(Object.keys(reader).sort()).toEqual(["connection", "getBalance", "rest", "view"]);
  const call = { function: "0x1::coin::balance", typeArgs: ["0x1::aptos_coin::AptosCoin"], args: [bob] };
  expect([await reader.getBalance(bob), await reader.view(call)]).toEqual([7n, [7n]]);
  expect(await getResource(reader, alice, "0x1::account::Account")).toMatchObject({ sequence_number: 1n });
  expect(await getAuthenticationKey(reader, alice)).toBe(alice.address);
  expect(await getAssetMetadata(reader, "0xa")).toMatchObject({ symbol: "APT" });
  expect((await getBlock(reader, { version })).transactions).toContainEqual(expect.objectContaining({ hash }));
  expect((await iterateTransactions(reader, { start: version }).next()).value.hash).toBe(hash);
  expect(await explainTransaction(hash, { client: reader })).toMatchObject({ hash, payer: alice.address });
  const deposits = [];
  for await (const batch of followDeposits(reader, { owners: [bob], from: version, to: version })) {
    deposits.push(...batch.deposits);
  }
  expect(deposits).toMatchObject([{ amount: 7n }]);
});
