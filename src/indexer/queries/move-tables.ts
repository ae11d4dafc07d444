import type { AddressInput } from "../../bcs/address.js";
import { addressColumn, integer, jsonb, moveName, text } from "../columns.js";
import { inRange, isAddress, type VersionRange } from "../filters.js";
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

/** Every write to a Move table, newest first. A deletion has no `decoded_value`. */
export function tableWritesQuery(filter: { handle: AddressInput } & VersionRange) {
  return writes(
    { table_handle: isAddress(filter.handle, "handle"), transaction_version: inRange(filter) },
    { transaction_version: "desc", write_set_change_index: "desc" },
  );
}

/** What a Move table holds now, which a node cannot list. */
export function tableItemsQuery({ handle }: { handle: AddressInput }) {
  return items({ table_handle: isAddress(handle, "handle"), is_deleted: { _eq: false } }, { key_hash: "asc" });
}

/** The types of a Move table's keys and values. */
export function tableTypesQuery({ handle }: { handle: AddressInput }) {
  return types({ handle: isAddress(handle, "handle") }, { handle: "asc" });
}
