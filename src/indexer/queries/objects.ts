import type { AddressInput } from "../../bcs/address.js";
import { addressColumn, flag, integer } from "../columns.js";
import { checkFilter, ifGiven, isAddress, requireOne } from "../filters.js";
import { defineTable } from "../table.js";

const objects = defineTable("current_objects", ["objects_processor"], {
  object_address: addressColumn,
  owner_address: addressColumn,
  allow_ungated_transfer: flag,
  last_transaction_version: integer,
});

/**
 * Creates the query for the objects that an account owns directly, or for one object. Deleted ones are left out. Run it
 * with `getRows` or `iterateRows`.
 *
 * @param filter.owner - The owner's address.
 * @param filter.object - The object's address.
 * @throws `AptosError` with the code `invalid_argument` if neither `owner` nor `object` is given.
 * @example
 * const rows = await getRows(aptos, objectsQuery({ owner: alice }));
 */
export function objectsQuery(filter: { owner?: AddressInput; object?: AddressInput }) {
  checkFilter("objectsQuery", filter, ["owner", "object"]);
  requireOne(filter, "owner", "object");
  const where = {
    owner_address: ifGiven(isAddress, filter.owner, "owner"),
    object_address: ifGiven(isAddress, filter.object, "object"),
    is_deleted: { _eq: false },
  };
  return objects(where, { object_address: "asc" });
}
