import type { AddressInput } from "../../bcs/address.js";
import { addressColumn, flag, integer } from "../columns.js";
import { ifGiven, isAddress, requireOne } from "../filters.js";
import { defineTable } from "../table.js";

const objects = defineTable("current_objects", ["objects_processor"], {
  object_address: addressColumn,
  owner_address: addressColumn,
  allow_ungated_transfer: flag,
  last_transaction_version: integer,
});

/** The objects that an account owns directly, or one object. Deleted ones are left out. */
export function objectsQuery(filter: { owner?: AddressInput; object?: AddressInput }) {
  requireOne(filter, "owner", "object");
  const where = {
    owner_address: ifGiven(isAddress, filter.owner, "owner"),
    object_address: ifGiven(isAddress, filter.object, "object"),
    is_deleted: { _eq: false },
  };
  return objects(where, { object_address: "asc" });
}
