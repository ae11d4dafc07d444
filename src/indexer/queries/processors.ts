import { refuse } from "../../errors.js";
import { integer, nullable, text, timestamp } from "../columns.js";
import { checkFilter, isOneOf } from "../filters.js";
import { defineTable, type Processor } from "../table.js";

const statuses = defineTable("processor_status", [], {
  processor: text,
  last_success_version: integer,
  last_updated: timestamp,
  last_transaction_timestamp: nullable(timestamp),
});

/**
 * Creates the query for how far each of the indexer's processors has come. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.processors - Their names. Defaults to all.
 * @example
 * const rows = await getRows(aptos, processorsQuery());
 */
export function processorsQuery(filter: { processors?: readonly Processor[] | undefined } = {}) {
  checkFilter("processorsQuery", filter, ["processors"]);
  const { processors } = filter;
  if (processors !== undefined && !Array.isArray(processors)) refuse("an array of processors", processors);
  return statuses({ processor: processors && isOneOf(processors) }, { processor: "asc" });
}
