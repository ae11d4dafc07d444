import type { AddressInput } from "../../bcs/address.js";
import { addressColumn, integer, jsonb, moveName, text } from "../columns.js";
import { checkFilter, inRange, isAddress, RANGE_NAMES, type VersionRange } from "../filters.js";
import { defineTable } from "../table.js";

const PROCESSORS = ["default_processor"];
const ITEM = { key: text, decoded_key: jsonb, decoded_value: jsonb };

const writes = defineTable("table_items", PROCESSORS, {
  transaction_version: integer,
  write_set_change_index: integer,
  ...ITEM,
});
const items = defineTable("current_table_items", PROCESSORS, {
  key_hash: text,
  last_transaction_version: integer,
  ...ITEM,
});
const types = defineTable("table_metadatas", PROCESSORS, {
  handle: addressColumn,
  key_type: moveName,
  value_type: moveName,
});

/**
 * Creates the query for every write to a Move table, newest first. A deletion has no `decoded_value`. Run it with
 * `getRows` or `iterateRows`.
 *
 * @param filter.handle - The table's handle.
 * @example
 * declare const handle: string;
 * const rows = await getRows(aptos, tableWritesQuery({ handle }), { limit: 25 });
 */
export function tableWritesQuery(filter: { handle: AddressInput } & VersionRange) {
  checkFilter("tableWritesQuery", filter, ["handle", ...RANGE_NAMES]);
  return writes(
    { table_handle: isAddress(filter.handle, "handle"), transaction_version: inRange(filter) },
    { transaction_version: "desc", write_set_change_index: "desc" },
  );
}

/**
 * Creates the query for what a Move table holds now, which a node cannot list. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.handle - The table's handle.
 * @example
 * declare const handle: string;
 * const rows = await getRows(aptos, tableItemsQuery({ handle }));
 */
export function tableItemsQuery(filter: { handle: AddressInput }) {
  checkFilter("tableItemsQuery", filter, ["handle"]);
  const { handle } = filter;
  return items({ table_handle: isAddress(handle, "handle"), is_deleted: { _eq: false } }, { key_hash: "asc" });
}

/**
 * Creates the query for the types of a Move table's keys and values. Run it with `getRow`.
 *
 * @param filter.handle - The table's handle.
 * @example
 * declare const handle: string;
 * const row = await getRow(aptos, tableTypesQuery({ handle }));
 */
export function tableTypesQuery(filter: { handle: AddressInput }) {
  checkFilter("tableTypesQuery", filter, ["handle"]);
  const { handle } = filter;
  return types({ handle: isAddress(handle, "handle") }, { handle: "asc" });
}
