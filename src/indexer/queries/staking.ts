import type { AddressInput } from "../../bcs/address.js";
import { addressColumn, decimal, integer, moveName, nullable, optionalAddress, related, text } from "../columns.js";
import { ifGiven, inRange, isAddress, NEWEST_FIRST, POSITIVE, requireOne, type VersionRange } from "../filters.js";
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

/** What was staked, unlocked and withdrawn in a pool, by a delegator, or both. The newest comes first. */
export function delegationActivitiesQuery(filter: { pool?: AddressInput; delegator?: AddressInput } & VersionRange) {
  requireOne(filter, "pool", "delegator");
  const where = {
    pool_address: ifGiven(isAddress, filter.pool, "pool"),
    delegator_address: ifGiven(isAddress, filter.delegator, "delegator"),
    transaction_version: inRange(filter),
  };
  return activities(where, NEWEST_FIRST);
}

/** How many active delegators one pool has, or each pool. */
export function delegatorCountsQuery({ pool }: { pool?: AddressInput } = {}) {
  return delegatorCounts({ pool_address: ifGiven(isAddress, pool, "pool") }, { pool_address: "asc" });
}

/** A delegator's shares in each pool. Shares have a fraction, so they are exact decimal text. */
export function delegatorPositionsQuery({ delegator }: { delegator: AddressInput }) {
  return positions(
    { delegator_address: isAddress(delegator, "delegator"), shares: POSITIVE },
    { pool_address: "asc", pool_type: "asc", table_handle: "asc" },
  );
}
