import { abiFromBytecode, deployPackage, iterateModules, parseApt } from "aptos-sdk";
import { expect, test } from "vitest";
import { shopAt } from "../support/packages.js";
import { aptos, fundedAccount, needsMoveVm } from "./setup.js";

const TIMEOUT = { timeout: 900_000 };

async function expectEqualAbis(owner) {
  let count = 0;
  for await (const { abi, bytecode } of iterateModules(aptos, owner)) {
    expect(abiFromBytecode(bytecode), abi.name).toStrictEqual(abi);
    count++;
  }
  return count;
}

test.for([
  ["0x1", 100],
  ["0x3", 4],
  ["0x4", 5],
])("each module at %s has the ABI that its bytecode gives", TIMEOUT, async ([owner, atLeast], context) => {
  needsMoveVm(context);
  expect(await expectEqualAbis(owner)).toBeGreaterThanOrEqual(atLeast);
});

test("so has a package of our own, before and after an upgrade", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const owner = await fundedAccount(parseApt("10"));
  for (const which of ["modules", "upgraded"]) {
    await deployPackage(aptos, owner, shopAt(owner.address, which));
    expect(await expectEqualAbis(owner)).toBe(2);
  }
});
