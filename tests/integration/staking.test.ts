import {
  addStake,
  createDelegationPool,
  delegationPoolAddress,
  getDelegationPool,
  getStake,
  parseApt,
  reactivateStake,
  stakeMoved,
  unlockStake,
  utf8,
  withdrawStake,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { aptos, fundedAccount, needsMoveVm } from "./setup.js";

async function newPool() {
  const [owner, seed] = [await fundedAccount(), utf8("pool")];
  await aptos.send(owner, createDelegationPool({ commissionBasisPoints: 1000, seed }));
  return { owner, pool: delegationPoolAddress(owner, seed) };
}

test("a new pool is at its derived address, and holds nothing", async (context) => {
  needsMoveVm(context);
  const { owner, pool } = await newPool();
  const nothing = { active: 0n, pendingInactive: 0n, inactive: 0n };
  expect(await getDelegationPool(aptos, pool)).toMatchObject({ ...nothing, commissionBasisPoints: 1000 });
  expect(await getStake(aptos, { pool, delegator: owner })).toEqual(nothing);
  expect(await getDelegationPool(aptos, owner)).toBeUndefined();
  await expect(getStake(aptos, { pool: owner, delegator: owner })).rejects.toMatchObject({ code: "not_found" });
});

test("stake is added, unlocked, reactivated and withdrawn", { timeout: 180_000 }, async (context) => {
  needsMoveVm(context);
  const delegator = await fundedAccount(parseApt("31"));
  context.skip((await aptos.getBalance(delegator)) < parseApt("31"), "this faucet gives too little to stake");
  const { pool } = await newPool();
  const moved = async (make, apt) => stakeMoved(await aptos.send(delegator, make({ pool, amount: parseApt(apt) })));

  expect((await moved(addStake, "30")).added).toBe(parseApt("30"));
  const { unlocked } = await moved(unlockStake, "1");
  expect(unlocked).toBeGreaterThanOrEqual(parseApt("10"));
  expect(await getStake(aptos, { pool, delegator })).toEqual({
    active: parseApt("30") - unlocked,
    // The pool has never been a validator, so no lockup holds its unlocked stake.
    pendingInactive: 0n,
    inactive: unlocked,
  });
  expect((await moved(reactivateStake, "10")).reactivated).toBe(unlocked);
  expect((await moved(withdrawStake, "1")).withdrawn).toBe(0n);

  await moved(unlockStake, "10");
  const { inactive } = await getStake(aptos, { pool, delegator });
  expect(await getDelegationPool(aptos, pool)).toMatchObject({ pendingInactive: 0n, inactive });
  expect((await moved(withdrawStake, "30")).withdrawn).toBe(inactive);
});
