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
import { jsonReply, step } from "../support/recordings.js";
import {
  aborted,
  clientOf,
  expectRecordedBytes,
  receiptOf,
  refusal,
  senderOf,
  submissionsOf,
  viewReply,
} from "./support.js";

const pool = step("staking", "its address: as JSON").response.json[0];
const delegator = senderOf("staking", "stake").address;
const seed = utf8("pool");
const payloads = {
  "create a pool": createDelegationPool({ commissionBasisPoints: 1000, seed }),
  "stake too little": addStake({ pool, amount: parseApt("1") }),
  stake: addStake({ pool, amount: parseApt("30") }),
  "unlock, raised to the minimum": unlockStake({ pool, amount: parseApt("1") }),
  reactivate: reactivateStake({ pool, amount: parseApt("10") }),
  "withdraw with nothing unlocked": withdrawStake({ pool, amount: 1 }),
};

test.each(submissionsOf("staking"))("%s is rebuilt byte for byte", async (name) => {
  await expectRecordedBytes("staking", name, payloads[name]);
});

test("a pool's address is the chain's", () => {
  expect(delegationPoolAddress(senderOf("staking", "create a pool").address, seed)).toBe(pool);
});

test("a commission above 100% is refused", () => {
  expect(() => createDelegationPool({ commissionBasisPoints: 10_001, seed })).toThrow(/0 to 10000 basis points/);
});

const nothing = { added: 0n, unlocked: 0n, reactivated: 0n, withdrawn: 0n };

test.each([
  ["stake", { added: 3_000_000_000n }],
  ["unlock, raised to the minimum", { unlocked: 1_000_000_001n }],
  ["reactivate", { reactivated: 1_000_000_001n }],
  ["withdraw with nothing unlocked", {}],
])("the receipt of %s gives the amount that really moved", (name, moved) => {
  expect(stakeMoved(receiptOf("staking", name))).toEqual({ ...nothing, ...moved });
});

test("a withdrawal that is announced in both forms of event counts once", () => {
  const data = { amount_withdrawn: "5" };
  const events = ["WithdrawStake", "WithdrawStakeEvent"].map((name) => ({
    type: `0x1::delegation_pool::${name}`,
    data,
  }));
  expect(stakeMoved({ events })).toEqual({ ...nothing, withdrawn: 5n });
});

const LOCKED = { "delegation_pool::can_withdraw_pending_inactive": viewReply(1, (out) => out.serializeBool(false)) };

test("a delegator's recorded stake is read", async () => {
  const stake = await getStake(clientOf("staking", LOCKED), { pool, delegator });
  expect(stake).toEqual({ active: 1_999_999_999n, inactive: 0n, pendingInactive: 1_000_000_001n });
});

test("a pool's totals and terms are read", async () => {
  const integers = (...values) =>
    viewReply(values.length, (out) => {
      for (const value of values) out.serializeU64(value);
    });
  const client = clientOf(undefined, {
    ...LOCKED,
    "delegation_pool::get_delegation_pool_stake": integers(1, 2, 3, 4),
    "delegation_pool::operator_commission_percentage": integers(1000),
    "stake::get_lockup_secs": integers(1_800_000_000),
  });
  expect(await getDelegationPool(client, pool)).toEqual({
    active: 1n,
    inactive: 2n,
    pendingActive: 3n,
    pendingInactive: 4n,
    commissionBasisPoints: 1000,
    lockupEndsAt: 1_800_000_000n,
  });
});

test("an address that is no pool gives undefined", async () => {
  const views = [
    "delegation_pool::get_delegation_pool_stake",
    "delegation_pool::operator_commission_percentage",
    "stake::get_lockup_secs",
  ];
  const client = clientOf(undefined, Object.fromEntries(views.map((view) => [view, aborted])));
  expect(await getDelegationPool(client, pool)).toBeUndefined();
});

test("a missing pool is named, and a node's failure is not taken for one", async () => {
  const read = (reply) => getStake(clientOf(undefined, { "delegation_pool::get_stake": reply }), { pool, delegator });
  await expect(read(aborted)).rejects.toThrow(refusal("not_found", `no delegation pool at ${pool}`));
  await expect(read(jsonReply({}, 500))).rejects.toMatchObject({ status: 500 });
});
