import { createClient, generateAccount, parseApt, utf8 } from "aptos-sdk";
import { confidentialAccount, decryptTransfers, generateDecryptionKey } from "aptos-sdk/confidential";
import { fileJournal } from "aptos-sdk/node";
import { expect, onTestFinished, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { scratchFolder } from "../support/folders.js";
import { clientOptions, fundedAccount, needsMoveVm } from "./setup.js";

// A node takes long to verify a proof.
const options = { ...clientOptions, timeoutMs: 120_000 };

test("a confidential balance is funded, spent across a crash, rotated and withdrawn", {
  timeout: 900_000,
}, async (context) => {
  needsMoveVm(context);
  const aptos = createClient(options);
  const [alice, bob] = await Promise.all([fundedAccount(parseApt("5")), fundedAccount(parseApt("5"))]);
  const carol = generateAccount();
  const [hers, his] = await Promise.all([alice, bob].map((signer) => confidentialAccount(aptos, signer)));
  await Promise.all([hers.register(), his.register()]);
  // The lowest chunks of the two add up to more than 16 bits.
  await Promise.all([hers.deposit({ amount: 100_065_000n }), hers.deposit({ amount: 65_535n })]);
  expect(await hers.getBalance()).toEqual({ available: 0n, pending: 100_130_535n });

  const wrong = await confidentialAccount(aptos, alice, { key: generateDecryptionKey() });
  expect(await errorOf(wrong.getBalance())).toMatchObject({ code: "wrong_key" });
  expect(await errorOf(hers.transfer({ to: carol, amount: 1n }))).toMatchObject({ code: "not_registered" });
  expect(await errorOf(hers.transfer({ to: bob, amount: 100_130_536n }))).toMatchObject({
    code: "insufficient_balance",
  });

  // The first process dies as soon as the node has its transfer.
  const auditor = generateDecryptionKey();
  const payment = { to: bob, amount: 70_000_001n, memo: "rent", auditors: [auditor.encryptionKey] };
  const idempotencyKey = "invoice-1";
  const path = `${scratchFolder()}/journal`;
  const [dying, crash] = [await fileJournal(path), new AbortController()];
  const first = await confidentialAccount(createClient({ ...options, journal: dying }), alice);
  const onStage = (stage) => stage === "submitted" && crash.abort();
  expect(await errorOf(first.transfer(payment, { idempotencyKey, onStage, signal: crash.signal }))).toMatchObject({
    outcome: "unknown",
  });
  await dying.close();

  const journal = await fileJournal(path);
  onTestFinished(() => journal.close());
  const restarted = await confidentialAccount(createClient({ ...options, journal }), alice);
  const receipt = await restarted.transfer(payment, { idempotencyKey });
  expect((await restarted.transfer(payment, { idempotencyKey })).hash).toBe(receipt.hash);
  expect(await errorOf(restarted.transfer({ ...payment, amount: 1n }, { idempotencyKey }))).toMatchObject({
    code: "idempotency_conflict",
  });
  expect(await restarted.getBalance()).toEqual({ available: 30_130_534n, pending: 0n });
  expect(await his.getBalance({ ledgerVersion: receipt.version })).toEqual({ available: 0n, pending: 70_000_001n });
  for (const key of [hers.key, his.key, auditor]) {
    expect(await decryptTransfers(receipt, key)).toEqual([
      { from: alice.address, to: bob.address, asset: "0xa", amount: 70_000_001n, memo: utf8("rent") },
    ]);
  }

  // The rotation rolls over, so the withdrawal must normalize before it can roll the deposit over too.
  const key = generateDecryptionKey();
  await his.rotateKey({ key });
  await his.deposit({ amount: 9n });
  await his.withdraw({ to: carol, amount: 70_000_005n });
  expect(await (await confidentialAccount(aptos, bob, { key })).getBalance()).toEqual({ available: 5n, pending: 0n });
  expect(await aptos.getBalance(carol)).toBe(70_000_005n);
});
