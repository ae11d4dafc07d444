import { explainTransaction, generateAccount, toBytes, toHex, transfer } from "aptos-sdk";
import { compose } from "aptos-sdk/compose";
import { expect, test } from "vitest";
import { probe } from "../support/recordings.js";
import { APT, createChain, part } from "./chain.js";

const { aptos } = createChain();
const [alice, bob, carol] = [0, 1, 2].map(() => generateAccount().address);
const OFFLINE = { maxGas: 1, gasPrice: 1, sequenceNumber: 0, expiresAt: 4102444800, chainId: 4 };
const explain = async (payload, options) =>
  explainTransaction(await aptos.build(alice, payload, { ...OFFLINE, ...options }));

/** A script of one transfer, with other instructions. Its slots are the signer, the recipient and the amount. */
async function transferWith(...instructions) {
  const { script } = await compose(aptos, [transfer({ to: bob, amount: 1 })]);
  const head = toHex(script).replace(/050a000b010b02110002$/, "");
  return { script: toBytes(`${head}0${instructions.length.toString(16)}${instructions.join("")}`), args: [bob, 1] };
}
const PAY = ["0a00", "0b01", "0b02", "1100", "02"];
const LOAD_1000 = "06e803000000000000";

test("the text lists each call, and says whose signer it gets", async () => {
  const payload = await compose(aptos, async (script) => {
    const withdrawal = { function: "0x1::coin::withdraw", typeArgs: APT, args: [script.signer(1), 100] };
    const [coin] = await script.call(withdrawal);
    await script.call({ function: "0x1::coin::deposit", typeArgs: APT, args: [carol, coin] });
  });
  const { text } = await explain(payload, { secondarySigners: [bob], feePayer: carol });
  expect(text.split("\n").slice(1, 9)).toEqual([
    "Call 1            0x1::coin::withdraw",
    "  Type 1          0x1::aptos_coin::AptosCoin",
    `  Argument 1      the signer of ${bob}`,
    "  Argument 2      100 (u64)",
    "Call 2            0x1::coin::deposit",
    "  Type 1          0x1::aptos_coin::AptosCoin",
    `  Argument 1      ${carol} (address)`,
    "  Argument 2      result 1 of call 1",
  ]);
});

test("under a multisig account, the signer is that account", async () => {
  const payload = await compose(aptos, [transfer({ to: bob, amount: 1 })]);
  expect((await explain({ ...payload, multisig: carol })).text).toContain(`the signer of ${carol}`);
});

test("a compiled script that only makes calls is read too", async () => {
  const { call } = await explain({ script: probe.scripts.pay_two, typeArgs: APT, args: [bob, carol, 5] });
  expect(call.calls.map(({ args }) => args[1].value)).toEqual([bob, carol]);
  expect(call.calls.map(({ typeArgs }) => typeArgs)).toEqual([APT, APT]);
});

test("an argument that the script overwrites is shown nowhere", async () => {
  const { call, text } = await explain(await transferWith(LOAD_1000, "0c02", ...PAY));
  expect(call.calls[0].args[2]).toMatchObject({ value: 1000n });
  expect(call.args[1]).toEqual({ type: "u64", bytes: expect.anything(), problem: "the script changes it" });
  expect(text).not.toContain(" 1 (u64)");
});

test("a value that a call took as &mut has no value afterwards", async () => {
  const payload = await compose(aptos, async (script) => {
    const typeArgs = ["u64"];
    const [amount] = await script.call({ function: "0x1::vector::borrow_mut", typeArgs, args: [[7], 0] });
    await script.call(part("bump", [amount, 1000]));
    await script.call({ function: "0x1::aptos_account::transfer", args: [bob, amount] });
  });
  const { call, text } = await explain(payload);
  expect(call.calls[2].args[2]).toEqual({ from: "changed", call: 1, argument: 0 });
  expect(call.args[0].value).toBeUndefined();
  expect(text).toContain("argument 1 of call 2, which may have been changed since");
});

test("an argument that is moved to a local and changed there is hidden too", async () => {
  const { script } = await compose(aptos, async (script) => {
    const [n] = await script.call(part("peek", [7]));
    await script.call(part("bump", [n, 1]));
  });
  // In place of the call of peek, its argument goes into the result's local.
  const code = toHex(script).replace(/070e0111000c030d030b02110102$/, "060b010c030d030b02110102");
  expect(code).not.toBe(toHex(script));
  expect((await explain({ script: code, args: [7, 1] })).call.args.map(({ value }) => value)).toEqual([undefined, 1n]);
});

test.each([
  ["a multiplication", ["0b02", LOAD_1000, "18", "0c02", ...PAY]],
  ["a branch", ["0501", ...PAY]],
  ["an early return", ["02", ...PAY]],
  ["an emptied slot", ["0b02", "01", ...PAY]],
])("a script with %s has no calls to show, and says so", async (_, instructions) => {
  const { call, text } = await explain(await transferWith(...instructions));
  expect(call.calls).toBeUndefined();
  expect(text).toContain("not known, so the arguments may not show what it does");
  expect(call.args[1].value).toBe(instructions.includes("0c02") ? undefined : 1n);
});

test("a vector that doubles at each step is given up on", async () => {
  const { script } = await compose(aptos, [transfer({ to: bob, amount: 1 })]);
  const doubling = "0a020a02400002000000000000000c02".repeat(30);
  const code = toHex(script).replace(/05(0a000b010b02110002)$/, `7d${doubling}$1`);
  expect((await explain({ script: code, args: [bob, 1] })).call.calls).toBeUndefined();
});
