import { APT_COIN, generateAccount, normalizeType } from "aptos-sdk";
import { expect, test } from "vitest";
import { probe, step } from "../support/recordings.js";
import { aptos, fundedAccount, needsMoveVm, publishedProbe } from "./setup.js";

const { pay_two, rich_arguments, swap } = probe.scripts;
const recordedArguments = (name) => step("scripts", `${name}: submit`).given.payload.args;

test.for([{ orderless: false }, { orderless: true }])(
  "a generic script pays two (orderless: $orderless)",
  async (options, context) => {
    needsMoveVm(context);
    const [alice, bob, carol] = [await fundedAccount(), generateAccount(), generateAccount()];
    await aptos.send(alice, { script: pay_two, typeArgs: [APT_COIN], args: [bob, carol, 5n] }, options);
    expect([await aptos.getBalance(bob), await aptos.getBalance(carol)]).toEqual([5n, 5n]);
  },
);

test("a script receives strings, vectors, objects, options and signed integers", async (context) => {
  needsMoveVm(context);
  await publishedProbe();
  const { events } = await aptos.send(await fundedAccount(), {
    script: rich_arguments,
    args: recordedArguments("rich arguments"),
  });
  const echoed = (all) =>
    all.filter(({ type }) => type.includes("::echo::")).map(({ type, data }) => [normalizeType(type), data]);
  expect(echoed(events)).toEqual(echoed(step("scripts", "rich arguments: result").response.json.events));
});

test("a script's own abort has a code and no module", async (context) => {
  needsMoveVm(context);
  await publishedProbe();
  const sending = aptos.send(await fundedAccount(), {
    script: rich_arguments,
    args: recordedArguments("abort in a script"),
  });
  await expect(sending).rejects.toMatchObject({ outcome: "rejected", abort: { module: undefined, code: 77n } });
});

test("a script with two signers swaps", async (context) => {
  needsMoveVm(context);
  const [alice, bob] = [await fundedAccount(), await fundedAccount()];
  const before = await aptos.getBalance(bob);
  await aptos.send(alice, { script: swap, args: [10n, 3n] }, { secondarySigners: [bob] });
  expect(await aptos.getBalance(bob)).toBe(before + 7n);
});
