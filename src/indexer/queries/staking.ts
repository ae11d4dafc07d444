import type { AddressInput } from "../../bcs/address.js";
import { addressColumn, decimal, integer, moveName, nullable, optionalAddress, related, text } from "../columns.js";
import {
  checkFilter,
  ifGiven,
  inRange,
  isAddress,
  NEWEST_FIRST,
  POSITIVE,
  RANGE_NAMES,
  requireOne,
  type VersionRange,
} from "../filters.js";
import { defineTable } from "../table.js";

const PROCESSORS = ["stake_processor"];

const activities = defineTable("delegated_staking_activities", PROCESSORS, {
  transaction_version: integer,
  event_index: integer,
  pool_address: addressColumn,
  delegator_address: addressColumn,
  event_type: moveName,
  amount: integer,
});

const delegatorCounts = defineTable("num_active_delegator_per_pool", PROCESSORS, {
  pool_address: optionalAddress,
  num_active_delegator: nullable(integer),
});

const positions = defineTable("current_delegator_balances", PROCESSORS, {
  pool_address: addressColumn,
  pool_type: text,
  table_handle: addressColumn,
  shares: decimal,
  current_pool_balance: related({
    total_coins: integer,
    total_shares: decimal,
    operator_commission_percentage: decimal,
  }),
});

/**
 * Creates the query for what was staked, unlocked and withdrawn in a pool, by a delegator, or both. The newest comes
 * first, and amounts are in octas. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.pool - The delegation pool's address.
 * @param filter.delegator - The delegator's account.
 * @throws `AptosError` with the code `invalid_argument` if neither `pool` nor `delegator` is given.
 * @example
 * const rows = await getRows(aptos, delegationActivitiesQuery({ delegator: alice }));
 */
export function delegationActivitiesQuery(filter: { pool?: AddressInput; delegator?: AddressInput } & VersionRange) {
  checkFilter("delegationActivitiesQuery", filter, ["pool", "delegator", ...RANGE_NAMES]);
  requireOne(filter, "pool", "delegator");
  const where = {
    pool_address: ifGiven(isAddress, filter.pool, "pool"),
    delegator_address: ifGiven(isAddress, filter.delegator, "delegator"),
    transaction_version: inRange(filter),
  };
  return activities(where, NEWEST_FIRST);
}

/**
 * Creates the query for how many active delegators each pool has. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.pool - The delegation pool's address. Defaults to every pool.
 * @example
 * const rows = await getRows(aptos, delegatorCountsQuery());
 */
export function delegatorCountsQuery(filter: { pool?: AddressInput } = {}) {
  checkFilter("delegatorCountsQuery", filter, ["pool"]);
  const { pool } = filter;
  return delegatorCounts({ pool_address: ifGiven(isAddress, pool, "pool") }, { pool_address: "asc" });
}

/**
 * Creates the query for a delegator's shares in each pool. Shares have a fraction, so they are exact decimal text. Run
 * it with `getRows` or `iterateRows`.
 *
 * @param filter.delegator - The delegator's account.
 * @example
 * const rows = await getRows(aptos, delegatorPositionsQuery({ delegator: alice }));
 */
export function delegatorPositionsQuery(filter: { delegator: AddressInput }) {
  checkFilter("delegatorPositionsQuery", filter, ["delegator"]);
  const { delegator } = filter;
  return positions(
    { delegator_address: isAddress(delegator, "delegator"), shares: POSITIVE },
    { pool_address: "asc", pool_type: "asc", table_handle: "asc" },
  );
}
