import { join } from "node:path";
import {
  APT_COIN,
  createClient,
  createdMultisig,
  createMultisig,
  createProposal,
  executeProposal,
  generateAccount,
  getPendingProposals,
  transfer,
} from "aptos-sdk";
import { compose, findFailedCall } from "aptos-sdk/compose";
import { fileJournal } from "aptos-sdk/node";
import { connectWallet, sendWithWallet } from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { createMockWallet } from "../support/wallet.js";
import { publishedKit } from "./kit.js";
import { aptos, clientOptions, fundedAccount, needsMoveVm } from "./setup.js";

const TIMEOUT = { timeout: 300_000 };
const TOO_MUCH = 10n ** 15n;
const newAddresses = (count) => Array.from({ length: count }, () => generateAccount().address);
const balancesOf = (accounts) => Promise.all(accounts.map((account) => aptos.getBalance(account)));
const payments = (recipients) => recipients.map((to, i) => transfer({ to, amount: i + 1 }));

test("a coin of a secondary signer is split between two, and a sponsor pays the fee", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const [alice, [bob, sponsor]] = [generateAccount(), await Promise.all([fundedAccount(), fundedAccount()])];
  const recipients = newAddresses(2);
  const call = (name, ...args) => ({ function: `0x1::${name}`, typeArgs: [APT_COIN], args });
  const payload = await compose(aptos, async (script) => {
    const [coin] = await script.call(call("coin::withdraw", script.signer(1), 100));
    const [tip] = await script.call(call("coin::extract", coin, 30));
    await script.call(call("aptos_account::deposit_coins", recipients[0], coin));
    await script.call(call("aptos_account::deposit_coins", recipients[1], tip));
  });
  await expect(aptos.send(sponsor, payload)).rejects.toMatchObject({
    outcome: "rejected",
    vmStatus: "NUMBER_OF_SIGNER_ARGUMENTS_MISMATCH",
  });
  const before = await aptos.getBalance(bob);
  await aptos.send(alice, payload, { secondarySigners: [bob], feePayer: sponsor });
  expect(await balancesOf([...recipients, bob])).toEqual([70n, 30n, before - 100n]);
});

test("a wallet sends a composed script", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const network = { name: "custom", chainId: (await aptos.rest.getLedgerInfo()).chain_id, url: aptos.connection.url };
  const wallet = await fundedAccount(undefined, await connectWallet(createMockWallet({ network }).wallet));
  const recipients = newAddresses(2);
  await sendWithWallet(aptos, wallet, await compose(aptos, payments(recipients)));
  expect(await balancesOf(recipients)).toEqual([1n, 2n]);
});

test("two clients that compose the same calls under one idempotency key pay once", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const [alice, recipients] = [await fundedAccount(), newAddresses(2)];
  const journal = await fileJournal(join(scratchFolder(), "journal"));
  async function pay() {
    const client = createClient({ ...clientOptions, journal });
    return client.send(alice, await compose(client, payments(recipients)), { idempotencyKey: "batch-1" });
  }
  expect((await pay()).hash).toBe((await pay()).hash);
  await journal.close();
  expect(await balancesOf(recipients)).toEqual([1n, 2n]);
});

test("a multisig account lists a proposed script as its calls, and runs it", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const [alice, recipients] = [await fundedAccount(), newAddresses(2)];
  const multisig = createdMultisig(await aptos.send(alice, createMultisig({ otherOwners: [], threshold: 1 })));
  const payload = await compose(aptos, payments(recipients));
  await aptos.send(alice, transfer({ to: multisig, amount: 2 }));
  expect(await findFailedCall(aptos, alice, { ...payload, multisig })).toMatchObject({ index: 1 });

  await aptos.send(alice, await createProposal(aptos, { multisig, payload }));
  const [proposal] = await getPendingProposals(aptos, multisig);
  await expect(aptos.send(alice, executeProposal(proposal))).rejects.toMatchObject({ failedCall: { index: 1 } });
  await aptos.send(alice, transfer({ to: multisig, amount: 8 }));
  expect(proposal.call.calls.map(({ args }) => args[1].value)).toEqual(recipients);
  await aptos.send(alice, executeProposal(proposal));
  expect(await balancesOf([...recipients, multisig])).toEqual([1n, 2n, 7n]);
});

test("the call that fails is found, in either layout", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const [alice, kit, [to]] = [await fundedAccount(), await publishedKit(), newAddresses(1)];
  const failing = await compose(
    aptos,
    [1n, 2n, TOO_MUCH, 3n].map((amount) => transfer({ to, amount })),
  );
  await expect(aptos.send(alice, failing)).rejects.toMatchObject({ outcome: "rejected", failedCall: { index: 2 } });
  expect(await findFailedCall(aptos, alice, failing)).toMatchObject({
    index: 2,
    function: "0x1::aptos_account::transfer",
    abort: { module: "0x1::fungible_asset", reason: "EINSUFFICIENT_BALANCE" },
  });

  const divisions = Array.from({ length: 200 }, (_, i) => ({ function: `${kit}::divide`, args: [1, 199 - i] }));
  const dividing = aptos.build(alice, await compose(aptos, divisions));
  await expect(dividing).rejects.toMatchObject({ failedCall: { index: 199, function: `${kit}::divide` } });
  expect(await findFailedCall(aptos, alice, await compose(aptos, divisions.slice(0, -1)))).toBeUndefined();

  const missing = { function: "0x1::object::owner", typeArgs: ["0x1::object::ObjectCore"], args: [to] };
  await expect(findFailedCall(aptos, alice, await compose(aptos, [divisions[0], missing]))).rejects.toMatchObject({
    outcome: "rejected",
    abort: { reason: "EOBJECT_DOES_NOT_EXIST" },
  });
});

test("past 255 slots, each call still gets its own values", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const [alice, kit] = [await fundedAccount(), await publishedKit()];
  const see = (type, value) => ({ function: `${kit}::see`, typeArgs: [type], args: [value] });
  const numbers = Array.from({ length: 130 }, (_, i) => i);
  const payload = await compose(aptos, async (script) => {
    for (const n of numbers) {
      const [one, two] = await script.call({ function: `${kit}::pair` });
      await script.call({ function: `${kit}::bump`, args: [two, n] });
      await script.call(see("vector<u64>", [one, two]));
      await script.call(see("0x1::string::String", `é${n}`));
      const [, second] = await script.call({ function: `${kit}::pair` });
      await script.call(see("u64", second));
    }
  });
  const { events } = await aptos.simulate(alice, payload);
  expect(events.filter(({ type }) => type.includes("::Seen<")).map(({ data }) => data.value)).toEqual(
    numbers.flatMap((n) => [["1", `${2 + n}`], `é${n}`, "2"]),
  );
});
