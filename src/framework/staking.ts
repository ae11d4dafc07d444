import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import { type AddressInput, address } from "../bcs/address.js";
import type { BytesInput } from "../bcs/bytes.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { checkRow } from "../compat/payment-fields.js";
import { refuse } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import type { Receipt } from "../transactions/receipt.js";
import { type Argument, BYTES, call, explainAbort, read, undefinedIfAborted } from "./calls.js";
import { eventsNamed, integer } from "./replies.js";

const POOLS = "0x1::delegation_pool";
const MOVES = [
  ["AddStake", "added"],
  ["UnlockStake", "unlocked"],
  ["ReactivateStake", "reactivated"],
  ["WithdrawStake", "withdrawn"],
] as const;
const STAKE_ALIASES = {
  pool: "(pool|validator)(address)?",
  amount: "value|stake",
  signer: "(delegator|owner)(address)?",
};

export interface StakeChange {
  /** The delegation pool's address. */
  pool: AddressInput;
  /** In octas. */
  amount: IntegerInput;
}

/** A delegator's octas in one pool, rewards included. */
export interface Stake {
  /** Earning rewards. */
  active: bigint;
  /** Unlocked, and waiting for the pool's lockup to end. */
  pendingInactive: bigint;
  /** Free to withdraw. With a validator that has left the set, that is all unlocked stake once the lockup has ended. */
  inactive: bigint;
}

/** The octas of all delegators of a pool, and its terms. */
export interface DelegationPool extends Stake {
  /** Added in this epoch, and earning from the next. */
  pendingActive: bigint;
  /** The operator's share of rewards, in hundredths of a percent. */
  commissionBasisPoints: number;
  /** When the present lockup ends, in seconds since 1970. It is 0 until the pool first joins the validators. */
  lockupEndsAt: bigint;
}

/** Octas moved by one transaction. An unlock can also withdraw what an earlier one freed. */
export interface StakeMoved {
  added: bigint;
  unlocked: bigint;
  reactivated: bigint;
  withdrawn: bigint;
}

function changeStake(owner: string, name: string, change: StakeChange): FunctionCall {
  checkRow(owner, change, ["pool", "amount"], { aliases: STAKE_ALIASES });
  const { pool, amount } = change;
  return call(`${POOLS}::${name}`, [
    ["address", pool],
    ["u64", amount],
  ]);
}

/** Stakes APT with a delegation pool. A delegator's stake must come to at least 10 APT after the pool's fee. */
export function addStake(change: StakeChange): FunctionCall {
  return changeStake("addStake", "add_stake", change);
}

/** Starts to take stake out. The chain may raise the amount so that neither part is under 10 APT: see `stakeMoved`. */
export function unlockStake(change: StakeChange): FunctionCall {
  return changeStake("unlockStake", "unlock", change);
}

/** Undoes `unlockStake` before the lockup ends. The chain may raise the amount: see `stakeMoved`. */
export function reactivateStake(change: StakeChange): FunctionCall {
  return changeStake("reactivateStake", "reactivate_stake", change);
}

/** Moves up to `amount` of inactive stake to the sender. It succeeds even when there is none: see `stakeMoved`. */
export function withdrawStake(change: StakeChange): FunctionCall {
  return changeStake("withdrawStake", "withdraw", change);
}

export interface NewDelegationPool {
  /** The operator's share of rewards, in hundredths of a percent: 1000 is 10%. */
  commissionBasisPoints: IntegerInput;
  seed: BytesInput;
}

/** Creates the pool at `delegationPoolAddress(sender, seed)`, owned and operated by the sender. */
export function createDelegationPool(pool: NewDelegationPool): FunctionCall {
  checkRow("createDelegationPool", pool, ["commissionBasisPoints", "seed"], {
    aliases: { commissionBasisPoints: "(operator)?commission.*", signer: "(owner|operator)(address)?" },
  });
  const { commissionBasisPoints, seed } = pool;
  if (toInteger(commissionBasisPoints) > 10_000)
    refuse("a commission of 0 to 10000 basis points", commissionBasisPoints);
  return call(`${POOLS}::initialize_delegation_pool`, [
    ["u64", commissionBasisPoints],
    [BYTES, seed],
  ]);
}

/** The octas that a staking transaction really added, unlocked, reactivated and withdrew. */
export function stakeMoved(receipt: Pick<Receipt, "events">): StakeMoved {
  const moved: StakeMoved = { added: 0n, unlocked: 0n, reactivated: 0n, withdrawn: 0n };
  for (const [name, field] of MOVES) {
    const amount = `amount_${field}`;
    for (const data of eventsNamed(receipt, `${POOLS}::${name}`, { [amount]: integer }))
      moved[field] += data[amount] as bigint;
  }
  return moved;
}

/** Calls a view of a pool that gives `count` integers. */
function readPool<Results extends bigint[]>(
  client: Connected,
  id: string,
  addresses: [pool: AddressInput, delegator?: AddressInput],
  count: Results["length"],
  options: ReadOptions | undefined,
): Promise<Results> {
  const args = addresses.map((value): Argument => ["address", value]);
  return read<Results>(client, call(id, args), Array(count).fill("u64"), options);
}

/** No epoch ends the lockup of a validator that has left the set, so its pool's views go on saying `pendingInactive`. */
async function withIdleStakeFreed<T extends Stake>(
  client: Connected,
  pool: AddressInput,
  stake: T,
  options: ReadOptions | undefined,
): Promise<T> {
  if (!stake.pendingInactive) return stake;
  const canWithdraw = call(`${POOLS}::can_withdraw_pending_inactive`, [["address", pool]]);
  const [isFree] = await read<[boolean]>(client, canWithdraw, ["bool"], options);
  return isFree ? { ...stake, pendingInactive: 0n, inactive: stake.inactive + stake.pendingInactive } : stake;
}

/** What a delegator has in a pool. */
export async function getStake(
  client: Connected,
  { pool, delegator }: { pool: AddressInput; delegator: AddressInput },
  options?: ReadOptions,
): Promise<Stake> {
  const missing = explainAbort(`There is no delegation pool at ${address(pool)}. Check it and the network`);
  const stake = readPool<[bigint, bigint, bigint]>(client, `${POOLS}::get_stake`, [pool, delegator], 3, options);
  const [active, inactive, pendingInactive] = await stake.catch(missing);
  return withIdleStakeFreed(client, pool, { active, pendingInactive, inactive }, options);
}

/** A delegation pool's total stake, commission and lockup, or `undefined` if the address is not one. */
export async function getDelegationPool(
  client: Connected,
  pool: AddressInput,
  options?: ReadOptions,
): Promise<DelegationPool | undefined> {
  const results = await Promise.all([
    readPool<[bigint, bigint, bigint, bigint]>(client, `${POOLS}::get_delegation_pool_stake`, [pool], 4, options),
    readPool<[bigint]>(client, `${POOLS}::operator_commission_percentage`, [pool], 1, options),
    readPool<[bigint]>(client, "0x1::stake::get_lockup_secs", [pool], 1, options),
  ]).catch(undefinedIfAborted);
  if (!results) return undefined;
  const [[active, inactive, pendingActive, pendingInactive], [commission], [lockupEndsAt]] = results;
  const terms = { commissionBasisPoints: Number(commission), lockupEndsAt };
  return withIdleStakeFreed(client, pool, { active, pendingActive, pendingInactive, inactive, ...terms }, options);
}
