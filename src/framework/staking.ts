import type { Connected } from "../api/connection.js";
import { checkReadOptions, type ReadOptions } from "../api/read-options.js";
import { type AddressInput, address } from "../bcs/address.js";
import type { BytesInput } from "../bcs/bytes.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { checkRow } from "../compat/rows.js";
import { refuse } from "../errors.js";
import { u64Field } from "../internal/shape.js";
import type { FunctionCall } from "../move/call.js";
import type { Receipt } from "../transactions/receipt.js";
import { type Argument, BYTES, call, explainAbort, read, undefinedIfAborted } from "./calls.js";
import { eventsNamed } from "./replies.js";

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
  /** The octas that were staked. */
  added: bigint;
  /** The octas that were unlocked, and now wait for the lockup to end. */
  unlocked: bigint;
  /** The unlocked octas that were staked again. */
  reactivated: bigint;
  /** The octas that went back to the delegator's balance. */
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

/**
 * Creates the payload that stakes APT with a delegation pool. Nothing is sent until you pass it to `send`.
 *
 * A delegator's stake must come to at least 10 APT after the pool's fee. Getting it back takes `unlockStake`, the end
 * of the pool's lockup, and `withdrawStake`.
 *
 * @example
 * declare const pool: Address;
 * await aptos.send(alice, addStake({ pool, amount: parseApt("11") }));
 */
export function addStake(change: StakeChange): FunctionCall {
  return changeStake("addStake", "add_stake", change);
}

/**
 * Creates the payload that unlocks stake, so that it can be withdrawn when the pool's lockup ends. Nothing is sent
 * until you pass it to `send`.
 *
 * The chain may raise the amount, so that neither part of the stake is under 10 APT. `stakeMoved` reads the real amount
 * from the receipt.
 *
 * @example
 * declare const pool: Address;
 * const { unlocked } = stakeMoved(await aptos.send(alice, unlockStake({ pool, amount: parseApt("10") })));
 */
export function unlockStake(change: StakeChange): FunctionCall {
  return changeStake("unlockStake", "unlock", change);
}

/**
 * Creates the payload that undoes `unlockStake` before the lockup ends. Nothing is sent until you pass it to `send`.
 *
 * The chain may raise the amount, so that neither part of the stake is under 10 APT. `stakeMoved` reads the real amount
 * from the receipt.
 *
 * @example
 * declare const pool: Address;
 * await aptos.send(alice, reactivateStake({ pool, amount: parseApt("10") }));
 */
export function reactivateStake(change: StakeChange): FunctionCall {
  return changeStake("reactivateStake", "reactivate_stake", change);
}

/**
 * Creates the payload that moves up to `amount` of inactive stake to the sender's balance. Nothing is sent until you
 * pass it to `send`.
 *
 * The transaction succeeds even if there is no such stake. `stakeMoved` reads the real amount from the receipt.
 *
 * @example
 * declare const pool: Address;
 * const { inactive } = await getStake(aptos, { pool, delegator: alice });
 * if (inactive > 0n) await aptos.send(alice, withdrawStake({ pool, amount: inactive }));
 */
export function withdrawStake(change: StakeChange): FunctionCall {
  return changeStake("withdrawStake", "withdraw", change);
}

export interface NewDelegationPool {
  /** The operator's share of rewards, in hundredths of a percent: 1000 is 10%. */
  commissionBasisPoints: IntegerInput;
  /** With the sender's address, it decides the pool's. For a seed that is text, pass `utf8(text)`. */
  seed: BytesInput;
}

/**
 * Creates the payload that creates the pool at `delegationPoolAddress(sender, seed)`. Nothing is sent until you pass it
 * to `send`.
 *
 * The sender owns and operates it.
 *
 * @throws `AptosError` with the code `invalid_argument` if the commission is over 10,000 basis points.
 * @example
 * await aptos.send(alice, createDelegationPool({ commissionBasisPoints: 1000, seed: utf8("pool") }));
 */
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

/**
 * Returns the octas that a transaction really added, unlocked, reactivated and withdrew. It reads the events of the
 * receipt, and makes no request.
 *
 * @example
 * const { unlocked, withdrawn } = stakeMoved(receipt);
 */
export function stakeMoved(receipt: Pick<Receipt, "events">): StakeMoved {
  const moved: StakeMoved = { added: 0n, unlocked: 0n, reactivated: 0n, withdrawn: 0n };
  for (const [name, field] of MOVES) {
    const amount = `amount_${field}`;
    for (const data of eventsNamed(receipt, `${POOLS}::${name}`, { [amount]: u64Field }))
      moved[field] += data[amount] as bigint;
  }
  return moved;
}

/** Calls a view of a pool that returns `count` integers. */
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

/** The views of a validator that has left the set report stake as `pendingInactive` even after its lockup has ended. */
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

/**
 * Returns what a delegator has in a pool, in octas.
 *
 * @param position.pool - The delegation pool's address.
 * @param position.delegator - The account that staked.
 * @throws `AptosError` with the code `not_found` if there is no delegation pool at that address.
 * @example
 * declare const pool: Address;
 * const { active } = await getStake(aptos, { pool, delegator: alice });
 * console.log(formatApt(active));
 */
export async function getStake(
  client: Connected,
  position: { pool: AddressInput; delegator: AddressInput },
  options?: ReadOptions,
): Promise<Stake> {
  checkReadOptions("getStake", options);
  const { pool, delegator } = position;
  const missing = explainAbort(`There is no delegation pool at ${address(pool)}. Check it and the network`);
  const stake = readPool<[bigint, bigint, bigint]>(client, `${POOLS}::get_stake`, [pool, delegator], 3, options);
  const [active, inactive, pendingInactive] = await stake.catch(missing);
  return withIdleStakeFreed(client, pool, { active, pendingInactive, inactive }, options);
}

/**
 * Returns a delegation pool's total stake, commission and lockup, or `undefined` if the address is not one.
 *
 * @example
 * declare const pool: Address;
 * const terms = await getDelegationPool(aptos, pool);
 * if (terms) console.log(`The commission is ${terms.commissionBasisPoints / 100}%`);
 */
export async function getDelegationPool(
  client: Connected,
  pool: AddressInput,
  options?: ReadOptions,
): Promise<DelegationPool | undefined> {
  checkReadOptions("getDelegationPool", options);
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
