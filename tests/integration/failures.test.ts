import { accountFromPrivateKey, generateAccount, parseApt, signTransaction, transfer } from "aptos-sdk";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { PROBE, step } from "../support/recordings.js";
import { aptos, fundedAccount, needsMoveVm, publishedProbe } from "./setup.js";

/** Enough for any call here, and within what a funded account holds. */
const maxGas = 50_000;
const pay = (amount) => transfer({ to: generateAccount(), amount });
const notOpen = {
  module: `${PROBE}::counter`,
  code: 0x60001n,
  category: "not_found",
  reasonCode: 1n,
  reason: "ENOT_OPEN",
  description: "No counter here: call open first.",
};
const overdrawn = { module: "0x1::fungible_asset", code: 0x10004n, reason: "EINSUFFICIENT_BALANCE" };

test("a call that would fail is rejected, and costs nothing", async () => {
  const alice = await fundedAccount();
  const before = await aptos.getBalance(alice);
  expect(await errorOf(aptos.send(alice, pay(before + 1n)))).toMatchObject({ outcome: "rejected", abort: overdrawn });
  expect(await aptos.getBalance(alice)).toBe(before);
  expect((await aptos.send(alice, pay(1n))).sequenceNumber).toBe(0n);
});

test("with a gas limit given, it commits as failed and pays", async () => {
  const alice = await fundedAccount();
  const before = await aptos.getBalance(alice);
  const error = await errorOf(aptos.send(alice, pay(before + 1n), { maxGas }));
  expect(error).toMatchObject({ outcome: "failed", abort: overdrawn, receipt: { success: false } });
  expect(error.receipt.fee).toBeGreaterThan(0n);
  expect(await aptos.getBalance(alice)).toBe(before - error.receipt.fee);
  expect((await aptos.send(alice, pay(1n))).sequenceNumber).toBe(1n);
});

test("an empty account is told that it cannot pay for gas", async () => {
  const error = await errorOf(aptos.send(generateAccount(), pay(0n)));
  expect(error).toMatchObject({
    outcome: "rejected",
    vmStatus: expect.stringContaining("INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE"),
  });
});

test("sending the whole balance leaves nothing for gas, and is rejected", async () => {
  const alice = await fundedAccount();
  const error = await errorOf(aptos.send(alice, pay(await aptos.getBalance(alice))));
  expect(error).toMatchObject({
    outcome: "rejected",
    abort: { module: "0x1::transaction_validation", code: 0x203edn },
  });
});

test("another account's key is rejected", async () => {
  const { address } = await fundedAccount();
  const stranger = accountFromPrivateKey(generateAccount().exportPrivateKey(), { address });
  expect(await errorOf(aptos.send(stranger, pay(1n)))).toMatchObject({
    outcome: "rejected",
    vmStatus: "INVALID_AUTH_KEY",
  });
});

test.for([
  ["expired", { expiresAt: 1 }],
  ["wrong chain", { chainId: 1 }],
  ["price too low", { gasPrice: 0 }],
  ["limit too low", { maxGas: 1 }],
  ["cannot cover the limit", { maxGas: 1_000_000, gasPrice: 1000 }],
  ["sequence number too big", { sequenceNumber: 2n ** 63n }],
])("the node refuses as recorded: %s", async ([name, options]) => {
  const alice = await fundedAccount(parseApt("1"));
  // An account's first transaction has a gas floor of its own, which would hide some of these.
  await aptos.send(alice, pay(1n));
  const signed = await signTransaction(await aptos.build(alice, pay(1n), { maxGas, ...options }), alice);
  const { outcome, vmStatus } = await errorOf(aptos.submit(signed));
  expect(outcome).toBe("rejected");
  expect(step("refusals", `${name}: submit`).response.json.message).toContain(`Code: ${vmStatus}`);
});

test.for([
  ["abort with a reason", notOpen],
  ["abort with no reason", { module: `${PROBE}::counter`, code: 2n ** 64n - 1n, reasonCode: 2n ** 64n - 1n }],
  ["division by zero"],
  ["no such function"],
  ["no such module"],
  ["too few arguments"],
  ["argument of the wrong width"],
  ["missing secondary signers"],
])("Move fails as recorded: %s", async ([name, abort], context) => {
  needsMoveVm(context);
  await publishedProbe();
  const status = step("failures", `${name}: result`).response.json.vm_status;
  const error = await errorOf(
    aptos.send(await fundedAccount(), step("failures", `${name}: submit`).given.payload, { maxGas }),
  );
  // How much a node says of the place of a runtime failure depends on its version.
  expect(error).toMatchObject({ outcome: "failed", vmStatus: expect.stringContaining(status.split(" (on")[0]) });
  expect(error.abort).toEqual(abort);
});

test("a view's abort is decoded", async (context) => {
  needsMoveVm(context);
  const reading = aptos.view({ function: `${await publishedProbe()}::counter::value`, args: [generateAccount()] });
  expect(await errorOf(reading)).toMatchObject({ status: 400, vm_error_code: 4016, abort: notOpen });
});
