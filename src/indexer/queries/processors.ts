import { refuse } from "../../errors.js";
import { integer, nullable, text, timestamp } from "../columns.js";
import { isOneOf } from "../filters.js";
import { defineTable, type Processor } from "../table.js";

const statuses = defineTable("processor_status", [], {
  processor: text,
  last_success_version: integer,
  last_updated: timestamp,
  last_transaction_timestamp: nullable(timestamp),
});

/** How far each of the indexer's processors has come. */
export function processorsQuery({ processors }: { processors?: readonly Processor[] | undefined } = {}) {
  if (processors !== undefined && !Array.isArray(processors)) refuse("an array of processors", processors);
  return statuses({ processor: processors && isOneOf(processors) }, { processor: "asc" });
}
